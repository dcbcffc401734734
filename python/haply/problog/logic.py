"""Terms and clauses."""

from __future__ import annotations

import functools
import re
import threading
from collections.abc import Iterable, Mapping
from typing import Any

from haply import Compound, Model, String, Variable

_reader = Model()
_reading = threading.Lock()
_UNCHANGED: Any = object()


class Term:
    """As in ProbLog2, a quoted name keeps its quotes, and a label does not count when terms are compared."""

    def __init__(self, functor: Any, *args: Any, p: Any = None) -> None:
        self.functor = functor
        self.args: tuple[Any, ...] = args
        self.probability = p

    @property
    def arity(self) -> int:
        return len(self.args)

    @property
    def signature(self) -> str:
        return f"{str(self.functor).strip(chr(39))}/{self.arity}"

    @property
    def value(self) -> Any:
        """As an arithmetic expression."""
        (answer,) = Model(f"value(X) :- X is ({self.with_probability()}).").infer("value(X)")
        return Term.from_string(answer).args[0].value

    @staticmethod
    def from_string(text: str) -> Term:
        with _reading:
            return term_of(_reader._core.read_term(text))

    def variables(self) -> set[Term]:
        return {variable for arg in self.args if isinstance(arg, Term) for variable in arg.variables()}

    def is_ground(self) -> bool:
        return all(arg.is_ground() if isinstance(arg, Term) else arg is not None for arg in self.args)

    def is_var(self) -> bool:
        return isinstance(self, Var)

    def is_constant(self) -> bool:
        return isinstance(self, Constant)

    def is_negated(self) -> bool:
        return isinstance(self, Not)

    def with_args(self, *args: Any, p: Any = _UNCHANGED) -> Term:
        copy = object.__new__(type(self))
        Term.__init__(copy, self.functor, *args, p=self.probability if p is _UNCHANGED else p)
        return copy

    __call__ = with_args

    def with_probability(self, p: Any = None) -> Term:
        return self.with_args(*self.args, p=p)

    def apply(self, substitution: Mapping[str, Any]) -> Any:
        def replaced(part: Any) -> Any:
            return part.apply(substitution) if isinstance(part, Term) else part

        return self.with_args(*map(replaced, self.args), p=replaced(self.probability))

    def __lshift__(self, body: Term) -> Term:
        return Clause(self, body)

    def __and__(self, other: Term) -> Term:
        return And(self, other)

    def __or__(self, other: Term) -> Term:
        return Or(self, other)

    def __invert__(self) -> Term:
        return Not("\\+", self)

    __neg__ = __invert__

    def __float__(self) -> float:
        return float(self.value)

    def __int__(self) -> int:
        return int(self.value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Term) and (self.functor, self.args) == (other.functor, other.args)

    def __hash__(self) -> int:
        return hash((self.functor, self.args))

    def __repr__(self) -> str:
        return self._text() if self.probability is None else f"{_operand(self.probability)}::{self._text()}"

    def _text(self) -> str:
        items, rest = _unrolled(self)
        if items:
            return f"[{', '.join(map(_operand, items))}{'' if rest == NIL else ' | ' + _operand(rest)}]"
        return f"{self.functor}({','.join(map(_operand, self.args))})" if self.args else str(self.functor)


class Constant(Term):
    def __init__(self, value: Any) -> None:
        super().__init__(value)

    @property
    def value(self) -> Any:
        return self.functor


class Var(Term):
    def __init__(self, name: str) -> None:
        super().__init__(name)

    @property
    def name(self) -> str:
        return str(self.functor)

    def variables(self) -> set[Term]:
        return {self}

    def is_ground(self) -> bool:
        return False

    def apply(self, substitution: Mapping[str, Any]) -> Any:
        return substitution.get(self.name, self)


class And(Term):
    def __init__(self, first: Term, second: Term) -> None:
        super().__init__(",", first, second)

    def _text(self) -> str:
        return ", ".join(str(arg) if isinstance(arg, And) else _operand(arg) for arg in self.args)


class Or(Term):
    def __init__(self, first: Term, second: Term) -> None:
        super().__init__(";", first, second)

    def _text(self) -> str:
        return "; ".join(map(str, self.args))


class Not(Term):
    def _text(self) -> str:
        return f"\\+{_operand(self.args[0])}"

    def __invert__(self) -> Any:
        return self.args[0]

    __neg__ = __invert__


class Clause(Term):
    def __init__(self, head: Term, body: Term) -> None:
        super().__init__(":-", head, body)

    @property
    def head(self) -> Any:
        return self.args[0]

    @property
    def body(self) -> Any:
        return self.args[1]

    def _text(self) -> str:
        return f"{self.head} :- {self.body}"


class AnnotatedDisjunction(Clause):
    def __init__(self, heads: Iterable[Term], body: Term | None = None) -> None:
        self.heads = list(heads)
        super().__init__(
            functools.reduce(lambda rest, head: Or(head, rest), reversed(self.heads)), body or Term("true")
        )


NIL = Term("[]")


def _operand(part: Any) -> str:
    if isinstance(part, list):
        return str(list2term(part))
    return "_" if part is None else f"({part})" if isinstance(part, And | Or | Clause) else str(part)


def _unrolled(term: Any) -> tuple[list[Any], Any]:
    items = []
    while isinstance(term, Term) and term.functor == "." and term.arity == 2:
        items.append(term.args[0])
        term = term.args[1]
    return items, term


def term2list(term: Term, deep: bool = True) -> list[Any]:
    """If `deep`, constants and inner lists become Python's."""
    items, rest = _unrolled(term)
    if rest != NIL:
        raise ValueError(f"{term} is not a list")
    if not deep:
        return items
    return [
        item.value if isinstance(item, Constant) else term2list(item) if item == NIL or _unrolled(item)[0] else item
        for item in items
    ]


def list2term(items: Iterable[Any]) -> Term:
    term = NIL
    for item in reversed(list(items)):
        head = list2term(item) if isinstance(item, list) else item if isinstance(item, Term) else Constant(item)
        term = Term(".", head, term)
    return term


def _quoted(text: str, quote: str) -> str:
    return quote + text.replace("\\", "\\\\").replace(quote, "\\" + quote).replace("\n", "\\n") + quote


def term_of(value: Any) -> Term:
    """From one of haply's own values."""
    if isinstance(value, Variable):
        return Var(value.name or f"_{value.number}")
    if isinstance(value, String):
        return Constant(_quoted(value, '"'))
    if isinstance(value, str):
        return Term(value if re.fullmatch(r"[a-z]\w*|\[\]", value) else _quoted(value, "'"))
    if isinstance(value, list):
        return list2term(map(term_of, value))
    if not isinstance(value, Compound):
        return Constant(value)
    args = [term_of(argument) for argument in value.arguments]
    match value.name, args:
        case "::", [label, atom]:
            return atom.with_probability(label)
        case ",", [first, second]:
            return And(first, second)
        case ";", [first, second]:
            return Or(first, second)
        case ":-", [head, body]:
            return Clause(head, body)
        case "\\+", [goal]:
            return Not("\\+", goal)
        case "." | "[|]", [_, _]:
            return Term(".", *args)
    return Term(term_of(value.name).functor, *args)


def value_of(term: Any) -> Any:
    """As one of haply's own values."""
    with _reading:
        return _reader._core.read_term(_operand(term))


def clauses_of(text: str) -> list[Term]:
    with _reading:
        return [term_of(clause) for clause in _reader._core.read_clauses(text)]
