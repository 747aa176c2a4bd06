"""What the reproductions share: published figures, their instances, and checking a claim."""

import csv
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import resources
from typing import Any

import numpy as np

from ...core.directions import layered_directions
from ...problems.suites import dtlz
from ...problems.yardstick import Yardstick
from ..plan import Instance
from ..report.text import Table
from ..scoring.outcomes import Outcome


@dataclass
class Claim:
    text: str
    cases: dict[str, bool]  # by instance

    @property
    def status(self) -> str:
        n_true = sum(self.cases.values())
        return (
            "not run"
            if not self.cases
            else {len(self.cases): "holds", 0: "fails"}.get(n_true, "holds in part")
        )


def check(text: str, outcomes: Iterable[Outcome], test: Callable[[Outcome], Any]) -> Claim:
    """Judged on the instances on which every algorithm has runs."""
    complete = [
        outcome for outcome in outcomes if len(outcome.finished()) == len(outcome.entry["algorithms"])
    ]
    return Claim(text, {f"{outcome.key[0]}/{outcome.key[1]}": bool(test(outcome)) for outcome in complete})


def claims_table(claims: list[Claim], source: str) -> Table:
    table = Table(
        "The paper's claims", ["claim", "outcome", "instances", "fails on (problem/objectives)"], note=source
    )
    for claim in claims:
        misses = [name for name, holds in claim.cases.items() if not holds]
        count = f"{len(claim.cases) - len(misses)} of {len(claim.cases)}"
        table.rows.append(
            [claim.text, claim.status, count, "all" if claim.status == "fails" else ", ".join(misses)]
        )
    return table


def published(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader(resources.files(__package__).joinpath(name).read_text().splitlines()))


def sample(outcome: Outcome, metric: str, algorithm: str) -> Any:
    return np.array([run.scores[metric] for run in outcome.finished()[algorithm]])


def layered_instance(name: str, n_obj: int, n_gen: int, build: Callable[[Any], dict[str, Any]]) -> Instance:
    """As in both direction-based papers: unscaled IGD against where the directions meet the front."""
    problem, directions = dtlz(int(name[-1]), n_obj), layered_directions(n_obj)
    reference = hypervolume_reference(name)
    yardstick = Yardstick(problem.pareto_front(directions), np.zeros(n_obj), np.ones(n_obj), reference)
    return Instance(name, problem, build(directions), n_gen * len(directions), len(directions), yardstick)


def hypervolume_reference(name: str) -> float:
    return 1.0 if name == "dtlz1" else 2.0


def beside_published(outcomes: list[Outcome], metric: str, rows: list[dict[str, str]], column: str) -> Table:
    """Our best, mean and worst beside the paper's, for the algorithms named in `column`."""
    title, by_key = (
        {"igd": "IGD", "hv": "Hypervolume"}[metric],
        {outcome.key: outcome for outcome in outcomes},
    )
    header = [
        "problem",
        "objectives",
        "algorithm",
        "published",
        "ours",
        "runs",
        "our median / published mean",
    ]
    table = Table(f"{title} beside the published figures: best, mean, worst", header)
    for row in rows:
        outcome = by_key.get((row["problem"], int(row["n_obj"])))
        if outcome and row[column] in outcome.finished():
            ours = np.sort(sample(outcome, metric, row[column]))
            if metric == "hv":
                ours = ours[::-1] * hypervolume_reference(row["problem"]) ** outcome.key[1]
            theirs = [float(row[f"{metric}_{kind}"]) for kind in ("best", "mean", "worst")]
            figures = [
                ", ".join(f"{v:.4g}" for v in three) for three in (theirs, [ours[0], ours.mean(), ours[-1]])
            ]
            ratio = f"{np.median(ours) / theirs[1]:.2f}"
            table.rows.append([row["problem"], row["n_obj"], row[column], *figures, str(len(ours)), ratio])
    return table
