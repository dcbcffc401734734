"""A program with its queries and evidence. All of ProbLog2's stages are this one thing here."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from haply import Compiled, OnlyEvidence
from haply.problog.evaluator import Adapter, Semiring, SemiringSymbolic
from haply.problog.logic import Term
from haply.problog.program import LogicProgram

Observation = tuple[Term, bool | None]


class LogicFormula:
    def __init__(
        self,
        program: LogicProgram | None = None,
        queries: Iterable[Term] | None = None,
        evidence: Iterable[Observation] | None = None,
        **_: object,
    ) -> None:
        """Queries and evidence that are given replace those of the program."""
        self._program = (program or LogicProgram()).extend()
        self._queries = None if queries is None else list(queries)
        self._evidence = None if evidence is None else list(evidence)
        self._circuits: dict[tuple[str, ...], Compiled] = {}

    @classmethod
    def create_from(
        cls,
        source: Any,
        queries: Iterable[Term] | None = None,
        evidence: Iterable[Observation] | None = None,
        **_: object,
    ) -> LogicFormula:
        if isinstance(source, LogicFormula):
            return cls(source._program, source._queries, source._evidence)
        program = LogicProgram.create_from(source)
        program.model()
        return cls(program, queries, evidence)

    createFrom = create_from

    def queries(self) -> list[tuple[Term, int]]:
        return [(term, node) for node, term in enumerate(self.evaluate(), 1)]

    def evidence(self) -> list[tuple[Term, int]]:
        return [(term, node if holds else -node) for node, (term, holds) in enumerate(self._observed({}).items(), 1)]

    def to_prolog(self) -> str:
        return self._ask("ground", self._observed({}))  # type: ignore[no-any-return]

    def to_dot(self) -> str:
        return self._ask("ground", self._observed({}), format="dot")  # type: ignore[no-any-return]

    __str__ = to_prolog

    def evaluate(
        self,
        evidence: Mapping[Term, bool | None] | None = None,
        weights: Mapping[Term, Any] | None = None,
        semiring: Semiring | None = None,
        **_: object,
    ) -> dict[Term, Any]:
        observed = self._observed(evidence or {})
        if self._queries == []:
            return {}
        if isinstance(semiring, SemiringSymbolic):
            values = self._ask("weigh", observed, semiring="symbolic").weights
        elif semiring is not None and not semiring.is_built_in():
            values = self._weighed(observed, semiring, weights or {})
        elif weights:
            values = self._reweighed(observed, weights)
        else:
            values = self._ask("infer", observed)
        return {Term.from_string(query): value for query, value in values.items()}

    def _observed(self, further: Mapping[Term, bool | None]) -> dict[Term, bool]:
        own = self._evidence
        if own is None:
            literals = map(Term.from_string, self._program.model()._core.evidence())
            own = [(~literal, False) if literal.is_negated() else (literal, True) for literal in literals]
        return {term: holds for term, holds in {**dict(own), **further}.items() if holds is not None}

    def _ask(self, task: str, observed: Mapping[Term, bool], queries: Iterable[Term] = (), **options: Any) -> Any:
        model = self._program.model()
        asked = [str(query) for query in queries or self._queries or ()]
        return getattr(model, task)(
            asked, OnlyEvidence({str(term): holds for term, holds in observed.items()}), **options
        )

    def _reweighed(self, observed: Mapping[Term, bool], weights: Mapping[Term, Any]) -> dict[str, float]:
        atoms = tuple(map(str, observed))
        if atoms not in self._circuits:
            self._circuits[atoms] = self._ask("compile", {}, observables=atoms)
        circuit = self._circuits[atoms]
        row = [
            float(weights.get(Term.from_string(fact), p))
            for fact, p in zip(circuit.facts, circuit.probabilities, strict=True)
        ]
        values = circuit.evaluate(row, dict(zip(circuit.observables, observed.values(), strict=True)))
        return dict(zip(circuit.queries, values.tolist(), strict=True))

    def _weighed(
        self, observed: Mapping[Term, bool], semiring: Semiring, weights: Mapping[Term, Any]
    ) -> dict[str, Any]:
        options: dict[str, Any] = {"semiring": Adapter(semiring, weights), "count_unused": semiring.is_nsp()}
        values: dict[str, Any] = self._ask("weigh", observed, **options).weights
        if observed:
            (total,) = self._ask("weigh", observed, [Term("true")], **options).weights.values()
            values = {query: semiring.normalize(value, total) for query, value in values.items()}
        return {query: semiring.result(value, self) for query, value in values.items()}


LogicDAG = LogicFormula
