import pytest


@pytest.mark.parametrize(
    ("clause", "word"),
    [
        ("p(X) :- q(Xs), q(X).", "Xs"),
        ("p(X) :- r(X).", "r/1"),
        ("p :- \\+q(X), q(X).", "X"),
        ("p :- X \\= 1, q(X).", "X"),
        ("0.3::sky(wet). 0.7::sky(dry).", "sky"),
        ("p(N+1) :- q(N).", "N+1"),
        ("evidence(q(1), ture).", "ture"),
        (":- q(X), \\+q(2), X > 0.", "constrains nothing"),
        ("0.7::evidence(q(1)).", "whatever its label"),
        ("0.7::evidence(q(X), false) :- X = 1.", "whatever its label"),
        ("evidence(q(1)) :- q(1).", "though q(1) is not"),
        ("evidnce(q(1)).", "evidence/1"),
        ("qeury(q(1)).", "query/1"),
        ("0.333333::sky(wet). 0.333333::sky(dry). 0.333333::sky(odd).", "sky"),
    ],
)
def test_a_likely_mistake_is_named_with_its_line(haply, clause, word):
    (warning,) = haply.json("check", haply.write("m.pl", f"0.5::q(1).\n{clause}\n"))["warnings"]
    assert word in warning["message"]
    assert warning["line"] == 2


@pytest.mark.parametrize(
    "clause",
    [
        "0.9999999::sky(wet).",
        "0.9999999::sky(wet). 0.0000005::sky(dry).",
        "n(1). :- n(X), X > 0. evidence(q(X)) :- n(X).",
        ":- q(1), write(seen).",
        "quern(1). p :- quern(1).",
    ],
)
def test_what_only_resembles_a_mistake_is_quiet(haply, clause):
    assert haply.json("check", haply.write("m.pl", f"0.5::q(1).\n{clause}\n"))["warnings"] == []


def test_the_examples_are_quiet(haply, root):
    for path in (root / "examples").glob("*.pl"):
        assert haply.json("check", path)["warnings"] == [], path


def test_warnings_show_before_a_run_unless_it_is_quiet(haply):
    haply.write("m.pl", "0.5::q(1). p :- q(Lone). query(p).")
    assert "Lone" in haply.run("m.pl").stderr
    assert haply.run("m.pl", "--quiet").stderr == ""
