"""Each model is large enough for its work to be shared. `make test-tsan` runs them under ThreadSanitizer."""

from random import Random

import pytest

from bench import growth, models, tasks

PAIRS = models.grid(4) + "query(path(n0,_))."
RUNS = {
    "--strategy dense": models.bayesian_network(60, reach=30),
    "--strategy subsets": models.smokers(14, 5),
    "--method montecarlo": models.smokers(12),
    "--method dnf --width 0.02": models.directed_grid(4),
    "--method koptimal": PAIRS,
    "--method bounds": PAIRS,
    "dt --method kbest --search local": models.friendships(8, 2, Random(1)) + tasks.MARKETING,
    "learn --method kbest --iterations 3 --refresh 2": growth.trips(50, "example"),
    "lfi --iterations 2 --restarts 1": models.bayesian_network(30).partition("query")[0]
    + "t(_)::seen :- v29(s0). t(_)::seen :- v28(s1).\n"
    + models.lines(
        f"known({i},seen,true). known({i},v{i % 28}(s0),true). known({i},v{i // 28}(s1),false)." for i in range(500)
    ),
    "compress --keep 20": models.grid(4).replace("query", "positive")
    + models.lines(f"positive(path(n0,n{i}))." for i in range(1, 16)),
    "mine --max-literals 3": growth.trips(50, "few"),
}


@pytest.mark.parametrize("command", RUNS)
def test_threads_change_no_result(haply, command):
    words = [*command.split(), haply.write("m.pl", RUNS[command]), "--seed", 1]
    alone = haply.json(*words, "--threads", 1)
    assert alone["answers"]
    assert haply.json(*words, "--threads", 2) == alone
