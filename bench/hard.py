"""Hard models: other seeds, other ways to write the recursion, or given baselines"""

from bench import models
from bench.measure import Bench, header, ratio, row


def run(bench: Bench) -> None:
    if bench.given_models:
        header("Model", "haply", "memory", "baseline", "ratio")
        for model, command in zip(bench.given_models, bench.baselines, strict=True):
            own, baseline = bench.haply(model), bench.measure("sh", "-c", command)
            row(model.stem, own.time, own.memory, baseline.time, ratio(baseline, own))
        return

    def times(texts: list[str]) -> list[str]:
        return [bench.haply(bench.write("hard.pl", text)).time for text in texts]

    header("Model", *models.CLOSURES)
    row("grid_10", *times([models.grid(10, closure=c) for c in models.CLOSURES]))
    row("directed_grid_20", *times([models.grid(20, models.DIRECTED, c) for c in models.CLOSURES]))
    row("hub_network_3000", *times([models.hub_network(3000, c) for c in models.CLOSURES]))
    print()
    seeds = range(1, 5)
    header("Model", *(f"seed {seed}" for seed in seeds))
    row("grid_10", *times([models.grid(10, seed=seed) for seed in seeds]))
    row("directed_grid_20", *times([models.grid(20, models.DIRECTED, seed=seed) for seed in seeds]))
    row("smokers_30_2", *times([models.smokers(30, 2, seed) for seed in seeds]))
    row("smokers_18_5", *times([models.smokers(18, 5, seed) for seed in seeds]))
