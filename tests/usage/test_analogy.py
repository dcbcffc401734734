import itertools
import math
import re
from random import Random

import pytest

# The six similarities of chapter 8 of Kimmig's thesis, and the figures of its examples.
SIMILARITIES = {"ac": 0.8, "ab": 0.7, "ce": 0.8, "bc": 0.6, "cd": 0.9, "ed": 0.5}
CERTAIN = "".join(f"alike({x},{y}). " for x, y in SIMILARITIES)
UNCERTAIN = "".join(f"{p}::alike({x},{y}). " for (x, y), p in SIMILARITIES.items())
RELATED = "related(P,Q) :- alike(P,Q). related(P,Q) :- alike(P,R), related(R,Q). "
MODES = "mode(q(+t)). mode({0}(+t,-t)). mode({0}(-t,+t)). mode({0}(+t,#t)). mode({0}(#t,+t)). "
POSITIVES = MODES.format("alike") + "positive(q(a)). positive(q(c)). "
EXAMPLES = POSITIVES + "negative(q(d)). negative(q(e)). "
FIRST_LEVEL = ["A,B", "A,b", "A,c", "A,d", "A,e", "B,A", "a,A", "b,A"]


def mined(haply, text, *words):
    answers = haply.json("mine", haply.write("m.pl", text), *words)["answers"]
    clauses = {answer["query"].replace(" ", ""): answer["value"] for answer in answers}
    assert len(clauses) == len(answers)
    return clauses


def first_level(scores):
    return {f"q(A):-alike({arguments})": score for arguments, score in zip(FIRST_LEVEL, scores, strict=True)}


def test_example_8_2(haply):
    found = haply.json("generalize", haply.write("m.pl", CERTAIN + RELATED + "positive(related(b,e))."))
    assert found["explanation"].replace(" ", "") == "related(A,B):-alike(A,C),alike(C,B)"


def test_examples_8_12_and_8_13(haply):
    found = haply.json(
        "generalize", haply.write("m.pl", UNCERTAIN + RELATED + "positive(related(b,e)). positive(related(a,e)).")
    )
    assert found["probability"] == pytest.approx(0.48 * 0.64)
    assert [answer["query"][8:11:2] for answer in found["answers"]] == ["ad", "ae", "bd", "be", "ac", "cd"]
    assert [answer["value"] for answer in found["answers"]] == pytest.approx([0.72, 0.64, 0.54, 0.48, 0.42, 0.4])


def test_examples_8_3_to_8_6(haply):
    frequent = mined(haply, CERTAIN + POSITIVES, "--threshold", 2, "--max-literals", 2)
    seconds = ["", ",alike(A,C)", ",alike(B,C)", ",alike(C,B)", ",alike(B,d)"]
    assert set(frequent) == {f"q(A):-alike(A,B){second}" for second in seconds}
    scores = mined(haply, CERTAIN + EXAMPLES, "--threshold", -9, "--max-literals", 2)
    assert (scores["q(A):-alike(A,B),alike(B,C)"], scores["q(A):-alike(A,d)"]) == (2, 0)
    # Under object identity B is not c, so only a by way of b has this shape.
    assert scores["q(A):-alike(A,B),alike(B,c)"] == 1
    assert "q(A):-alike(B,C)" not in scores


def test_table_8_1(haply):
    assert mined(haply, CERTAIN + EXAMPLES, "--threshold", -9, "--max-literals", 1) == first_level(
        [1, 1, 1, 0, 1, -1, 1, 1]
    )


def test_table_8_2(haply):
    scores = mined(haply, UNCERTAIN + EXAMPLES, "--threshold", -9, "--max-literals", 1)
    assert scores == pytest.approx(first_level([1.2, 0.7, 0.8, 0.4, 0.8, -0.9, 0.8, 0.6]))


def test_table_8_3(haply):
    scores = mined(haply, UNCERTAIN + POSITIVES, "--threshold", 1e-9, "--score", "lln", "--max-literals", 1)
    assert scores == pytest.approx(first_level([0.9, 0.7, 0.8, 0.9, 0.8, 0.8, 0.8, 0.6]))


def test_a_fact_above_the_operational_predicates_is_an_error(haply):
    haply.write("m.pl", "0.5::luck. 0.5::e(a). p(X) :- luck, e(X). positive(p(a)).")
    assert "luck" in haply.error("generalize", "m.pl", "--operational", "e/1")["message"]


