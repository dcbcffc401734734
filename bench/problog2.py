"""Exact inference against ProbLog2, with its faster back end"""

from bench import models
from bench.measure import Bench, header, ratio, require_agreement, row, table_answers


def run(bench: Bench) -> None:
    generated = {
        "five_lines": models.FIVE_LINES,
        "hub_network_1000": models.hub_network(1000),
        "grid_5": models.grid(5),
        "directed_grid_10": models.directed_grid(10),
        "smokers_12_2": models.smokers(12),
        "hidden_markov_200": models.hidden_markov(200),
        "digit_sum_8": models.digit_sum(8),
        "bayesian_network_50": models.bayesian_network(50),
    }
    header("Model", "haply", "memory", "ProbLog2", "memory", "ratio")
    for model in bench.models(generated):
        own = bench.haply(model)
        peers = [bench.problog(model, "-k", back_end) for back_end in ("sdd", "ddnnf")]
        peer = min(peers, key=lambda run: (run.failure.startswith("status"), run.seconds))
        if not peer.failure:
            require_agreement(own.answers, table_answers(peer.output))
        row(model.stem, own.time, own.memory, peer.time, peer.memory, ratio(peer, own))
