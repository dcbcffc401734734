"""Families of models. Names and lines are shuffled, so that no order in the file helps."""

import itertools
import math
from collections.abc import Iterable
from random import Random

Edge = tuple[int, int]

CLOSURES = {
    "right": "path(X,Y) :- link(X,Y).\npath(X,Y) :- link(X,Z), path(Z,Y).\n",
    "left": "path(X,Y) :- link(X,Y).\npath(X,Y) :- path(X,Z), link(Z,Y).\n",
    "double": "path(X,Y) :- link(X,Y).\npath(X,Y) :- path(X,Z), path(Z,Y).\n",
    "mutual": "path(X,Y) :- odd(X,Y) ; even(X,Y).\nodd(X,Y) :- link(X,Y).\n"
    "odd(X,Y) :- link(X,Z), even(Z,Y).\neven(X,Y) :- link(X,Z), odd(Z,Y).\n",
}
UNDIRECTED = "link(X,Y) :- edge(X,Y).\nlink(X,Y) :- edge(Y,X).\n"
DIRECTED = "link(X,Y) :- edge(X,Y).\n"

FIVE_LINES = "0.3::rain.\n0.5::sprinkler.\nwet :- rain.\nwet :- sprinkler.\nquery(wet).\n"


def lines(items: Iterable[str]) -> str:
    return "".join(f"{item}\n" for item in items)


def disjunction(heads: list[str], dice: Random) -> str:
    cuts = [0, *sorted(dice.sample(range(1, 1000), len(heads) - 1)), 1000]
    return "; ".join(f"{(b - a) / 1000}::{head}" for (a, b), head in zip(itertools.pairwise(cuts), heads, strict=True))


def reachability(edges: list[Edge], pairs: list[Edge], rules: str, dice: Random) -> str:
    count = max(max(edge) for edge in edges) + 1
    names = dice.sample(range(count), count)
    facts = [f"{dice.randint(40, 90) / 100}::edge(n{names[a]},n{names[b]})." for a, b in edges]
    dice.shuffle(facts)
    return rules + lines(f"query(path(n{names[a]},n{names[b]}))." for a, b in pairs) + lines(facts)


def grid(side: int, links: str = UNDIRECTED, closure: str = "right", seed: int = 1) -> str:
    """From one corner to the opposite one."""
    cells = range(side * side)
    edges = [(c, c + 1) for c in cells if (c + 1) % side] + [(c, c + side) for c in cells if c + side in cells]
    return reachability(edges, [(0, cells[-1])], links + CLOSURES[closure], Random(seed))


def directed_grid(side: int) -> str:
    return grid(side, DIRECTED)


def attachments(count: int, links_each: int, dice: Random) -> list[Edge]:
    """Each newcomer links to some earlier nodes, and prefers those with many links."""
    edges = [(a, links_each) for a in range(links_each)]
    for newcomer in range(links_each + 1, count):
        chosen: set[int] = set()
        while len(chosen) < links_each:
            chosen.add(dice.choice(dice.choice(edges)))
        edges += [(old, newcomer) for old in sorted(chosen)]
    return edges


def hub_network(edge_count: int, closure: str = "right", seed: int = 1) -> str:
    """Like an extract of a biological database: a few hubs, joined by many short chains."""
    dice = Random(seed)
    hubs = range(7)
    edges: list[Edge] = []
    fresh = len(hubs)
    while len(edges) < edge_count:
        first, last = dice.sample(hubs, 2)
        inner = range(fresh, fresh + dice.randint(3, 8))
        fresh = inner.stop
        edges += itertools.pairwise([first, *inner, last])
        edges.append((dice.choice(inner), dice.choice(hubs)))
    return reachability(edges, [(7, fresh - 1), (0, fresh // 2)], UNDIRECTED + CLOSURES[closure], dice)


def friendships(people: int, friends_each: int, dice: Random) -> str:
    pairs = attachments(people, friends_each, dice)
    return lines(f"person(p{p})." for p in range(people)) + lines(
        f"friend(p{a},p{b}). friend(p{b},p{a})." for a, b in pairs
    )


def smokers(people: int, friends_each: int = 2, seed: int = 1) -> str:
    dice = Random(seed)
    seen = dice.sample(range(people), 3)
    return (
        friendships(people, friends_each, dice)
        + "0.3::tempted(P) :- person(P).\n0.2::sways(A,B) :- friend(A,B).\n"
        + "smoker(P) :- tempted(P).\nsmoker(P) :- sways(Q,P), smoker(Q).\n"
        + lines(f"evidence(smoker(p{p}),{value})." for p, value in zip(seen, ["true", "false", "true"], strict=True))
        + lines(f"query(smoker(p{p}))." for p in range(people) if p not in seen)
    )


def hidden_markov(length: int, seed: int = 1) -> str:
    dice = Random(seed)
    moods, signs = ["low", "level", "high"], ["frown", "shrug", "smile"]
    text = disjunction([f"mood(0,{m})" for m in moods], dice) + ".\n"
    for mood in moods:
        text += disjunction([f"mood(T,{m})" for m in moods], dice) + f" :- T > 0, B is T-1, mood(B,{mood}).\n"
        text += disjunction([f"face(T,{s})" for s in signs], dice) + f" :- mood(T,{mood}).\n"
    text += lines(f"evidence(face({t},{dice.choice(signs)}))." for t in range(length))
    return text + f"query(mood(T,high)) :- between(0,{length - 1},T).\n"


def digit_sum(length: int, seed: int = 1) -> str:
    """Adds two numbers whose digits are uncertain."""
    dice = Random(seed)
    places = itertools.product("xy", range(length))
    return lines(disjunction([f"{n}({i},{d})" for d in range(10)], dice) + "." for n, i in places) + (
        "over(-1,0).\nover(I,C) :- I >= 0, total(I,T), C is T // 10.\n"
        "total(I,T) :- x(I,X), y(I,Y), H is I-1, over(H,C), T is X+Y+C.\n"
        f"result(I,D) :- total(I,T), D is T mod 10.\nquery(result(I,_)) :- between(0,{length - 1},I).\n"
    )


def bayesian_network(count: int, reach: int = 12, seed: int = 1) -> str:
    """Each variable has up to three parents among the `reach` before it."""
    dice = Random(seed)
    sizes = [dice.randint(2, 4) for _ in range(count)]
    text = []
    for child, size in enumerate(sizes):
        earlier = range(max(0, child - reach), child)
        parents = dice.sample(earlier, min(len(earlier), dice.randint(1, 3)))
        for values in itertools.product(*(range(sizes[parent]) for parent in parents)):
            body = ", ".join(f"v{parent}(s{value})" for parent, value in zip(parents, values, strict=True))
            text.append(disjunction([f"v{child}(s{s})" for s in range(size)], dice) + (f" :- {body}." if body else "."))
    seen = dice.sample(range(count // 2, count), math.ceil(count / 20))
    return lines(text) + lines(f"evidence(v{v}(s0))." if v in seen else f"query(v{v}(_))." for v in range(count))
