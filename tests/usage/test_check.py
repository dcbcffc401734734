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
    ],
)
def test_a_likely_mistake_is_named_with_its_line(haply, clause, word):
    (warning,) = haply.json("check", haply.write("m.pl", f"0.5::q(1).\n{clause}\n"))["warnings"]
    assert word in warning["message"]
    assert warning["line"] == 2


def test_the_examples_are_quiet(haply, root):
    for path in (root / "examples").glob("*.pl"):
        assert haply.json("check", path)["warnings"] == [], path


def test_warnings_show_before_a_run_unless_it_is_quiet(haply):
    haply.write("m.pl", "0.5::q(1). p :- q(Lone). query(p).")
    assert "Lone" in haply.run("m.pl").stderr
    assert haply.run("m.pl", "--quiet").stderr == ""
