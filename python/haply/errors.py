"""Faults and warnings, with their place in the user's text."""

import warnings
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Location:
    """Lines and columns count from 1; 0 means unknown."""

    file: str = ""
    line: int = 0
    column: int = 0
    text: str = ""


@dataclass(frozen=True)
class Remark:
    message: str
    location: Location


class Error(Exception):
    """`kind` is as in the command's JSON, such as "syntax" or "inconsistent_evidence"."""

    def __init__(self, kind: str, message: str, location: Location, report: str) -> None:
        super().__init__(report.rstrip())
        self.kind = kind
        self.message = message
        self.location = location

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.kind, self.message, self.location, str(self))


class UsageError(Error, ValueError):
    """An argument is out of its range."""


class LimitError(Error):
    """The time or the memory ran out before there was an answer."""


class ModelWarning(UserWarning):
    """The model runs, but probably not as it was meant to."""


def error_of(kind: str, message: str, location: Location, report: str) -> Error:
    chosen: type[Error] = {"usage": UsageError, "timeout": LimitError, "memory": LimitError}.get(kind, Error)
    return chosen(kind, message, location, report)


def misuse(message: str) -> UsageError:
    return UsageError("usage", message, Location(), message)


def warn(message: str, location: Location) -> None:
    warnings.warn_explicit(message, ModelWarning, location.file or "<model>", location.line)
