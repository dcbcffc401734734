"""Bayesian networks against pyAgrum's junction tree, reading the file included"""

import re
import sys
from collections import defaultdict

from bench import models
from bench.measure import Bench, header, ratio, require_agreement, row, table_answers

# It times itself, so that starting Python and importing the library do not count.
PEER = """
import sys, time, pyagrum
start = time.perf_counter()
network = pyagrum.loadBN(sys.argv[1])
tree = pyagrum.LazyPropagation(network)
tree.setEvidence(dict(word.split("=") for word in sys.argv[2:] if "=" in word))
asked = {word for word in sys.argv[2:] if "=" not in word}
tree.setTargets(asked)
tree.makeInference()
for name in asked:
    for label, value in zip(network.variable(name).labels(), tree.posterior(name).tolist()):
        print(f"{name}({label}):\\t{value}")
print(time.perf_counter() - start)
"""
ATOM = r"(\w+)\((\w+)\)"


def as_bif(model: str) -> str:
    """For a model with one clause for each row of each table, and atoms of the form `variable(value)`."""
    tables: dict[str, dict[tuple[str, ...], dict[str, str]]] = defaultdict(dict)
    parents: dict[str, list[str]] = {}
    values: dict[str, set[str]] = defaultdict(set)
    for line in model.splitlines():
        if not line or line.startswith(("query", "evidence", "%")):
            continue
        head, _, body = line.partition(":-")
        outcomes, given = re.findall(r"(?:([-.e\d]+)::)?" + ATOM, head), re.findall(ATOM, body)
        child = outcomes[0][1]
        parents[child] = [name for name, _ in given]
        tables[child][tuple(value for _, value in given)] = {value: p or "1" for p, _, value in outcomes}
        for name, value in re.findall(ATOM, line):
            values[name].add(value)
    text = ["network unnamed {}"]
    for name, labels in values.items():
        # The peer refuses a variable with one value.
        labels.update(["spare"] * (len(labels) == 1))
        text.append(f"variable {name} {{ type discrete[{len(labels)}] {{{', '.join(sorted(labels))}}}; }}")
    for child, table in tables.items():
        text.append(f"probability ({' | '.join(filter(None, [child, ', '.join(parents[child])]))}) {{")
        for key, entries in table.items():
            numbers = ", ".join(f"{float(entries.get(value, 0)):.12f}" for value in sorted(values[child]))
            text.append(f"({', '.join(key)}) {numbers};" if key else f"table {numbers};")
        text.append("}")
    return models.lines(text)


def run(bench: Bench) -> None:
    sizes = ((50, 12), (1000, 12), (200, 24))
    header("Network", "haply, whole process", "pyAgrum, without start-up", "ratio")
    for model in bench.models({f"network_{n}_{reach}": models.bayesian_network(n, reach) for n, reach in sizes}):
        text = model.read_text()
        words = [f"{name}={value}" for name, value in re.findall(r"evidence\(" + ATOM, text)]
        words += re.findall(r"query\((\w+)", text)
        own = bench.haply(model)
        peer = bench.measure(sys.executable, "-c", PEER, bench.write("network.bif", as_bif(text)), *words)
        if not peer.failure:
            require_agreement(own.answers, table_answers(peer.output))
            peer.seconds = float(peer.output.split()[-1])
        row(model.stem, own.time, peer.time, ratio(peer, own))
