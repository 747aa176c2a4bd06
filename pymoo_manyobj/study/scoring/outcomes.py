"""The scored runs of one instance, read from a study's folder."""

import functools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...problems.reference_front import ReferenceFront, hypervolume_is_exact, pooled_reference_front
from ..objectives import Objectives
from ..storage.manifest import stated_number
from ..storage.record import Record, RunKey, checkpoints
from ..storage.store import DamagedFile, Store
from .analysis import Analysis, InstanceKey
from .indicators import Indicator
from .statistics import RankSumComparison

MOST_LINES = 300  # solutions per algorithm kept for parallel coordinates


@dataclass
class Outcome:
    """Its records keep their scores but only the points that are drawn, so memory stays small."""

    entry: dict[str, Any]  # from the manifest
    analysis: Analysis = Analysis()  # noqa: RUF009 (it is frozen)
    at: float | None = None  # the smaller budget at which the runs are taken, in evaluations or as a share
    records: list[Record] = field(default_factory=list)
    n_points: dict[RunKey, int] = field(default_factory=dict)
    reference_front: ReferenceFront | None = None
    damaged: list[str] = field(default_factory=list)

    @property
    def key(self) -> tuple[str, int]:
        return self.entry["problem"], self.entry["n_obj"]

    @property
    def title(self) -> str:
        return f"{self.entry['problem']}, {self.entry['n_obj']} objectives"

    @functools.cached_property
    def objectives(self) -> Objectives:
        return Objectives.of_entry(self.entry)

    @property
    def budget(self) -> int:
        """Rounded down to whole populations."""
        return self.entry["evaluations"] // self.entry["pop_size"] * self.entry["pop_size"]

    @property
    def exact(self) -> bool:
        return hypervolume_is_exact(self.entry["n_obj"], self.entry["pop_size"])

    @property
    def has_solutions(self) -> bool:
        return any(self.n_points.values())

    @property
    def n_constraints(self) -> int:
        return sum(
            stated_number(self.entry["settings"], kind) or 0 for kind in ("n_ieq_constr", "n_eq_constr")
        )

    @property
    def is_pooled(self) -> bool:
        """Whether its reference front is built from its runs."""
        return not self.entry["front_known"] and self.key not in self.analysis.fronts

    def is_estimated(self, metric: str) -> bool:
        return metric == "hv" and not self.exact

    def finished(self) -> dict[str, list[Record]]:
        """The runs that did not fail, by algorithm."""
        runs: dict[str, list[Record]] = {}
        for record in self.records:
            if record.error is None:
                runs.setdefault(record.key.algorithm, []).append(record)
        return runs

    def tested_score(self, record: Record, metric: str) -> float | None:
        """A run with nothing feasible is worse than any other, even than one whose hypervolume is 0."""
        if metric in record.scores and metric != "seconds" and not self.n_points[record.key]:
            return self.analysis.indicator(metric).worst
        return record.scores.get(metric)

    def contest(self, metric: str) -> RankSumComparison | None:
        """None if no algorithm has this score."""
        if metric not in self._held:
            self._held[metric] = self._hold_contest(metric)
        return self._held[metric]

    @functools.cached_property
    def _held(self) -> dict[str, RankSumComparison | None]:
        return {}

    def _hold_contest(self, metric: str) -> RankSumComparison | None:
        samples = {
            name: np.array([self.tested_score(run, metric) for run in runs])
            for name, runs in self.finished().items()
            if all(metric in run.scores for run in runs)
        }
        if not samples:
            return None
        analysis = self.analysis
        higher_is_better = analysis.indicator(metric).higher_is_better
        return RankSumComparison(
            samples, higher_is_better, analysis.baseline, analysis.average, analysis.correction
        )


def algorithms_of(entries: list[dict[str, Any]]) -> list[str]:
    """In the study's order, which gives each its colour."""
    return list(dict.fromkeys(name for entry in entries for name in entry["algorithms"]))


def instances_of(entries: list[dict[str, Any]]) -> dict[InstanceKey, Objectives]:
    return {(entry["problem"], entry["n_obj"]): Objectives.of_entry(entry) for entry in entries}


