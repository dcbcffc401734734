"""Learning from interpretations."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from haply.problog.logic import Term
from haply.problog.program import LogicProgram


@dataclass
class LFIProblem:
    model: str

    def get_model(self) -> str:
        return self.model


def run_lfi(
    program: Any,
    examples: Iterable[Iterable[Sequence[Any]]],
    max_iter: int = 10000,
    min_improv: float = 1e-10,
    normalize: bool = False,
    leakprob: float | None = None,
    **_: object,
) -> tuple[float | None, list[float], list[Term], int, LFIProblem]:
    seen = ({str(pair[0]): pair[1] for pair in example if pair[1] is not None} for example in examples)
    model = LogicProgram.create_from(program).model()
    learned = model.lfi(seen, iterations=max_iter, least_improvement=min_improv, normalize=normalize, leak=leakprob)
    weights = [fact.probability for fact in learned.facts]
    atoms = [Term.from_string(fact.atom) for fact in learned.facts]
    return learned.log_likelihood, weights, atoms, learned.iterations, LFIProblem(learned.model)
