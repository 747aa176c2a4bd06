"""A stored study, scored."""

import os
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from .report import summary
from .report.text import Table, printable
from .running.trial import Record, RunKey
from .scoring.outcomes import Outcome, read_outcome
from .storage.store import Store


class Study:
    """What `compare` and `load_study` return.

    Attributes
    ----------
    folder
        Where it is stored.
    runs
        One dict per run, as in `runs.csv`, ready for `pandas.DataFrame`.
    errors
        The rows of the runs that raised, each with its `traceback`.
    verdict
        The outcome in a sentence.
    """

    def __init__(self, folder: str | os.PathLike) -> None:
        self._store = Store(folder)
        self._manifest = self._store.read_manifest()
        seeds = self._manifest["seeds"]
        self._outcomes = [read_outcome(self._store, entry, seeds) for entry in self._manifest["instances"]]
        self._metrics: list[str] = self._manifest["metrics"]
        self._keep_alive: Any = None
        self.folder: Path = self._store.folder
        pairs = [(outcome, record) for outcome in self._outcomes for record in outcome.records]
        self.runs = [self._row(*pair) for pair in pairs]
        self.errors = [
            self._row(o, record) | {"traceback": record.error} for o, record in pairs if record.error
        ]
        self.verdict = summary.verdict(self._outcomes, self._metrics[0])

    def table(self, metric: str | None = None) -> str:
        """The medians of a score as plain text; by default of the one behind the verdict."""
        if metric is not None and metric not in summary.TITLES:
            raise ValueError(f"metric must be one of {', '.join(summary.TITLES)}, not {metric!r}")
        return summary.score_table(self._outcomes, metric or self._metrics[0]).as_text()

    def solutions(self, problem: str, n_obj: int, algorithm: str, seed: int) -> tuple[NDArray, NDArray]:
        """X and F of the points on which a run was scored."""
        key = RunKey(problem, int(n_obj), algorithm, int(seed))
        record = self._store.read_run(key)
        if record is None or record.error:
            raise ValueError(f"the study has no finished run {tuple(key)}: see its `runs`")
        return record.X, record.F

    def __str__(self) -> str:
        notes = summary.caveats(self._outcomes, self._manifest["seeds"])
        return "\n".join([self.table(), "", *map(printable, [*notes, self.verdict])])

    def _tables(self) -> list[Table]:
        metrics = [metric for metric in self._metrics if summary.contests_of(self._outcomes, metric)]
        if not metrics:
            return []
        scores = [summary.score_table(self._outcomes, metric) for metric in metrics]
        return [
            summary.ranking_table(self._outcomes, metrics),
            *scores,
            summary.effect_table(self._outcomes, metrics[0]),
        ]

    def _row(self, outcome: Outcome, record: Record) -> dict[str, Any]:
        n_points = outcome.n_points[record.key]
        return {
            **record.key._asdict(),
            "status": "error" if record.error else "ok" if n_points else "infeasible",
            "evaluations": record.evaluations[-1] if record.evaluations else None,
            "n_points": n_points,
            **{metric: record.scores.get(metric) for metric in self._metrics},
            "hv_exact": outcome.exact,
        }


def load_study(folder: str | os.PathLike) -> Study:
    """Open a stored study, without changing it."""
    return Study(folder)
