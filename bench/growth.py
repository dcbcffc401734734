"""Growth with the length of a model"""

from bench import models
from bench.measure import Bench, header, ratio, row


def run(bench: Bench) -> None:
    header("Model", "time", "memory", "times the last")
    for family, lengths in ((models.hidden_markov, (200, 2000, 20000)), (models.digit_sum, (50, 500, 5000))):
        last = None
        for length in lengths:
            own = bench.haply(bench.write("long.pl", family(length)))
            row(f"{family.__name__}_{length}", own.time, own.memory, ratio(own, last) if last else "")
            last = own
