"""What the reproductions share: published figures, their instances, and checking a claim."""

import csv
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import resources
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...problem.directions import layered_directions
from ...problems.reference_front import ReferenceFront
from ...problems.suites import dtlz
from ..plan import Instance
from ..report.text import Table
from ..scoring.outcomes import Outcome

MEANING = 'A claim that "fails" is one that we could not reproduce with our reading of the paper.'
TITLES = {"igd": "IGD", "hv": "Hypervolume"}


@dataclass
class Claim:
    text: str
    cases: dict[str, bool]  # by instance

    @property
    def status(self) -> str:
        if not self.cases:
            return "not run"
        if all(self.cases.values()):
            return "holds"
        return "holds in part" if any(self.cases.values()) else "fails"


def check(text: str, outcomes: Iterable[Outcome], test: Callable[[Outcome], Any]) -> Claim:
    """Judged on the instances on which every algorithm has runs."""
    cases = {}
    for outcome in outcomes:
        if is_complete(outcome):
            problem, n_obj = outcome.key
            cases[f"{problem}/{n_obj}"] = bool(test(outcome))
    return Claim(text, cases)


def is_complete(outcome: Outcome) -> bool:
    return len(outcome.finished()) == len(outcome.entry["algorithms"])


def claims_table(claims: list[Claim], source: str) -> Table:
    header = ["claim", "outcome", "instances", "fails on (problem/objectives)"]
    table = Table("The paper's claims", header, note=f"{source} {MEANING}")
    for claim in claims:
        misses = [name for name, holds in claim.cases.items() if not holds]
        count = f"{len(claim.cases) - len(misses)} of {len(claim.cases)}"
        where = "all" if claim.status == "fails" else ", ".join(misses)
        table.rows.append([claim.text, claim.status, count, where])
    return table


def published(name: str) -> list[dict[str, str]]:
    """The rows of a table of published figures that comes with this package."""
    text = resources.files(__package__).joinpath(name).read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


def sample(outcome: Outcome, metric: str, algorithm: str) -> NDArray:
    """The score of each of the algorithm's runs."""
    return np.array([run.scores[metric] for run in outcome.finished()[algorithm]])


def layered_instance(name: str, n_obj: int, n_gen: int, build: Callable[[Any], dict[str, Any]]) -> Instance:
    """As in both direction-based papers: unscaled IGD against where the directions meet the front."""
    problem = dtlz(int(name.removeprefix("dtlz")), n_obj)
    directions = layered_directions(n_obj)
    reference = hypervolume_reference(name)
    reference_front = ReferenceFront(
        problem.pareto_front(directions), np.zeros(n_obj), np.ones(n_obj), reference
    )
    return Instance(
        name, problem, build(directions), n_gen * len(directions), len(directions), reference_front
    )


def hypervolume_reference(name: str) -> float:
    """Twice the greatest value on the front, in every objective."""
    return 1.0 if name == "dtlz1" else 2.0


def beside_published(outcomes: list[Outcome], metric: str, rows: list[dict[str, str]], column: str) -> Table:
    """Our best, mean and worst beside the paper's, for the algorithms named in `column`."""
    header = ["problem", "objectives", "algorithm"]
    header += ["published", "ours", "runs", "our median / published mean"]
    table = Table(f"{TITLES[metric]} beside the published figures: best, mean, worst", header)
    by_key = {outcome.key: outcome for outcome in outcomes}
    for row in rows:
        outcome = by_key.get((row["problem"], int(row["n_obj"])))
        if outcome is None or row[column] not in outcome.finished():
            continue
        ours = _best_first(outcome, metric, row[column])
        best, mean, worst = (float(row[f"{metric}_{kind}"]) for kind in ("best", "mean", "worst"))
        figures = [_listed(best, mean, worst), _listed(ours[0], ours.mean(), ours[-1])]
        ratio = f"{np.median(ours) / mean:.2f}"
        table.rows.append([row["problem"], row["n_obj"], row[column], *figures, str(len(ours)), ratio])
    return table


def _best_first(outcome: Outcome, metric: str, algorithm: str) -> NDArray:
    """In the papers' units: our hypervolume is a share of the reference point's box, and theirs is not."""
    scores = np.sort(sample(outcome, metric, algorithm))
    if metric != "hv":
        return scores
    problem, n_obj = outcome.key
    return scores[::-1] * hypervolume_reference(problem) ** n_obj


def _listed(*figures: float) -> str:
    return ", ".join(f"{figure:.4g}" for figure in figures)
