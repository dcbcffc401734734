import pexpect
import pytest


@pytest.fixture
def shell(haply):
    haply.write("m.pl", "0.2::leak. 0.5::spill. puddle :- leak. puddle :- spill. forever(N) :- M is N+1, forever(M).")
    child = pexpect.spawn(str(haply.path), ["shell", "m.pl"], cwd=haply.folder, encoding="utf-8", timeout=20)
    child.expect_exact("?- ")
    yield child
    child.sendline("halt.")
    child.expect(pexpect.EOF)
    assert child.wait() == 0


def ask(shell, keys, wanted):
    shell.send(keys + "\r")
    shell.expect_exact(wanted)
    shell.expect_exact("?- ")


def test_evidence_proofs_and_methods(shell):
    ask(shell, "leak | puddle.", "0.3333")
    ask(shell, "puddle.", "0.6")
    ask(shell, "proofs.", "spill")
    ask(shell, "method(explanation).", "\n")
    ask(shell, "puddle.", "0.5")


def test_completion_and_history(shell):
    ask(shell, "pud\t.", "0.6")
    ask(shell, "\x1b[A", "0.6")


def test_consult_and_reload(shell, haply):
    haply.write("more.pl", "0.125::mop.")
    ask(shell, "consult('more.pl').", "\n")
    ask(shell, "mop.", "0.125")
    haply.write("more.pl", "0.875::mop.")
    ask(shell, "reload.", "\n")
    ask(shell, "mop.", "0.875")


def test_errors_and_ctrl_c_end_only_the_query(shell):
    ask(shell, "nothing.", "nothing/0")
    shell.send("forever(0).\r")
    shell.expect_exact("grounding")
    shell.sendintr()
    shell.expect_exact("?- ")
    ask(shell, "puddle.", "0.6")
