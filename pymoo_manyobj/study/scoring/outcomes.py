"""The scored runs of one instance, read from a study's folder."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...problems.yardstick import Yardstick, hypervolume_is_exact, pooled_yardstick
from ..running.trial import Record, RunKey
from ..storage.store import DamagedFile, Store
from .statistics import Contest

MOST_LINES = 300  # solutions per algorithm kept for parallel coordinates


@dataclass
class Outcome:
    """Its records keep their scores but only a sample of their points, so memory stays small."""

    entry: dict[str, Any]  # from the manifest
    records: list[Record] = field(default_factory=list)
    n_points: dict[RunKey, int] = field(default_factory=dict)
    yardstick: Yardstick | None = None
    damaged: list[str] = field(default_factory=list)
    _contests: dict[str, Contest | None] = field(default_factory=dict)

    @property
    def key(self) -> tuple[str, int]:
        return self.entry["problem"], self.entry["n_obj"]

    @property
    def title(self) -> str:
        return f"{self.key[0]}, {self.key[1]} objectives"

    @property
    def exact(self) -> bool:
        return hypervolume_is_exact(self.entry["n_obj"], self.entry["pop_size"])

    def finished(self) -> dict[str, list[Record]]:
        """The runs that did not raise, by algorithm."""
        runs: dict[str, list[Record]] = {}
        for record in self.records:
            if record.error is None:
                runs.setdefault(record.key.algorithm, []).append(record)
        return runs

    def contest(self, metric: str) -> Contest | None:
        if metric not in self._contests:
            samples = {
                name: np.array([self._score(run, metric) for run in runs])
                for name, runs in self.finished().items()
                if all(metric in run.scores for run in runs)
            }
            self._contests[metric] = Contest(samples, metric == "hv") if samples else None
        return self._contests[metric]

    def _score(self, run: Record, metric: str) -> float:
        # Finding nothing feasible is worse than finding points outside the hypervolume's box.
        return -1e-300 if metric == "hv" and not self.n_points[run.key] else run.scores[metric]


def read_outcome(store: Store, entry: dict[str, Any], seeds: list[int]) -> Outcome:
    outcome = Outcome(entry)
    keys = [RunKey(*outcome.key, name, seed) for name in entry["algorithms"] for seed in seeds]

    def read(key: RunKey) -> Record | None:
        try:
            return store.read_run(key)
        except DamagedFile as damage:
            outcome.damaged += [str(damage)] * (str(damage) not in outcome.damaged)
            return None

    def sets() -> Any:
        return (record.F for record in map(read, sorted(keys)) if record and len(record.F))

    try:
        known = entry["front_known"]
        outcome.yardstick = store.read_yardstick(*outcome.key) if known else pooled_yardstick(sets)
    except DamagedFile as damage:  # the runs carry their scores, so only the plots lose their scale
        outcome.damaged.append(str(damage))
    m = entry["n_obj"]
    yardstick = outcome.yardstick or Yardstick(np.zeros((1, m)), np.zeros(m), np.ones(m))
    for record in filter(None, map(read, keys)):
        if record.error is None and not record.curve:
            record.score(yardstick, entry["pop_size"])
        outcome.n_points[record.key] = len(record.F)
        record.X, record.F = np.empty((0, 0)), _sample(record.F, -(-MOST_LINES // len(seeds)))
        outcome.records.append(record)
    return outcome


def _sample(F: NDArray, n: int) -> NDArray:
    return F[np.linspace(0, len(F) - 1, min(n, len(F))).astype(int)]
