"""Models that need more of the solver than a junction tree, against the plain program or a smaller task"""

import itertools
from random import Random

from bench import models
from bench.measure import Bench, header, ratio, row


def all_different(count: int) -> str:
    dice = Random(1)
    picks = (models.disjunction([f"seat({who},{s})" for s in range(count)], dice) + "." for who in range(count))
    return models.lines(picks) + "quarrel :- seat(A,S), seat(B,S), A < B.\nevidence(\\+quarrel).\nquery(seat(0,0)).\n"


def audience(people: int, topics: int, are_alike: bool) -> str:
    dice = Random(1)
    trends = (f"{0.2 if are_alike else dice.randint(5, 40) / 100}::trendy({t})." for t in range(topics))
    return models.lines(trends) + (
        f"0.03::comes(P) :- between(1,{people},P), trendy(_).\n0.04::repeated :- comes(_).\nquery(repeated).\n"
    )


def pedigree(people: int, loci: int) -> str:
    """Two alleles at each locus, passed on with rare crossovers. The younger half is genotyped."""
    dice, founders = Random(1), people // 3
    text = f"0.5::allele(P,_,L) :- P < {founders}, between(1,{loci},L).\n"
    text += "0.5::grandpaternal(_,_,1).\n"
    text += "0.9::grandpaternal(P,S,L) :- L > 1, K is L-1, grandpaternal(P,S,K).\n"
    text += "0.1::grandpaternal(P,S,L) :- L > 1, K is L-1, \\+grandpaternal(P,S,K).\n"
    text += "allele(P,S,L) :- parent(P,S,Q), grandpaternal(P,S,L), allele(Q,f,L).\n"
    text += "allele(P,S,L) :- parent(P,S,Q), \\+grandpaternal(P,S,L), allele(Q,m,L).\n"
    text += "0.99::marked(P,L) :- allele(P,f,L) ; allele(P,m,L).\n0.01::marked(_,_).\n"
    for child in range(founders, people):
        father, mother = dice.sample(range(max(0, child - 10), child), 2)
        text += f"parent({child},f,{father}). parent({child},m,{mother}).\n"
    seen = itertools.product(range(people // 2, people), range(1, loci + 1))
    text += models.lines(f"evidence(marked({p},{locus}),{dice.choice(['true', 'false'])})." for p, locus in seen)
    return text + "query(allele(0,f,1)).\n"


def knapsack(count: int) -> str:
    dice = Random(1)
    goods = (f"good({i},{dice.randint(1, 9)},{dice.randint(5, 60)})." for i in range(1, count + 1))
    return models.lines(goods) + (
        "?::packed(I) :- good(I,_,_).\n0.7::arrives(I) :- packed(I).\nmass(0,0).\n"
        "mass(I,M) :- good(I,Own,_), J is I-1, mass(J,Rest), (packed(I), M is Rest+Own ; \\+packed(I), M = Rest).\n"
        f"overloaded :- mass({count},M), M > {2 * count}.\n"
        "utility(overloaded,-100000).\nutility(arrives(I),V) :- good(I,_,V).\n"
    )


def run(bench: Bench) -> None:
    header("Model", "time", "memory", "shortcut", "without it", "ratio")
    for name, command, text, shortcut in (
        ("no two of 16 pick the same", "infer", all_different(16), "top-down-search"),
        ("40 people, 20 topics alike", "infer", audience(40, 20, True), "exchangeable-variables"),
        ("400 people, 200 topics alike", "infer", audience(400, 200, True), "exchangeable-variables"),
        ("40 people, 20 different topics", "infer", audience(40, 20, False), "junction-tree"),
        ("pedigree of 24 at 4 loci", "infer", pedigree(24, 4), "junction-tree"),
        ("knapsack of 20", "dt", knapsack(20), "policy-constraints"),
        ("knapsack of 100", "dt", knapsack(100), "policy-constraints"),
    ):
        model = bench.write("model.pl", text)
        own, plain = bench.haply(command, model), bench.haply(command, model, "--without", shortcut)
        row(name, own.time, own.memory, shortcut, plain.time, ratio(plain, own))
    for model in bench.given_models:
        own = bench.haply(model)
        row(model.stem, own.time, own.memory, "", "", "")
    print()
    header("Hidden Markov model, steps", "asked", "marginals", "map", "ratio")
    for steps, asked in itertools.product((2000, 20000), ("_", "high")):
        model = bench.write("chain.pl", models.hidden_markov(steps).replace("(mood(T,high))", f"(mood(T,{asked}))"))
        marginals, joint = bench.haply(model), bench.haply("map", model)
        row(steps, f"mood(T,{asked})", marginals.time, joint.time, ratio(joint, marginals))
    print()
    header("Network", "slowest of 20 targets", "all targets", "ratio")
    rules = bench.write("path.pl", models.UNDIRECTED + models.CLOSURES["right"])
    network = [rules, "--facts", f"edge={bench.real('alzheimer_2997.tsv')}"]
    every = bench.haply(*network, "-q", "path(hgnc_983,X)")
    singles = (bench.haply(*network, "-q", query) for query in Random(1).sample(sorted(every.answers), 20))
    slowest = max(singles, key=lambda single: single.seconds)
    row("alzheimer_2997", slowest.time, every.time, ratio(every, slowest))
