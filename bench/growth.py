"""Growth with the length of a model, and of each command with ten times the input"""

from collections.abc import Callable
from functools import partial
from random import Random

from bench import models
from bench.measure import Bench, header, ratio, row


def ladder(rungs: int, label: str = "") -> str:
    """Two routes from each node to the next, and a query from end to end."""
    dice = Random(1)
    arcs = [arc for i in range(rungs) for arc in (f"n{i},n{i + 1}", f"n{i},m{i}", f"m{i},n{i + 1}")]
    facts = models.lines(f"{label or dice.randint(900, 999) / 1000}::link({arc})." for arc in arcs)
    return facts + models.CLOSURES["right"] + f"query(path(n0,n{rungs})).\n"


def shop(customers: int) -> str:
    rules = "?::calls(P) :- person(P).\n0.6::buys(P) :- calls(P).\n0.3::buys(P) :- Q is P-1, calls(Q).\n"
    utilities = "utility(buys(P),5) :- person(P).\nutility(calls(P),-2) :- person(P).\n"
    return rules + utilities + f"person(P) :- between(1,{customers},P).\n"


def trips(count: int, role: str) -> str:
    """Examples of two steps each, on a network of twice as many arcs."""
    label = "t(_)" if role in ("example", "known") else "0.8"
    forms = {"example": "example({0},trip(a{0}),0.4).", "known": "known({0},trip(a{0}),true)."}
    example = forms.get(role, "positive(trip(a{0})).")
    facts = (f"{label}::link(a{i},b{i}). {label}::link(b{i},c{i // 2})." for i in range(count))
    examples = (example.format(i) for i in range(10 if role == "few" else count))
    return models.lines([*facts, *examples, "trip(X) :- link(X,Y), link(Y,_)."])


COMMANDS: dict[str, tuple[Callable[[int], str], int]] = {
    **dict.fromkeys(["infer", "mpe", "map", "ground", "bn", "sample -N 100"], (models.hidden_markov, 200)),
    **dict.fromkeys(["check", "convert", "weigh --semiring maxproduct", "explain --proofs 10"], (ladder, 1000)),
    **{f"infer --method {method}": (ladder, 300) for method in ("kbest", "koptimal", "bounds", "montecarlo", "dnf")},
    "dt": (shop, 100),
    "dt --search local": (shop, 100),
    "learn --iterations 20": (partial(trips, role="example"), 1000),
    "lfi --iterations 10": (partial(trips, role="known"), 1000),
    "compress --keep 10": (partial(trips, role="positive"), 300),
    "generalize": (partial(trips, role="few"), 3000),
    "mine --max-literals 3": (partial(trips, role="few"), 3000),
}


def run(bench: Bench) -> None:
    header("Model", "time", "memory", "times the last")
    for family, lengths in ((models.hidden_markov, (200, 2000, 20000)), (models.digit_sum, (50, 500, 5000))):
        last = None
        for length in lengths:
            own = bench.haply(bench.write("long.pl", family(length)))
            row(f"{family.__name__}_{length}", own.time, own.memory, ratio(own, last) if last else "")
            last = own
    print()
    header("Command", "size", "time", "at ten times the size", "memory", "ratio")
    for command, (make, size) in COMMANDS.items():
        small, large = (
            bench.measure(bench.build / "haply", *command.split(), bench.write("grown.pl", make(n)), repeats=2)
            for n in (size, 10 * size)
        )
        row(command, size, small.time, large.time, large.memory, ratio(large, small))
