"""Large generated networks, and real ones as facts."""

from pathlib import Path

import numpy as np

from bench import models

PATHS = models.UNDIRECTED + models.CLOSURES["right"]


def heavy_tailed(nodes: int, edges: int, seed: int = 1) -> list[tuple[int, int, float]]:
    """Chung and Lu's model, with a degree exponent of 2.5. Low numbers are hubs."""
    dice = np.random.default_rng(seed)
    ends = (dice.random((edges, 2)) ** 3 * nodes).astype(int)
    return list(zip(*ends.T.tolist(), dice.uniform(0.05, 0.95, edges).round(3).tolist(), strict=True))


def edges_of(table: Path) -> list[tuple[str, str, float]]:
    rows = (line.split() for line in table.read_text().splitlines()[1:])
    return [(a, b, float(p)) for a, b, p in rows]


def facts_of(edges: list[tuple[str, str, float]]) -> str:
    return models.lines(f"{p}::edge({a},{b})." for a, b, p in edges)


def yeast(touches: Path, binds: Path, knockouts: Path) -> str:
    """Ordinary facts, which ProbLog2 reads too."""
    text = ""
    for name, table in (("touch", touches), ("bind", binds), ("knockout", knockouts)):
        for gene, other, value in map(str.split, table.read_text().splitlines()):
            pair = f"'{gene}','{other}'"
            text += f"knockout({pair},{value}).\n" if name == "knockout" else f"{value}::{name}({pair}).\n"
    return text
