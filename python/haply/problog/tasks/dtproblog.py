"""Decisions."""

from typing import Any

from haply.problog.logic import Term
from haply.problog.program import LogicProgram


def dtproblog(program: Any, search: str | None = None, **_: object) -> tuple[dict[Term, int], float, dict[str, int]]:
    best = LogicProgram.create_from(program).model().dt(search="local" if search == "local" else "exact")
    choices = {Term.from_string(atom): int(taken) for atom, taken in best.atoms.items()}
    return choices, best.score, {"eval": best.evaluations}
