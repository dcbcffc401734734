"""The part of a model that takes in clauses, facts and predicates."""

import contextlib
import os
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

from haply import _core
from haply.errors import misuse
from haply.limits import Limits
from haply.modules import load_module
from haply.tables import Probabilities, Table, rows_of

FilePath = str | os.PathLike[str]
Solver = Callable[..., Iterable[Sequence[Any]]]
Self = TypeVar("Self", bound="Loadable")


class Loadable:
    _shipment: Any = None

    def __init__(
        self,
        text: str = "",
        *,
        dialect: str | None = None,
        safe: bool = False,
        arguments: Sequence[str] = (),
        library_folders: Sequence[FilePath] = (),
        probability_column: str = "",
        limits: Limits | None = None,
        without: str | Sequence[str] = (),
        header: bool | None = None,
        separator: str = "",
        encoding: str = "",
        decimal_mark: str = "",
    ) -> None:
        """`limits` hold for each call, and may be replaced between calls. `safe` denies the model all files.

        `without` switches off some of `haply.shortcuts()`, or "all". The last four say how all tables are read.
        """
        without = [without] if isinstance(without, str) else list(without)
        self.limits = limits or Limits()
        self._settings = {
            "dialect": dialect,
            "safe": safe,
            "arguments": arguments,
            "library_folders": library_folders,
            "probability_column": probability_column,
            "without": without,
            "header": header,
            "separator": separator,
            "encoding": encoding,
            "decimal_mark": decimal_mark,
        }
        tables = (probability_column, header, separator, encoding, decimal_mark)
        self._core = _core.Model(self, list(arguments), list(library_folders), tables, dialect or "", safe, without)
        # With these a worker builds the same model.
        self._steps: list[tuple[str, tuple[Any, ...]]] = []
        self._lock = threading.RLock()
        self._is_busy = False
        if text:
            self.load_text(text)

    @classmethod
    def from_file(cls: type[Self], *paths: FilePath, **settings: Any) -> Self:
        model = cls(**settings)
        for path in paths:
            model.load_file(path)
        return model

    def load_text(self, text: str, name: str = "<text>") -> None:
        self._load("load_text", text, name)

    def load_file(self, path: FilePath) -> None:
        self._load("load_file", Path(path))

    def load_examples(self, path: FilePath) -> None:
        """As `load_file`, but models that are learned or compressed leave it out."""
        self._load("load_examples", Path(path))

    def load_evidence(self, path: FilePath) -> None:
        """From `evidence` clauses, or from a UAI `.evid` file for the model's network."""
        self._load("load_evidence", Path(path))

    def load_facts(
        self,
        predicate: str,
        path: FilePath,
        *,
        probability_column: str = "",
        header: bool | None = None,
        separator: str = "",
        encoding: str = "",
        decimal_mark: str = "",
    ) -> None:
        """From a CSV, TSV or blank-separated file. What is not given is recognised, with the clauses loaded so far."""
        self._load("load_facts", predicate, Path(path), (probability_column, header, separator, encoding, decimal_mark))

    def tables(self) -> list[Table]:
        """How each file of data was understood."""
        with self._alone():
            return [Table(*fields) for fields in self._core.tables()]

    def add_facts(self, predicate: str, data: Any, probability: Probabilities = None) -> None:
        """From rows, an array, a data frame or the edges of a graph.

        `probability` is a column's position or heading, an edge attribute, or one number for each row. A heading or
        attribute such as `p` or `weight` is found without it. With none, the facts are certain.
        """
        self._load("add_facts", predicate, list(rows_of(data, probability)))

    def define(self, name: str, arity: int, solve: Solver) -> None:
        """`solve` gets the arguments of a call and gives those of each solution, the same each time."""
        with self._alone():
            self._core.define(name, arity, lambda arguments: [list(found) for found in solve(*arguments)])
            self._steps.append(("define", (name, arity, solve)))

    def _load(self, step: str, *arguments: Any) -> None:
        with self._alone():
            getattr(self._core, step)(*arguments, self.limits)
            self._steps.append((step, tuple(a.absolute() if isinstance(a, Path) else a for a in arguments)))

    def _load_python(self, path: Path) -> None:
        load_module(self._core, path)

    @contextlib.contextmanager
    def _alone(self) -> Iterator[None]:
        with self._lock:
            if self._is_busy:
                raise misuse("a predicate or semiring cannot use the model that called it")
            self._is_busy = True
            try:
                yield
            finally:
                self._is_busy = False
