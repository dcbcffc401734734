"""Textbook models, each written in three ways"""

import math
from collections.abc import Iterator
from pathlib import Path

from bench.measure import Bench, header, row


def textbook_models() -> Iterator[tuple[str, int, dict[str, str]]]:
    """Each model's name, its size, and its text by way."""
    for section in Path(__file__).with_suffix(".txt").read_text().split("\n== ")[1:]:
        common, *ways = section.split("\n-- ")
        title, _, shared = common.partition("\n")
        name, size = title.split(": ")
        parts = (way.partition("\n") for way in ways)
        yield name, int(size), {way: f"{rules}\n{shared}\nsize({size}).\nquery(q).\n" for way, _, rules in parts}


def run(bench: Bench) -> None:
    header("Model", "size", "first way", "second way", "third way")
    for name, size, ways in textbook_models():
        runs = {way: bench.haply(bench.write("textbook.pl", text), "--memory", 2000) for way, text in ways.items()}
        values = [own.answers["q"] for own in runs.values() if not own.failure]
        if not all(math.isclose(value, values[0], rel_tol=1e-9) for value in values):
            raise SystemExit(f"the ways of {name} disagree: {values}")
        row(name, size, *(f"{way}: {own.time}" for way, own in runs.items()))
