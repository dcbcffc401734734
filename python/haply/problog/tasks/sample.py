"""Sampling. Python's `random.seed` makes it repeat."""

import random
from collections.abc import Iterator
from typing import Any

from haply.problog.logic import Term
from haply.problog.program import LogicProgram

BATCH = 1024


def sample(program: Any, n: int = 1, format: str = "str", with_facts: bool = False, **_: object) -> Iterator[Any]:
    """With `n` 0 it has no end."""
    model = LogicProgram.create_from(program).model()
    done = 0
    while n == 0 or done < n:
        count = min(BATCH, n - done) if n else BATCH
        done += count
        for world in model.sample(count=count, seed=random.getrandbits(63), with_facts=with_facts).worlds:
            if format == "str":
                yield "\n".join(f"{atom}." if v is True else f"{atom} = {v}." for atom, v in world.items() if v)
            else:
                yield {Term.from_string(a): v if isinstance(v, bool) else Term.from_string(v) for a, v in world.items()}


def estimate(program: Any, n: int = 1000, **_: object) -> dict[Term, float]:
    shares = (
        LogicProgram.create_from(program).model().infer(method="montecarlo", samples=n, seed=random.getrandbits(63))
    )
    return {Term.from_string(query): share for query, share in shares.items()}
