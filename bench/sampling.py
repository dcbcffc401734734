"""Sampling: error against time, threads, and ProbLog2"""

import math
import re
import statistics
import subprocess
import sys

from matplotlib.figure import Figure

from bench import models, networks
from bench.measure import Bench, header, row


def plot_errors(bench: Bench) -> None:
    figure = Figure(figsize=(7, 2.8), layout="constrained")
    likely = models.directed_grid(6)
    cases = {"A likely path": likely, "A rare path": re.sub(r"0\.(\d+)::", r"0.0\1::", likely)}
    for axes, (title, text) in zip(figure.subplots(1, 2, sharey=True), cases.items(), strict=True):
        model = bench.write("grid.pl", text)
        (exact,) = bench.haply(model).answers.values()
        for method in ("montecarlo", "dnf"):
            points = []
            for count in (10**4, 10**5, 10**6, 10**7):
                runs = [bench.once(model, "--method", method, "--samples", count, "--seed", seed) for seed in range(5)]
                squares = [(value / exact - 1) ** 2 for run in runs for value in run.answers.values()]
                points.append((min(run.seconds for run in runs), math.sqrt(statistics.mean(squares))))
            axes.loglog(*zip(*points, strict=True), "o-", label=method)
        axes.set(title=f"{title}, p = {exact:.2g}", xlabel="seconds")
        axes.legend()
    figure.axes[0].set_ylabel("relative error")
    figure.savefig(bench.build / "sampling.png", dpi=100)
    print("The plot is sampling.png in the build folder.\n")


def run(bench: Bench) -> None:
    plot_errors(bench)
    header("Network", "sampler", "worlds a second")
    rules = bench.write("paths.pl", networks.PATHS)
    for name, query, count in (
        ("krogan_extended.txt", "path('YAR015W','YPR062W')", 10**6),
        ("alzheimer_2997.tsv", "path(hgnc_620,hgnc_582)", 10**7),
    ):
        for threads in (1, 2):
            own = bench.haply(
                rules,
                "--facts",
                f"edge={bench.real(name)}",
                "-q",
                query,
                "--method",
                "montecarlo",
                "--samples",
                count,
                "--threads",
                threads,
            )
            row(name, f"haply, threads: {threads}", f"{count / own.seconds:,.0f}")
    model = bench.write(
        "all.pl", networks.facts_of(networks.edges_of(bench.real(name))) + networks.PATHS + f"query({query})."
    )
    words = [sys.executable, "-m", "problog", "sample", str(model), "--estimate", "-N", "3"]
    words = ["timeout", str(bench.cap), *words]
    rate = re.search(r"([\d.]+) samples/second", subprocess.run(words, capture_output=True, text=True).stdout)
    row(name, "ProbLog2", rate[1] if rate else f"under {3 / bench.cap:.2g}")
