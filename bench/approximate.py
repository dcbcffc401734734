"""The approximate methods where exact inference or a plain sampler gives up"""

from random import Random

from bench import growth, models, networks
from bench.measure import Bench, Run, header, ratio, row

VISITED = """
path(X,Y) :- route(X,Y,[X]).
route(Y,Y,_).
route(X,Y,Been) :- X \\== Y, link(X,Z), \\+member(Z,Been), route(Z,Y,[Z|Been]).
"""
ENDLESS = "generation(0).\n0.4::generation(N) :- generation(M), N is M+1.\n0.2::famous(N) :- generation(N).\n"
ENDLESS += "remembered :- famous(_).\nquery(remembered).\n"
WITH_CUTS = "0.5::up(_).\nwalk(100,At,At) :- !.\n"
WITH_CUTS += "walk(T,At,End) :- U is T+1, up(T), !, Next is At+1, walk(U,Next,End).\n"
WITH_CUTS += (
    "walk(T,At,End) :- U is T+1, Next is At-1, walk(U,Next,End).\nfar :- walk(0,0,End), End > 10.\nquery(far).\n"
)


def observations(count: int) -> str:
    rules = (
        f"0.5::bent.\n0.51::heads(I) :- between(1,{count},I), bent.\n0.5::heads(I) :- between(1,{count},I), \\+bent.\n"
    )
    return (
        rules
        + models.lines(f"evidence(heads({i}),{str(i % 2 == 0).lower()})." for i in range(1, count + 1))
        + "query(bent).\n"
    )


def diagnosis(diseases: int, findings: int) -> str:
    """A noisy-or network of two layers, too wide to be compiled."""
    dice = Random(1)
    causes = (
        f"{dice.randint(20, 80) / 100}::finding({f}) :- ill({d})."
        for f in range(findings)
        for d in dice.sample(range(diseases), 8)
    )
    seen = (f"0.001::finding({f}). evidence(finding({f}),{str(f % 4 != 0).lower()})." for f in range(findings))
    return f"0.02::ill(D) :- between(0,{diseases - 1},D).\nquery(ill(0)).\n" + models.lines([*causes, *seen])


def summary(run: Run) -> str:
    if run.failure:
        return ""
    answer = run.json["answers"][0]
    worth = f", worth {answer['effective_samples']:,.0f} samples" if answer.get("nominal") else ""
    return f"{answer['lower']:.4g} to {answer.get('proofs_upper', answer['upper']):.4g}{worth}"


def race(bench: Bench, name: str, own: list[object], baseline: str, other: list[object]) -> None:
    first, second = bench.haply(*own), bench.haply(*other)
    row(name, first.time, summary(first), baseline, second.time, summary(second), ratio(second, first))


def run(bench: Bench) -> None:
    header("Task", "time", "result", "baseline", "time", "result", "ratio")
    sampled = ["--method", "montecarlo", "--width", 0.02]
    many = bench.write("many.pl", observations(3000))
    race(bench, "3,000 observations", [many, *sampled], "exact", [many])
    wide = [bench.write("wide.pl", diagnosis(100, 80)), "--method", "montecarlo", "--width", 0.1, "-t", 20]
    race(bench, "80 findings of 100 diseases", wide, "weighting alone", [*wide, "--without", "annealing"])
    endless = bench.write("endless.pl", ENDLESS)
    race(bench, "endless answers, bounds", [endless, "--method", "bounds"], "montecarlo", [endless, *sampled])
    lazy = [bench.write("cuts.pl", WITH_CUTS), "--method", "montecarlo", "--samples", 100_000, "--threads"]
    race(bench, "lazy sampling, two threads", [*lazy, 2], "one thread", [*lazy, 1])
    ladder = [bench.write("ladder.pl", growth.ladder(300)), "--proofs", 50, "--method"]
    race(bench, "50 k-optimal proofs, ladder", [*ladder, "koptimal"], "k-best", [*ladder, "kbest"])

    paths = bench.write("paths.pl", networks.PATHS)
    krogan = [paths, "--facts", f"edge={bench.real('krogan_extended.txt')}", "-q", "path('YAR015W','YPR062W')"]
    fifty = [*krogan, "--proofs", 50, "--method"]
    race(bench, "50 k-optimal proofs, Krogan", [*fifty, "koptimal"], "k-best", [*fifty, "kbest"])
    visited = bench.write("visited.pl", models.UNDIRECTED + VISITED)
    for method in ("montecarlo", "dnf"):
        words = [
            "--facts",
            f"edge={bench.real('alzheimer_2997.tsv')}",
            "-q",
            "path(hgnc_983,hgnc_582)",
            "--method",
            method,
        ]
        race(bench, f"visited list, {method}", [visited, *words], "plain path/2", [paths, *words])
