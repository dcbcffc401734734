"""Prolog terms as Python values. An atom is a `str`; numbers and lists are Python's own."""

from dataclasses import dataclass
from typing import Any


class String(str):
    """Text in double quotes."""


@dataclass(frozen=True)
class Variable:
    number: int
    name: str = ""


@dataclass(frozen=True)
class Compound:
    name: str
    arguments: tuple[Any, ...]