def read_outcome(
    store: Store,
    entry: dict[str, Any],
    seeds: list[int],
    analysis: Analysis,
    at: float | None,
    tick: Callable[[], None],
) -> Outcome:
    """`tick` is called once for each algorithm and seed."""
    outcome = Outcome(entry, analysis, at)
    keys = [RunKey(*outcome.key, name, seed) for name in entry["algorithms"] for seed in seeds]
    outcome.reference_front = _reference_front(store, outcome, keys)
    for key in keys:
        record = _read(store, outcome, key)
        if record and record.error is None:
            record = _scored(record, outcome)
        if record:
            outcome.n_points[key] = len(record.F)
            outcome.records.append(_lightened(record, math.ceil(MOST_LINES / len(seeds))))
        tick()
    if at is None:
        _restore_own_scores(outcome)
    return outcome


def _read(store: Store, outcome: Outcome, key: RunKey) -> Record | None:
    try:
        return store.read_run(key)
    except DamagedFile as damage:
        if str(damage) not in outcome.damaged:
            outcome.damaged.append(str(damage))
        return None


def _reference_front(store: Store, outcome: Outcome, keys: list[RunKey]) -> ReferenceFront | None:
    def fronts_of_runs() -> Iterator[NDArray]:
        # Sorted, so that the order in which algorithms were added does not change the pooled front.
        records = (_read(store, outcome, key) for key in sorted(keys))
        return (record.F for record in records if record and len(record.F))

    reference_front = None
    if outcome.key in outcome.analysis.fronts:
        reference_front = ReferenceFront.through(
            outcome.objectives.costs(outcome.analysis.fronts[outcome.key])
        )
    elif outcome.is_pooled:
        reference_front = pooled_reference_front(fronts_of_runs)
    else:
        try:
            reference_front = store.read_reference_front(*outcome.key)
        except DamagedFile as damage:  # the runs carry the usual scores, so those can still be told
            outcome.damaged.append(str(damage))
    if reference_front is None or outcome.key not in outcome.analysis.points:
        return reference_front
    return replace(reference_front, point=outcome.objectives.costs(outcome.analysis.points[outcome.key]))


def _scored(record: Record, outcome: Outcome) -> Record | None:
    """With the scores that it lacks. None if the run has no checkpoint within the smaller budget."""
    if outcome.at is not None:
        limit = outcome.at * outcome.budget if outcome.at < 1 else outcome.at
        # Back to a whole checkpoint, which every algorithm has, whatever the size of its generations.
        reached = [each for each in checkpoints(outcome.budget) if each <= round(limit)]
        earlier = record.within(max(reached, default=0))
        if earlier is None:
            return None
        record = earlier

    analysis, n_obj = outcome.analysis, outcome.entry["n_obj"]
    if outcome.key in analysis.fronts:
        record.forget("igd", "igd_plus", "hv")
    if outcome.key in analysis.points:
        record.forget("hv")
    reference_front = outcome.reference_front
    if reference_front is None:
        if not outcome.is_pooled:
            return record
        # No run has a feasible point, and any front gives the worst scores.
        reference_front = ReferenceFront.through(np.eye(n_obj))

    for indicator in map(analysis.indicator, analysis.metrics):
        if indicator.measure and indicator.name not in record.scores:
            record.scores[indicator.name] = _measured(indicator, record, reference_front, outcome)
    if outcome.at is None:
        record.trace(reference_front)
    return record


def _measured(
    indicator: Indicator, record: Record, reference_front: ReferenceFront, outcome: Outcome
) -> float:
    assert indicator.measure
    if len(record.F) == 0 and indicator.name != "hv":
        return indicator.worst
    try:
        return indicator.measure(record.F, reference_front, outcome.entry["pop_size"])
    except Exception as error:  # a user's function may raise anything
        raise ValueError(
            f"indicator {indicator.name!r} failed for {record.key.title}: {type(error).__name__}: {error}. "
            "The runs in a study's folder are kept"
        ) from error


def _restore_own_scores(outcome: Outcome) -> None:
    """All or none of them, since a run that was added may have changed the pooled front."""
    finished = [record for record in outcome.records if record.error is None]
    for indicator in outcome.analysis.own.values():
        if all(record.key in indicator.stored for record in finished):
            for record in finished:
                record.scores[indicator.name] = indicator.stored[record.key]


def _lightened(record: Record, most_lines: int) -> Record:
    F = record.F
    if record.key.n_obj > 2:  # with two objectives, attainment surfaces need every point
        F = F[np.linspace(0, len(F) - 1, min(most_lines, len(F))).astype(int)]
    return replace(record, F=F, X=np.empty((0, 0)), codes=None, snapshots=[], measurements=None)
