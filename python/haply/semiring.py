"""Semirings written in Python."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Generic, TypeVar

W = TypeVar("W")


@dataclass(frozen=True)
class Label:
    """What stands before `::`, the atom after it, and its value if it is arithmetic."""

    text: str
    atom: str
    number: float | None


class Semiring(ABC, Generic[W]):
    """A commutative semiring with a complement. The two flags only allow shortcuts."""

    is_idempotent: bool = False
    is_complementary: bool = False

    @abstractmethod
    def zero(self) -> W: ...

    @abstractmethod
    def one(self) -> W: ...

    @abstractmethod
    def plus(self, a: W, b: W) -> W: ...

    @abstractmethod
    def times(self, a: W, b: W) -> W: ...

    @abstractmethod
    def weight(self, label: Label) -> W: ...

    @abstractmethod
    def complement(self, label: Label, weight: W) -> W:
        """The weight of a fact being false. For a disjunction, both are sums over its heads, and the atom is `none`."""


class Remembering(Generic[W]):
    """The library tells weights by a text. This numbers them, and finds them again. The first is `one`."""

    def __init__(self, semiring: Semiring[W]) -> None:
        self._semiring = semiring
        self._kept: list[W] = []

    def __getattr__(self, name: str) -> object:
        return getattr(self._semiring, name)

    def text(self, weight: W) -> str:
        if self._kept and (weight == self._kept[0]) is True:
            return "w0"
        self._kept.append(weight)
        return f"w{len(self._kept) - 1}"

    def recall(self, text: str) -> W:
        return self._kept[int(text[1:])]
