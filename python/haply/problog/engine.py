"""ProbLog2's grounding engine. Here grounding waits until a formula is evaluated."""

from collections.abc import Iterable
from typing import Any

from haply.problog.formula import LogicFormula, Observation
from haply.problog.logic import Term
from haply.problog.program import LogicProgram


class DefaultEngine:
    def __init__(self, **_: object) -> None:
        pass

    def prepare(self, program: Any) -> LogicProgram:
        database = LogicProgram.create_from(program).extend()
        database.model()
        return database

    def query(self, database: Any, goal: Term) -> list[tuple[Any, ...]]:
        """The arguments of each possible answer."""
        answers = LogicFormula.create_from(database, [goal], [])._ask("infer", {}, method="explanation").answers
        return [Term.from_string(answer.query).args for answer in answers if answer.proofs or answer.value > 0]

    def ground_all(
        self,
        database: Any,
        queries: Iterable[Term] | None = None,
        evidence: Iterable[Observation] | None = None,
        **_: object,
    ) -> LogicFormula:
        return LogicFormula.create_from(database, queries, evidence)

    def ground(
        self, database: Any, goal: Term, target: LogicFormula | None = None, label: str | None = "query"
    ) -> LogicFormula:
        formula = target or LogicFormula()
        queries, evidence = formula._queries or [], formula._evidence or []
        if label == "query":
            queries = [*queries, goal]
        elif label in ("evidence+", "evidence-"):
            evidence = [*evidence, (goal, label == "evidence+")]
        vars(formula).update(vars(LogicFormula.create_from(database, queries, evidence)))
        return formula
