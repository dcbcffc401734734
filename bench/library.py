"""The Python package: a circuit on 1,000 weight vectors against ProbLog2, and Dask"""

import time
from collections.abc import Callable

import numpy as np
from distributed import Client, LocalCluster
from problog import get_evaluatable
from problog.logic import Term
from problog.program import PrologString

import haply
from bench import models
from bench.measure import Bench, header, row


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    def once() -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return min(once() for _ in range(repeats))


def race(name: str, text: str) -> None:
    circuit = haply.Model(text).compile()
    weights = np.random.default_rng(1).uniform(0.1, 0.9, (1000, len(circuit.facts)))
    formula = get_evaluatable().create_from(PrologString(text))
    facts = [Term.from_string(fact) for fact in circuit.facts]
    theirs: list[dict[Term, float]] = []
    peer = seconds(
        lambda: theirs.extend(formula.evaluate(weights=dict(zip(facts, w, strict=True))) for w in weights.tolist())
    )
    if not np.allclose(circuit.evaluate(weights), [list(values.values()) for values in theirs]):
        raise SystemExit(f"{name}: the probabilities differ")
    own = seconds(lambda: circuit.gradient(weights), 5)
    row(name, f"{own * 1000:.3g} ms", f"{peer:.3g} s", f"{peer / own:,.0f}")


def spread(workers: int) -> float:
    model = haply.Model(models.directed_grid(12), limits=haply.Limits(threads=1))
    with (
        LocalCluster(n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        return seconds(lambda: model.infer(method="montecarlo", samples=50_000_000, client=client))


def run(bench: Bench) -> None:
    header("Model", "haply, with gradients", "ProbLog2, without", "ratio")
    race("directed_grid_4", models.directed_grid(4))
    race("directed_grid_6", models.directed_grid(6))
    race("grid_4", models.grid(4))
    one, two = spread(1), spread(2)
    print(f"\nSampling on a cluster: {one:.3g} s with one worker, {two:.3g} s with two, {one / two:.2f} times.")