def test_each_example_alone(haply):
    haply.write("m.pl", UNCERTAIN + RELATED + "positive(related(a,b)). positive(related(b,e)). positive(related(a,d)).")
    groups = haply.json("generalize", "m.pl", "--each")["explanations"]
    assert [len(group["examples"]) for group in groups] == [2, 1]


CONSTANTS = "abcd"


def canonical(literals):
    renamings = (str.maketrans("BCD", "".join(order)) for order in itertools.permutations("BCD"))
    return min(tuple(sorted(literal.translate(renaming) for literal in literals)) for renaming in renamings)


def all_patterns():
    literals = ["".join(parts) for parts in itertools.product("rs", "ABC" + CONSTANTS, "ABC" + CONSTANTS)]
    firsts = [literal for literal in literals if "A" in literal]
    pairs = ((x, y) for x in firsts for y in literals if x != y and set(x) & set(y) & set("ABC"))
    return {canonical(pattern) for pattern in [*((first,) for first in firsts), *pairs]}


def membership(pattern, example, facts, kind):
    letters = set("".join(pattern))
    variables = sorted(letters & set("BCD"))
    if example in letters:
        return 0
    free = [constant for constant in CONSTANTS if constant != example and constant not in letters]
    fillings = (
        str.maketrans("A" + "".join(variables), example + "".join(values))
        for values in itertools.permutations(free, len(variables))
    )
    matches = [
        match for filling in fillings if (match := {literal.translate(filling) for literal in pattern}) <= set(facts)
    ]
    if kind == "explanation":
        return max((math.prod(facts[fact] for fact in match) for match in matches), default=0)
    subsets = (subset for size in range(1, len(matches) + 1) for subset in itertools.combinations(matches, size))
    return sum(
        (-1) ** (len(subset) + 1) * math.prod(facts[fact] for fact in set().union(*subset)) for subset in subsets
    )


@pytest.mark.parametrize("kind", ["explanation", "success"])
@pytest.mark.parametrize("score", ["pf", "ll", "lln"])
@pytest.mark.parametrize("seed", range(8))
def test_the_miner_finds_what_listing_all_patterns_does(haply, seed, score, kind):
    dice = Random(seed)
    facts = {
        "".join(parts): dice.randint(1, 19) / 20
        for parts in itertools.product("rs", CONSTANTS, CONSTANTS)
        if dice.random() < 0.5
    }
    text = (
        "".join(f"{p}::{r}({x},{y}). " for (r, x, y), p in facts.items())
        + "positive(q(a)). positive(q(b)). negative(q(c))."
    )
    text += " " + MODES.format("r") + MODES.format("s").partition(" ")[2]
    wanted = {}
    for pattern in all_patterns():
        a, b, c = (membership(pattern, example, facts, kind) for example in "abc")
        value = {"pf": a + b - c, "ll": a * b * (1 - c), "lln": max(a, b) * (1 - c)}[score]
        if a + b > 0 and (score == "pf" or value > 0):
            wanted[pattern] = value
    fifth = sorted(wanted.values(), reverse=True)[:5][-1]
    for words, least in ((["--top", 5], fifth), (["--threshold", 0.1001], 0.1001)):
        clauses = mined(haply, text, *words, "--score", score, "--membership", kind, "--max-literals", 2)
        found = {
            canonical(list(map("".join, re.findall(r"([rs])\((.),(.)\)", clause)))): value
            for clause, value in clauses.items()
        }
        assert len(found) == len(clauses)
        assert found == pytest.approx({pattern: value for pattern, value in wanted.items() if value >= least - 1e-12})


def test_a_planted_pattern_is_found_in_noise(haply):
    dice = Random(1)
    relations = {"makes": "gp", "binds": "pp", "marks": "pd", "cites": "gd", "near": "gg"}
    text = "mode(q(+g)). " + "".join(
        f"mode({name}(+{x},-{y})). mode({name}(-{x},+{y})). " for name, (x, y) in relations.items()
    )
    for (name, (x, y)), _ in itertools.product(relations.items(), range(250)):
        text += f"{dice.uniform(0.2, 0.7):.3f}::{name}({x}{dice.randrange(200)},{y}{dice.randrange(200)}).\n"
    for i in range(20):
        text += f"0.9::makes(g{i},p{200 + i}). 0.9::binds(p{200 + i},p{300 + i}).\n"
        text += f"positive(q(g{i})). 0.9::marks(p{300 + i},d{i}).\n" if i < 10 else f"negative(q(g{i})).\n"
    assert list(mined(haply, text, "--top", 1, "--max-literals", 3)) == ["q(A):-makes(A,B),binds(B,C),marks(C,D)"]
