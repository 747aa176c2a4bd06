"""An interactive page for each instance, with a typical run of every algorithm laid over the others."""

from dataclasses import replace
from typing import Any

from numpy.typing import NDArray

from ...decision.designs import Designs
from ...decision.designs.sources import solution_designs
from ...plots.explorer.page import page_html
from ...plots.explorer.sets import DesignSet
from ...problem.statement import stated_specification
from ...space.json_values import from_json
from ..scoring.outcomes import Outcome, algorithms_of
from ..storage.record import Record
from ..storage.store import Store, file_name, refresh

FOLDER = "explore"  # inside the study's


def write_explorer_pages(store: Store, outcomes: list[Outcome], metric: str) -> dict[tuple[str, int], str]:
    """Returns the address of each instance's page, from the study's folder. Some instances can have none."""
    algorithms = algorithms_of([outcome.entry for outcome in outcomes])
    addresses = {}
    for outcome in outcomes:
        if page := _page(store, outcome, metric, algorithms):
            addresses[outcome.key] = f"{FOLDER}/{file_name(*outcome.key)}.html"
            refresh(store.folder / addresses[outcome.key], page.encode())
    return addresses


def run_designs(origin: str, X: Any, F: NDArray, entry: dict[str, Any]) -> Designs:
    """A stored run, in real units if the manifest's `entry` states a `DesignProblem`."""
    widths = {"F": entry["n_obj"], "G": 0, "H": 0}
    specification = stated_specification(widths, entry["objective_names"], from_json(entry.get("statement")))
    return solution_designs(origin, X, F.reshape(-1, entry["n_obj"]), specification)


def _page(store: Store, outcome: Outcome, metric: str, algorithms: list[str]) -> str | None:
    """An algorithm's place among all `algorithms` gives its colour, also where others have no run."""
    sets, seeds = [], []
    for algorithm, runs in outcome.finished().items():
        # An outcome holds only a sample of each run's points.
        if run := store.read_run(_median_run(outcome, runs, metric).key):
            designs = run_designs(algorithm, run.X, run.F, outcome.entry).named()
            sets.append(DesignSet(algorithm, designs, algorithms.index(algorithm)))
            seeds.append(f"seed {run.key.seed} of {algorithm}")
    note = f"The median runs by {outcome.analysis.indicator(metric).title}: {', '.join(seeds)}."
    without_variables = [replace(each, designs=replace(each.designs, others=[])) for each in sets]
    for attempt in (sets, without_variables):
        try:
            return page_html(attempt, outcome.title, [note])
        except ValueError:  # there are no points, or more values than a page can hold
            continue
    return None


def _median_run(outcome: Outcome, runs: list[Record], metric: str) -> Record:
    """Among those with points, if there are any. Of two in the middle, the one with the lower score."""
    candidates = [run for run in runs if outcome.n_points[run.key]] or runs
    ordered = sorted(candidates, key=lambda run: run.scores.get(metric, 0.0))
    return ordered[(len(ordered) - 1) // 2]
