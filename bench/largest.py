"""The largest member of each family that is answered in 60 s"""

from collections.abc import Callable, Iterable
from functools import partial

from bench import models
from bench.measure import Bench, header, row

FAMILIES: dict[str, tuple[Callable[[int], str], Iterable[int]]] = {
    "grid, side": (models.grid, range(12, 99)),
    "directed grid, side": (models.directed_grid, range(24, 99)),
    "smokers with 2 friends each, people": (models.smokers, range(35, 999, 5)),
    "smokers with 5 friends each, people": (partial(models.smokers, friends_each=5), range(20, 99)),
    "hidden Markov model, steps": (models.hidden_markov, (100000 * 2**i for i in range(9))),
    "sum, digits": (models.digit_sum, (10000 * 2**i for i in range(9))),
}


def run(bench: Bench) -> None:
    header("Family", "size", "time", "memory")
    for name, (family, sizes) in FAMILIES.items():
        best: tuple[object, ...] = ("none", "", "")
        for size in sizes:
            own = bench.haply(bench.write("large.pl", family(size)), cap=60)
            if own.failure:
                break
            best = (f"{size:,}", own.time, own.memory)
        row(name, *best)
