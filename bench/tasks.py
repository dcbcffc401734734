"""Likeliest worlds against marginals, and decisions against ProbLog2"""

from random import Random

from bench import models
from bench.measure import Bench, header, ratio, row

MARKETING = """
?::courted(P) :- person(P).
0.25::buys(P) :- courted(P).
0.35::sways(P,Q) :- friend(P,Q).
buys(Q) :- sways(P,Q), buys(P).
utility(buys(P),5) :- person(P).
utility(courted(P),-2) :- person(P).
"""


def run(bench: Bench) -> None:
    header("Network", "marginals", "mpe", "ratio")
    for model in bench.models({f"bayesian_network_{n}": models.bayesian_network(n) for n in (100, 1000)}):
        marginals, likeliest = bench.haply(model), bench.haply("mpe", model)
        row(model.stem, marginals.time, likeliest.time, ratio(likeliest, marginals))
    print()
    header("Viral marketing, people", "haply", "ProbLog2", "ratio")
    for people in (8, 10, 30, 40, 50):
        model = bench.write("viral.pl", models.friendships(people, 2, Random(1)) + MARKETING)
        own = bench.haply("dt", model, cap=60)
        if people > 10:
            row(people, own.time, "", "")
            continue
        peer = bench.problog("dt", model)
        if not peer.failure and abs(float(peer.output.partition("SCORE:")[2].split()[0]) - own.json["score"]) > 1e-6:
            raise SystemExit(f"the scores differ: {own.json['score']} and {peer.output}")
        row(people, own.time, peer.time, ratio(peer, own))
