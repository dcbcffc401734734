"""Query mining on generated typed networks, against the same search without pruning and reuse"""

from random import Random

from bench import models, networks
from bench.measure import Bench, header, ratio, row

KINDS, LABELS = 6, 12
LANGUAGE = (
    "mode(q(+node)). mode(edge(+node,-node,#label)). mode(kind(+node,#kind)). symmetric(edge/3). exclusive(kind/2).\n"
)


def run(bench: Bench) -> None:
    header("Edges", "top", "tested", "time", "memory", "without pruning", "ratio")
    for nodes, edge_count, top in ((6000, 17_666, 5), (6000, 17_666, 50), (936_641, 5_967_842, 5)):
        dice = Random(1)
        edges = networks.heavy_tailed(nodes, edge_count)
        # As in a real database, the kinds of its ends narrow down an edge's label.
        rows = [f"n{a}\tn{b}\tl{(a % KINDS + b % KINDS + dice.randrange(2)) % LABELS}\t{p}" for a, b, p in edges]
        genes = dice.sample(range(nodes // 60 * KINDS, nodes // 12 * KINDS, KINDS), 20)
        for gene in genes[:10]:
            middle, end = dice.sample(range(nodes), 2)
            rows += [f"n{gene}\tn{middle}\tl1\t0.9", f"n{middle}\tn{end}\tl4\t0.9"]
        examples = models.lines(f"{'positive' if i < 10 else 'negative'}(q(n{g}))." for i, g in enumerate(genes))
        words = ["mine", bench.write("task.pl", LANGUAGE + examples), "--top", top, "--max-literals", 4]
        words += ["--facts", f"edge={bench.write('edges.tsv', models.lines(rows))}"]
        words += [
            "--facts",
            f"kind={bench.write('kinds.tsv', models.lines(f'n{n} k{n % KINDS}' for n in range(nodes)))}",
        ]
        own = bench.haply(*words, cap=60)
        plain = bench.haply(*words, "--no-pruning") if edge_count < 10**6 else None
        if plain and not plain.failure and plain.answers.keys() != own.answers.keys():
            raise SystemExit("pruning changed the result")
        row(
            f"{edge_count:,}",
            top,
            "" if own.failure else own.json["tested"],
            own.time,
            own.memory,
            plain.time if plain else "",
            ratio(plain, own) if plain else "",
        )
