"""The BDD kernel against BuDDy, on the same operations"""

from bench.measure import Bench, header, ratio, row


def run(bench: Bench) -> None:
    header("Function", "haply", "memory", "BuDDy", "memory", "ratio")
    for function, size in (("queens", 10), ("multiplier", 12), ("proofs", 28)):
        own, peer = (bench.measure(bench.build / "bdd_race", kernel, function, size) for kernel in ("haply", "buddy"))
        if abs(float(own.output) / float(peer.output) - 1) > 1e-9:
            raise SystemExit(f"{function}: haply counts {own.output} models, BuDDy {peer.output}")
        row(f"{function} {size}", own.time, own.memory, peer.time, peer.memory, ratio(peer, own))
