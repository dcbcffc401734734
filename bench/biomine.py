"""The plain path/2 on a generated network of Biomine's size, against one pass of awk"""

from bench import models, networks
from bench.measure import Bench, header, ratio, row

NODES, EDGES = 936_641, 5_967_842


def run(bench: Bench) -> None:
    header("Edges", "task", "time", "memory", "times awk")
    rules = bench.write("paths.pl", networks.PATHS)
    for share in (10, 1):
        nodes, edges = NODES // share, networks.heavy_tailed(NODES // share, EDGES // share)
        table = bench.write("big.tsv", models.lines(f"n{a}\tn{b}\t{p}" for a, b, p in edges))
        awk = bench.measure("awk", "{ sum += $3 } END { print sum }", table)
        row(f"{len(edges):,}", "awk", awk.time, awk.memory, "")
        first, second = (["-q", f"path(n{nodes // a},n{nodes // b})"] for a, b in ((3, 5), (4, 7)))
        tasks = {
            "256 best proofs": [*first, "--method", "kbest", "--proofs", 256],
            "the same and a further query": [*first, *second, "--method", "kbest", "--proofs", 256, "--threads", 1],
            "1,024 best proofs": [*first, "--method", "kbest", "--proofs", 1024],
            "1,000 worlds": [*first, "--method", "montecarlo", "--samples", 1000],
        }
        for name, words in tasks.items():
            own = bench.haply(rules, "--facts", f"edge={table}", *words, cap=max(bench.cap, 20 * awk.seconds))
            row(f"{len(edges):,}", name, own.time, own.memory, ratio(own, awk))
