"""Semirings in ProbLog2's form."""

import functools
import math
from collections.abc import Iterable, Mapping
from typing import Any

import haply
from haply.problog.logic import Constant, Term


class Semiring:
    def zero(self) -> Any:
        raise NotImplementedError

    def one(self) -> Any:
        raise NotImplementedError

    def plus(self, a: Any, b: Any) -> Any:
        raise NotImplementedError

    def times(self, a: Any, b: Any) -> Any:
        raise NotImplementedError

    def negate(self, a: Any) -> Any:
        raise NotImplementedError

    def normalize(self, a: Any, z: Any) -> Any:
        raise NotImplementedError("evidence needs a semiring with normalize")

    def value(self, a: Any) -> Any:
        return float(a)

    def pos_value(self, a: Any, key: Any = None) -> Any:
        return self.value(a)

    def neg_value(self, a: Any, key: Any = None) -> Any:
        return self.negate(self.value(a))

    def ad_complement(self, ws: Iterable[Any], key: Any = None) -> Any:
        return self.negate(functools.reduce(self.plus, ws, self.zero()))

    def result(self, a: Any, formula: Any = None) -> Any:
        return a

    def is_zero(self, value: Any) -> Any:
        return value == self.zero()

    def is_one(self, value: Any) -> Any:
        return value == self.one()

    def is_dsp(self) -> bool:
        return False

    def is_nsp(self) -> bool:
        return False

    def is_built_in(self) -> bool:
        return type(self) in (SemiringProbability, SemiringLogProbability)


class SemiringProbability(Semiring):
    def zero(self) -> Any:
        return 0.0

    def one(self) -> Any:
        return 1.0

    def plus(self, a: Any, b: Any) -> Any:
        return a + b

    def times(self, a: Any, b: Any) -> Any:
        return a * b

    def negate(self, a: Any) -> Any:
        return 1.0 - a

    def normalize(self, a: Any, z: Any) -> Any:
        return a / z


class SemiringLogProbability(Semiring):
    def zero(self) -> Any:
        return -math.inf

    def one(self) -> Any:
        return 0.0

    def plus(self, a: Any, b: Any) -> Any:
        low, high = sorted((a, b))
        return high if low == -math.inf else high + math.log1p(math.exp(low - high))

    def times(self, a: Any, b: Any) -> Any:
        return a + b

    def negate(self, a: Any) -> Any:
        return math.log(-math.expm1(a)) if a < 0 else -math.inf

    def normalize(self, a: Any, z: Any) -> Any:
        return a - z

    def value(self, a: Any) -> Any:
        return math.log(float(a)) if float(a) else -math.inf

    def result(self, a: Any, formula: Any = None) -> Any:
        return math.exp(a)


class SemiringSymbolic(Semiring):
    """Stands for haply's own "symbolic"."""


class Adapter(haply.Semiring[Any]):
    def __init__(self, theirs: Semiring, labels: Mapping[Term, Any]) -> None:
        self._theirs = theirs
        self._labels = labels

    def zero(self) -> Any:
        return self._theirs.zero()

    def one(self) -> Any:
        return self._theirs.one()

    def plus(self, a: Any, b: Any) -> Any:
        return self._theirs.plus(a, b)

    def times(self, a: Any, b: Any) -> Any:
        return self._theirs.times(a, b)

    def weight(self, label: haply.Label) -> Any:
        return self._theirs.pos_value(*self._label_and_key(label))

    def complement(self, label: haply.Label, weight: Any) -> Any:
        if label.atom != "none":
            return self._theirs.neg_value(*self._label_and_key(label))
        return self._theirs.ad_complement([weight])

    def _label_and_key(self, label: haply.Label) -> tuple[Term, Term]:
        key = Term.from_string(label.atom)
        given = self._labels.get(key, Term.from_string(label.text))
        return given if isinstance(given, Term) else Constant(given), key
