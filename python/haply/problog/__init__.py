"""The calls of ProbLog2 that are in common use, answered by haply."""

from haply.problog.formula import LogicFormula


def get_evaluatable(name: str | None = None, **_: object) -> type[LogicFormula]:
    """haply picks its own way to compile, whatever the name."""
    return LogicFormula
