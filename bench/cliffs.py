"""Structure that the rewrites keep: hierarchical queries against loading their facts, and grammars by length"""

from random import Random

from bench import models
from bench.measure import Bench, header, ratio, row

QUERIES = {
    "star": "q :- sells(S,_), employs(S,_), open(S).",
    "nested": "q :- sells(S,G), employs(S,E), stocks(S,G), open(S), E \\== e0.",
    "union": "q :- sells(S,_), employs(S,_), open(S).\nq :- stocks(S,_), employs(S,_), open(S).",
    "negation": "q :- sells(S,G), employs(S,_), \\+stocks(S,G), \\+open(S).",
    "none of": "q :- open(S), \\+ (sells(S,_), employs(S,_), stocks(S,_)).",
}
GRAMMAR = """values(s,[[s,s],[a],[b]]).
:- set_sw(s,[0.4,0.35,0.25]).
yields(Words) :- derive(s,Words,[]).
derive(s,From,To) :- msw(s,Right), expand(Right,From,To).
derive(Word,[Word|To],To) :- Word \\== s.
expand([],To,To).
expand([X|Xs],From,To) :- derive(X,From,Mid), expand(Xs,Mid,To).
"""


def shops(fact_count: int) -> str:
    dice = Random(1)
    facts = []
    for shop in range(fact_count // 100):
        facts.append(f"{dice.randint(1, 9) / fact_count:.9f}::open(s{shop}).")
        for name, letter in (("sells", "g"), ("employs", "e"), ("stocks", "g")):
            facts += [f"{dice.randint(1, 50) / 1000}::{name}(s{shop},{letter}{i})." for i in range(33)]
    dice.shuffle(facts)
    return models.lines(facts)


def run(bench: Bench) -> None:
    header("Query", "facts", "loading", "with the query", "memory", "ratio")
    for count in (100_000, 1_000_000):
        facts = bench.write("shops.pl", shops(count))
        loading = bench.haply(facts, "-q", "open(s0)")
        for name, rules in QUERIES.items():
            own = bench.haply(facts, bench.write("query.pl", rules + "\nquery(q).\n"), "--combine")
            row(name, f"{count:,}", loading.time, own.time, own.memory, ratio(own, loading))
    print()
    header("Words", "time", "memory", "times the last")
    last = None
    for length in (50, 100, 200, 400):
        words = ",".join(Random(length).choices("ab", k=length))
        own = bench.haply(bench.write("grammar.psm", GRAMMAR), "-q", f"yields([{words}])")
        row(length, own.time, own.memory, ratio(own, last) if last else "")
        last = own
