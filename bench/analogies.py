"""Precision of ranked analogies on examples that were held out"""

import re
from random import Random

from bench import models
from bench.measure import Bench, header, row


def report(name: str, clause: str, ranking: list[str], unseen: set[str], positives: set[str]) -> None:
    hits = [goal in positives for goal in ranking if goal in unseen]
    precisions = (f"{sum(hits[:n]) / len(hits[:n]):.2f}" for n in (10, 50, len(hits)))
    row(name, f"`{clause}`", *precisions, len(hits), f"{len(positives & unseen) / len(unseen):.2f}")


def mine(bench: Bench, name: str, text: str, everyone: set[str], positives: set[str]) -> None:
    dice = Random(1)
    chosen = dice.sample(sorted(positives), 10) + dice.sample(sorted(everyone - positives), 10)
    examples = models.lines(f"{'positive' if goal in positives else 'negative'}({goal})." for goal in chosen)
    found = bench.once("mine", bench.write("task.pl", text + examples), "--top", 1, "--max-literals", 3, "--rank").json
    report(
        name, found["answers"][0]["query"], [a["query"] for a in found["ranking"]], everyone - set(chosen), positives
    )


def run(bench: Bench) -> None:
    header("Task", "clause", "first 10", "first 50", "all", "ranked", "base rate")
    # A few names begin with an underscore, and so would be variables.
    sports = re.sub(r"(?<=[(,])_", "x_", bench.real("nell_sports.pl").read_text())
    plays = re.findall(r"::athleteplayssport\((\w+),(\w+)\)", sports)
    athletes = {f"q({athlete})" for athlete, _ in plays}
    hockey = {f"q({athlete})" for athlete, sport in plays if sport == "hockey"}
    modes = "mode(q(+a)). mode(athleteplaysforteam(+a,-t)). mode(athleteplaysinleague(+a,#l)).\n"
    modes += "mode(teamplaysinleague(+t,#l)). mode(teamplaysagainstteam(+t,-t)).\n"
    mine(bench, "NELL: who plays hockey?", sports + modes, athletes, hockey)

    rule = "plays(A,S) :- athleteplaysforteam(A,T), teamplayssport(T,S).\n"
    known = {f"plays({athlete},{sport})" for athlete, sport in plays}
    provable = bench.once(bench.write("task.pl", sports + rule), "-q", "plays(_,_)").answers
    example = min(known & set(provable))
    found = bench.once("generalize", bench.write("task.pl", f"{sports}{rule}positive({example}).")).json
    pairs = {f"plays({athlete},{sport})" for athlete in dict(plays) for sport in {sport for _, sport in plays}}
    report(
        "NELL: who plays what?", found["explanation"], [a["query"] for a in found["answers"]], pairs - {example}, known
    )

    # The links between proteins and phenotypes are the answers, so the miner does not get them.
    rows = [line.split("\t") for line in bench.real("biomine_diabetes.tsv").read_text().splitlines()[1:]]
    kinds = {node: node.partition("_")[0].lower() for a, b, _, _ in rows for node in (a, b)}
    hidden = [row for row in rows if {kinds[row[0]], kinds[row[1]]} == {"protein", "phenotype"}]
    text = models.lines(f"{row[3]}::edge('{row[0]}','{row[1]}',{row[2]})." for row in rows if row not in hidden)
    text += models.lines(f"kind('{node}','{kind}')." for node, kind in kinds.items())
    text += "mode(q(+n)). mode(edge(+n,-n,#l)). mode(kind(+n,#k)). symmetric(edge/3). exclusive(kind/2).\n"
    proteins = {f"q('{node}')" for node, kind in kinds.items() if kind == "protein"}
    mine(
        bench,
        "Biomine: which proteins have a phenotype?",
        text,
        proteins,
        proteins & {f"q('{node}')" for row in hidden for node in row[:2]},
    )
