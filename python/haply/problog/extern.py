"""Python functions as predicates, for `:- use_module('file.py').`"""

import itertools
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from haply import Compound, Variable, modules
from haply.errors import Error, Location
from haply.problog.logic import term2list, term_of, value_of

F = TypeVar("F", bound=Callable[..., Any])


class _Types:
    """Converts values by the type names of a decorator."""

    def __init__(self, name: str, objects: list[Any]) -> None:
        self._name = name
        self._objects = objects

    def taken(self, kind: str, value: Any) -> Any:
        wanted: Any = {"int": int, "float": int | float, "str": str, "list": list, "obj": Compound}.get(kind, object)
        if isinstance(value, Variable) or not isinstance(value, wanted):
            message = f"{self._name} needs a bound {kind}, not {term_of(value)}"
            raise Error("instantiation" if isinstance(value, Variable) else "type", message, Location(), message)
        if kind == "obj":
            return self._objects[value.arguments[0]]
        return term2list(term_of(value)) if kind == "list" else term_of(value) if kind == "term" else value

    def given(self, kind: str, value: Any) -> Any:
        if kind == "obj":
            self._objects.append(value)
            return Compound("$object", (len(self._objects) - 1,))
        plain: dict[str, Callable[[Any], Any]] = {"int": int, "float": float, "str": str}
        return plain.get(kind, value_of)(value)


class problog_export:
    """The function takes the `+` arguments and returns the `-` ones, which the predicate has last."""

    def __init__(self, *modes: str, functor: str | None = None, **_: object) -> None:
        self._kinds = [mode[1:] for mode in modes]
        self._inputs = [mode[1:] for mode in modes if mode[0] == "+"]
        self._outputs = [mode[1:] for mode in modes if mode[0] != "+"]
        self._functor = functor

    def __call__(self, function: F) -> F:
        if (loading := modules.loading.get(None)) is not None:
            name = self._functor or function.__name__
            types = _Types(name, loading[1])
            loading[0].define(name, len(self._kinds), lambda arguments: list(self._solve(function, types, arguments)))
        return function

    def _results(self, returned: Any) -> Any:
        return [returned]

    def _solve(self, function: Callable[..., Any], types: _Types, arguments: list[Any]) -> Iterator[list[Any]]:
        inputs = arguments[: len(self._inputs)]
        for result in self._results(function(*map(types.taken, self._inputs, inputs))):
            outputs = [result] if len(self._outputs) == 1 else result or ()
            yield [*inputs, *itertools.starmap(types.given, zip(self._outputs, outputs, strict=True))]


class problog_export_nondet(problog_export):
    """The function returns a list of results."""

    def _results(self, returned: Any) -> Any:
        return returned


class problog_export_raw(problog_export):
    """The function takes all arguments, None for an unbound one, and returns a list of tuples of all arguments."""

    def _solve(self, function: Callable[..., Any], types: _Types, arguments: list[Any]) -> Iterator[list[Any]]:
        pairs = zip(self._kinds, arguments, strict=True)
        for result in function(*(None if isinstance(a, Variable) else types.taken(kind, a) for kind, a in pairs)):
            yield list(itertools.starmap(types.given, zip(self._kinds, result, strict=True)))
