"""Learning from interpretations, from probabilities, and by compression"""

import itertools
import re
import statistics
from random import Random

from bench import models, networks
from bench.measure import Bench, header, ratio, row


def interpretations(bench: Bench) -> None:
    header("Network", "examples", "haply", "ProbLog2", "ratio")
    for model in bench.models({"bayesian_network_37": models.bayesian_network(37, reach=6)}):
        rules = re.sub(r"(?m)^(query|evidence)\(.*\n", "", model.read_text())
        heads = sorted(set(re.findall(r"::\s*(\w+(?:\([^)]*\))?)", rules)))
        truth = bench.write("truth.pl", rules + models.lines(f"query({head})." for head in heads))
        blank = bench.write("blank.pl", re.sub(r"[\d.e-]+::", "t(_)::", rules))
        dice = Random(1)
        for count in (1000, 10_000, 100_000):
            drawn = bench.once("sample", truth, "-N", count, "--seed", 1, json=False).output.splitlines()
            seen = (
                line if line.startswith("-") else f"evidence({line[:-1]})."
                for line in drawn
                if line.startswith("-") or dice.random() > 1 / 3
            )
            examples = bench.write("seen.pl", models.lines(seen))
            own = bench.haply("lfi", blank, examples, "-n", 10, "--restarts", 1, cap=120)
            peer = bench.problog("lfi", blank, examples, "-n", 10) if count == 1000 else None
            row(model.stem, count, own.time, peer.time if peer else "", ratio(peer, own) if peer else "")


def least_squares(bench: Bench) -> None:
    edges = networks.edges_of(bench.real("alzheimer_1016.tsv"))
    nodes = sorted({node for a, b, _ in edges for node in (a, b)})
    dice = Random(1)
    queries = models.lines("query(path({},{})).".format(*dice.sample(nodes, 2)) for _ in range(1000))
    truth = bench.write("truth.pl", networks.facts_of(edges) + networks.PATHS + queries)
    answers = [a for a in bench.once(truth, "--method", "kbest", "--proofs", 5).json["answers"] if a["value"] > 0]
    tests = models.lines(f"test_example({i},{a['query']},{a['value']})." for i, a in enumerate(answers[500:600]))
    blank = bench.write("blank.pl", models.lines(f"t(_)::edge({a},{b})." for a, b, _ in edges) + networks.PATHS)
    goals = {
        "queries": [(a["query"], a["value"]) for a in answers[:500]],
        "proofs": [(", ".join(a["proofs"][0]["facts"]), a["proofs"][0]["value"]) for a in answers[:500]],
    }
    header("500 examples", "iterations", "test error (RMS)", "error of the facts (mean)", "time")
    for (kind, pairs), iterations in itertools.product(goals.items(), (1, 10, 100)):
        examples = bench.write(
            "goals.pl", tests + models.lines(f"example({i},({goal}),{p})." for i, (goal, p) in enumerate(pairs))
        )
        own = bench.once(
            "learn", blank, examples, "--method", "kbest", "--proofs", 5, "--iterations", iterations, "--refresh", 20
        )
        learned = own.answers
        error = statistics.mean(abs(learned[f"edge({a},{b})"] - p) for a, b, p in edges)
        row(kind, iterations, f"{own.json['test_mse'] ** 0.5:.4f}", f"{error:.3f}", own.time)


def compression(bench: Bench) -> None:
    genes = ["hgnc_620", "hgnc_582", "hgnc_983"]
    helpful = [(a, b, 0.9) for a, b in itertools.pairwise(genes)]
    harmful = [(gene, f"outsider_{gene}", 0.9) for gene in genes]
    examples = models.lines(f"positive(path({a},{b}))." for a, b in itertools.combinations(genes, 2))
    edges = networks.edges_of(bench.real("alzheimer_2997.tsv"))
    header("Compression to 15 facts", "likelihood before", "after", "planted edges kept", "deleted at steps", "time")
    for name, planted in {"as it is": [], "2 helpful edges": helpful, "3 harmful edges": harmful}.items():
        negatives = models.lines(f"negative(path({a},{b}))." for a, b, _ in planted if planted is harmful)
        model = bench.write("whole.pl", networks.facts_of(edges + planted) + networks.PATHS + examples + negatives)
        own = bench.once("compress", model, "--keep", 15, "--method", "kbest", "--proofs", 100)
        names = {f"edge({a},{b})" for a, b, _ in planted}
        steps = [i for i, step in enumerate(own.json["steps"], 1) if step["removed"] in names]
        row(
            name,
            *(f"{own.json[key]:.3g}" for key in ("initial_likelihood", "likelihood")),
            len(names & set(own.answers)),
            steps,
            own.time,
        )


def run(bench: Bench) -> None:
    for experiment in (interpretations, least_squares, compression):
        experiment(bench)
        print()
