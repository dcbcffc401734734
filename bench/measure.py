"""Timing whole processes, and printing tables."""

import json
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

STOPPED_BY_TIMEOUT = (124, 137)


class NeedsData(Exception):
    pass


@dataclass
class Run:
    seconds: float
    megabytes: float
    output: str
    failure: str = ""
    remarks: str = ""

    @property
    def time(self) -> str:
        return self.failure or (f"{self.seconds * 1000:.3g} ms" if self.seconds < 1 else f"{self.seconds:.3g} s")

    @property
    def memory(self) -> str:
        return f"{self.megabytes:.0f} MB"

    @property
    def json(self) -> Any:
        if self.failure:
            raise SystemExit(f"no result ({self.failure}): {self.output}")
        return json.loads(self.output)

    @property
    def answers(self) -> dict[str, float]:
        return {answer["query"]: answer["value"] for answer in self.json["answers"]}


@dataclass
class Bench:
    build: Path
    scratch: Path
    cap: float
    given_models: list[Path]
    baselines: list[str]
    data: Path | None = None

    def real(self, name: str) -> Path:
        if self.data is None or not (self.data / name).exists():
            raise NeedsData(name)
        return self.data / name

    def write(self, name: str, text: str) -> Path:
        path = self.scratch / name
        path.write_text(text)
        return path

    def models(self, generated: Mapping[str, str]) -> Iterator[Path]:
        """The files of the command line, or else the generated ones."""
        yield from self.given_models or (self.write(f"{name}.pl", text) for name, text in generated.items())

    def measure(self, *command: object, cap: float | None = None, repeats: int = 9) -> Run:
        """Peak memory, and the best wall time of up to ten runs that together take about three seconds."""
        cap = cap or self.cap
        words = [str(word) for word in command]
        usage = self.scratch / "usage"
        start = time.perf_counter()
        done = subprocess.run(
            ["time", "-qf", "%M", "-o", usage, "timeout", "-k", "2", str(cap), *words],
            capture_output=True,
            text=True,
            stdin=subprocess.DEVNULL,
        )
        run = Run(time.perf_counter() - start, int(usage.read_text()) / 1024, done.stdout, remarks=done.stderr)
        if done.returncode in STOPPED_BY_TIMEOUT and run.seconds >= cap:
            run.seconds, run.failure = cap, f"over {cap:g} s"
        elif done.returncode != 0:
            run.failure, run.output = f"status {done.returncode}", done.stdout + done.stderr
        for _ in range(0 if run.failure else min(repeats, int(3 / run.seconds))):
            start = time.perf_counter()
            subprocess.run(words, capture_output=True, stdin=subprocess.DEVNULL, check=True)
            run.seconds = min(run.seconds, time.perf_counter() - start)
        return run

    def haply(self, *arguments: object, cap: float | None = None) -> Run:
        return self.measure(self.build / "haply", *arguments, "--json", cap=cap)

    def once(self, *arguments: object, json: bool = True) -> Run:
        return self.measure(self.build / "haply", *arguments, *["--json"] * json, cap=120, repeats=0)

    def problog(self, *arguments: object) -> Run:
        return self.measure(sys.executable, "-m", "problog", *arguments)


def row(*cells: object) -> None:
    print("| " + " | ".join(str(cell) for cell in cells) + " |", flush=True)


def header(*cells: str) -> None:
    row(*cells)
    print("|" + "---|" * len(cells))


def ratio(peer: Run, own: Run) -> str:
    """How many times longer the peer took. Where it was stopped, its cap counts."""
    if peer.failure.startswith("status") or own.failure:
        return "-"
    times = peer.seconds / own.seconds
    return (">" if peer.failure else "") + (f"{times:,.0f}" if times >= 20 else f"{times:.2f}")


def table_answers(text: str) -> dict[str, float]:
    """Reads lines of the form `query:<tab>value`."""
    pairs = (line.split(":\t") for line in text.splitlines() if ":\t" in line)
    return {query.strip().replace(", ", ","): float(value.split()[0]) for query, value in pairs}


def require_agreement(own: Mapping[str, float], peer: Mapping[str, float]) -> None:
    if not peer:
        raise SystemExit("the peer printed no answers")
    for query, value in peer.items():
        if abs(own.get(query, 0) - value) > 1e-6:
            raise SystemExit(f"{query}: haply says {own.get(query, 0)}, the peer {value}")
