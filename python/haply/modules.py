"""Runs the Python files that a model uses. `haply.problog.extern` has the decorators for them."""

import builtins
import contextvars
import importlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

# The model that a file is being run for, and the objects that its functions have returned.
loading: contextvars.ContextVar[tuple[Any, list[Any]]] = contextvars.ContextVar("loading")


def load_module(core: Any, path: Path) -> None:
    """Runs a file in which `problog` means `haply.problog`."""

    def importer(name: str, scope: Any = None, own: Any = None, names: Sequence[str] = (), level: int = 0) -> Any:
        if name.partition(".")[0] != "problog" or level:
            return builtins.__import__(name, scope, own, names, level)
        module = builtins.__import__(f"haply.{name}", scope, own, names)
        return module if names else importlib.import_module("haply.problog")

    scope = {"__name__": path.stem, "__file__": str(path), "__builtins__": {**vars(builtins), "__import__": importer}}
    token = loading.set((core, []))
    try:
        exec(compile(path.read_bytes(), path, "exec"), scope)
    finally:
        loading.reset(token)
