"""Proofs and decisions on the yeast network"""

import statistics

from bench import networks
from bench.measure import Bench, header, ratio, row

PATHWAYS = """
hop(G,H) :- touch(G,H) ; touch(H,G) ; bind(G,H).
acts(_,G,H) :- bind(G,H).
acts(Left,G,H) :- Left > 1, Less is Left-1, hop(G,I), acts(Less,I,H).
query(acts(4,G,H)) :- knockout(G,H,_).
"""
SIGNS = """
?::inverts(Edge) :- ground(Edge).
signed(Edge,1) :- call(Edge), inverts(Edge).
signed(Edge,0) :- call(Edge), \\+inverts(Edge).
hop(G,H,S) :- signed(touch(G,H),S) ; signed(touch(H,G),S) ; signed(bind(G,H),S).
acts(_,G,H,S) :- signed(bind(G,H),S).
acts(Left,G,H,S) :- Left > 1, Less is Left-1, hop(G,I,T), U is S xor T, acts(Less,I,H,U).
utility(acts(4,G,H,S),1) :- knockout(G,H,S).
"""


def run(bench: Bench) -> None:
    facts = networks.yeast(
        *(bench.real(f"yeast_{part}.tsv") for part in ("protein_protein", "protein_dna", "knockouts"))
    )
    model = bench.write("yeast.pl", facts + PATHWAYS)
    own, peer = bench.haply(model, "--method", "koptimal", "--proofs", 20), bench.problog(model, "-k", "kbest")
    header("Task", "haply", "ProbLog2", "ratio")
    row("100 pairs, 20 proofs each", own.time, peer.time, ratio(peer, own))
    own = bench.haply(
        "dt",
        bench.write("signs.pl", facts + SIGNS),
        "--search",
        "local",
        "--method",
        "koptimal",
        "--proofs",
        19,
        cap=90,
    )
    row("signs for the edges" + ("" if own.failure else f", score {own.json['score']:.2f}"), own.time, "", "")
    print("\nThe mean probability, and nodes in the diagram:\n")
    header("k", "k-best", "k-optimal", "k-optimal, theta 0.01")
    for k in (1, 2, 5, 10, 20):
        cells = []
        for words in (["kbest"], ["koptimal"], ["koptimal", "--theta", "0.01"]):
            own = bench.once(model, "--stats", "--proofs", k, "--method", *words)
            nodes = int(own.remarks.partition("diagram")[2].split()[2]) / len(own.answers)
            cells.append(f"{statistics.mean(own.answers.values()):.4f}, {nodes:.1f}")
        row(k, *cells)
