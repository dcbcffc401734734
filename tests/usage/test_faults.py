"""What the machine may do to a run."""

import itertools
import math
import os
import pty
import resource
import subprocess
import xml.etree.ElementTree
from fractions import Fraction

import pytest


@pytest.mark.parametrize("model", ["0.3::a. query(a).", "query(missing)."])
@pytest.mark.parametrize("words", [[], ["--json"], ["--json", "--no-such-option"]])
def test_a_full_disk_is_an_error(haply, model, words):
    with open("/dev/full", "w") as full:
        done = subprocess.run([haply.path, *words], input=model, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == (2 if len(words) == 2 else 1)
    assert "error" in done.stderr


@pytest.mark.parametrize("power", ["2**(2**40)", "7**(2**64+1)", "(-2)**(10**400)", "1<<(10**400)"])
def test_a_huge_power_is_an_error(haply, power):
    assert "digits" in haply.error(haply.write("m.pl", f"q :- X is {power}, X > 0. query(q)."))["message"]


@pytest.mark.parametrize(
    ("top", "bottom"),
    [
        (10**30, -(10**29)),
        (-(10**25), 10**26),
        (2**53 + 1, 3),
        (2**70 + 2**17 + 1, 1),
        (3**700, -(3**699)),
        (0, -(10**30)),
    ],
)
def test_a_quotient_is_the_nearest_float(haply, top, bottom):
    whole = top % 10**300
    goal = f"{top} / ({bottom}) =:= {float(Fraction(top, bottom)):.17e}, float({whole}) =:= {float(whole):.17e}"
    assert haply.answers(haply.write("m.pl", f"q :- {goal}. query(q).")) == {"q": 1}


def test_a_deep_term_needs_no_large_stack(haply):
    haply.write("m.pl", f"p({'f(' * 2900}a{')' * 2900}). q :- p(_). query(q).")
    assert haply.answers("m.pl", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_STACK, (1 << 19, 1 << 19))) == {
        "q": 1
    }


def test_a_drawing_is_xml_whatever_an_atom_holds(haply):
    haply.write("m.pl", "0.5::edge('a\\x1\\<&\\x1b\\',c). q :- edge(_,c). query(q).")
    haply.run("m.pl", "--method", "kbest", "--draw", "x.svg")
    assert "a\\x1\\<&" in "".join(xml.etree.ElementTree.parse(haply.folder / "x.svg").getroot().itertext())


def test_the_weighted_count_of_a_cnf_is_the_probability(haply):
    haply.write("m.pl", "0.3::a. 0.4::b; 0.5::c. q :- a ; b. query(q).")
    lines = [line.split() for line in haply.run("ground", "m.pl", "--format", "cnf", "-v").stdout.splitlines()]
    weights = {int(words[3]): float(words[4]) for words in lines if words[:3] == ["c", "p", "weight"]}
    clauses = [set(map(int, words[:-1])) for words in lines if words[0] not in "cp"]
    clauses += [{int(words[1])} for words in lines if words[2:] == ["q"]]
    worlds = itertools.product(*((v, -v) for v in range(1, int(lines[0][2]) + 1)))
    count = sum(math.prod(weights.get(v, 1) for v in w) for w in worlds if all(c.intersection(w) for c in clauses))
    assert count == pytest.approx(1 - 0.7 * 0.6)


def test_the_shell_takes_utf8_in_the_c_locale(haply):
    ours, theirs = pty.openpty()
    words = [haply.path, "shell", haply.write("m.pl", "0.375::town('köln').")]
    environment = {"LANG": "C", "TERM": "xterm", "HOME": str(haply.folder)}
    with subprocess.Popen(words, cwd=haply.folder, stdin=theirs, stdout=theirs, env=environment) as shell:
        seen = b""
        while b"?- " not in seen:
            seen += os.read(ours, 4096)
        os.write(ours, "town('köln').\nhalt.\n".encode())
        while b"Bye" not in seen and shell.poll() is None:
            seen += os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)
    assert b"0.375" in seen
