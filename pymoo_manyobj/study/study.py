"""A stored study, scored."""

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from .. import checks
from ..plots.labels import printable
from ..progress_bar import progress_bar
from ..space.variables import Variables
from .report.caveats import caveats
from .report.methods import methods_paragraph
from .report.summary import verdict
from .report.tables import score_table
from .scoring.analysis import Analysis, read_analysis
from .scoring.choices import find_indicator, revised
from .scoring.outcomes import Outcome, algorithms_of, instances_of, read_outcome
from .storage.record import Record, RunKey
from .storage.store import Store

if TYPE_CHECKING:
    import pandas


class Study:
    """The runs of a comparison and their scores, as `compare` and `load_study` return them.

    Parameters
    ----------
    folder
        Where the study is stored.

    Attributes
    ----------
    folder
        The same, as a `Path`.
    runs
        One dict per run, as in `runs.csv`.
    errors
        The rows of the runs that raised, crashed or ran out of time, each with its `traceback`.
    verdict
        The outcome in a sentence.
    """

    # By instance. `compare` sets them, as only they hold the actual options of a `Choice`.
    _variables: dict[tuple[str, int], Variables] | None = None
    _analysis = Analysis()

    def __init__(self, folder: str | os.PathLike) -> None:
        store = Store(folder)
        self._open(store, read_analysis(store), progress=False)

    @classmethod
    def _scored(cls, store: Store, analysis: Analysis, progress: bool) -> "Study":
        """The study in `store`, by another analysis than the stored one."""
        study = cls.__new__(cls)
        study._open(store, analysis, progress)
        return study

    def _open(self, store: Store, analysis: Analysis, progress: bool) -> None:
        self._store = store
        self._manifest = store.read_manifest()
        self._analysis = analysis
        self._metrics: list[str] = list(analysis.metrics or self._manifest["metrics"])
        self._outcomes = self._read(self._metrics, None, progress)
        self.folder: Path = store.folder
        self.runs: list[dict[str, Any]] = []
        self.errors: list[dict[str, Any]] = []
        for outcome in self._outcomes:
            for record in outcome.records:
                row = self._row(outcome, record)
                self.runs.append(row)
                if record.error:
                    self.errors.append(row | {"traceback": record.error})
        self.verdict = verdict(self._outcomes, self._metrics[0])

    def table(self, metric: str | None = None, *, at: float | None = None) -> str:
        """The average of a score for each instance and algorithm, with the tests against the baseline.

        Parameters
        ----------
        metric
            An indicator's name, such as "hv"; by default the one behind the verdict.
        at
            A smaller budget: a number of evaluations, or a share of each instance's budget, such as 0.5.
            Runs are recorded at every tenth of their budget, so it is rounded down to one.

        Returns
        -------
        str
            A table in plain text.
        """
        indicator = find_indicator(self._metrics[0] if metric is None else metric, self._analysis)
        outcomes = self._outcomes
        if at is not None:
            outcomes = self._read_again(at, [indicator.name])
            if not any(outcome.contest(indicator.name) for outcome in outcomes):
                raise ValueError(f"{indicator.title} is known only for the ends of these runs")
        elif indicator.measure and indicator.name not in self._metrics:
            outcomes = self._read([indicator.name], None, progress=False)
        return score_table(outcomes, indicator.name).as_text()

    def to_frame(self, *, at: float | None = None) -> "pandas.DataFrame":
        """Every score, with one row for each run, as the statistical tests see them.

        The columns are those of `runs`. A run that found nothing feasible has the worst infinity as every
        score, so its hypervolume is -inf where `runs` has 0. A run with an error has NaN.

        Parameters
        ----------
        at
            A smaller budget, as in `table`.

        Returns
        -------
        pandas.DataFrame
            The runs, by instance, algorithm and seed.
        """
        import pandas

        rows = []
        for outcome in self._outcomes if at is None else self._read_again(at):
            for record in outcome.records:
                scores = {metric: outcome.tested_score(record, metric) for metric in self._metrics}
                rows.append(self._row(outcome, record) | scores)
        if not rows:
            return pandas.DataFrame(columns=[*RunKey._fields, *self._metrics])
        return pandas.DataFrame(rows).astype(dict.fromkeys(self._metrics, float))

    def methods(self) -> str:
        """A paragraph for a paper: versions, seeds, budgets, settings, references and tests.

        Returns
        -------
        str
            Plain text, as in `methods.txt`.
        """
        outcomes = self._outcomes
        if not any(outcome.reference_front for outcome in outcomes):  # an earlier release's pickle has none
            outcomes = self._read(self._metrics, None, progress=False)
        return methods_paragraph(self._manifest, outcomes, self._metrics)

    def solutions(self, problem: str, n_obj: int, algorithm: str, seed: int) -> tuple[NDArray, NDArray]:
        """The points on which a run was scored.

        Parameters
        ----------
        problem, n_obj, algorithm, seed
            The run, as its row in `runs` names it.

        Returns
        -------
        X, F : ndarray
            The variables, of the type that the problem takes, and the objectives. A study stores no
            code, so an object of your own class comes back as a namespace of its attributes. The options
            of a `Choice` are the problem's own in the study that `compare` returns. F follows pymoo, so
            see `designs` for the real units of a `DesignProblem`.
        """
        record = self._finished_run(RunKey(problem, int(n_obj), algorithm, int(seed)))
        return record.X, record.F

    def designs(self, problem: str, n_obj: int, algorithm: str, seed: int) -> "pandas.DataFrame":
        """The same points as `solutions`, as a table by name.

        Parameters
        ----------
        problem, n_obj, algorithm, seed
            The run, as its row in `runs` names it.

        Returns
        -------
        pandas.DataFrame
            The variables and the objectives. A `DesignProblem` has all its measurements, in real units and
            natural signs, and a variable that does not apply is empty.
        """
        import pandas

        record = self._finished_run(RunKey(problem, int(n_obj), algorithm, int(seed)))
        columns = record.columns(self.objective_names(problem, n_obj))
        return pandas.DataFrame(columns).infer_objects()

    def _finished_run(self, key: RunKey) -> Record:
        record = self._store.read_run(key)
        if record is None or record.error:
            raise ValueError(f"the study has no finished run {tuple(key)}: see its `runs`")
        variables = (self._variables or {}).get((key.problem, key.n_obj))
        if variables and record.codes is not None:
            return replace(record, X=variables.decode(record.codes))
        return record

    def objective_names(self, problem: str, n_obj: int) -> list[str] | None:
        """What a problem calls the columns of its F.

        Parameters
        ----------
        problem, n_obj
            The instance, as the rows in `runs` name it.

        Returns
        -------
        list of str or None
            The problem's `objective_names`, if it has them.
        """
        for outcome in self._outcomes:
            if outcome.key == (problem, int(n_obj)):
                return outcome.entry["objective_names"]
        raise ValueError(f"the study has no problem {problem!r} with {n_obj} objectives: see its `runs`")

    def __str__(self) -> str:
        sentences = [*caveats(self._outcomes, self._manifest["seeds"]), self.verdict]
        return "\n".join([self.table(), "", *map(printable, sentences)])

    def __getstate__(self) -> dict[str, Any]:
        """Without the options, which may be objects that cannot be pickled."""
        return vars(self) | {"_variables": None}

    def _read(self, metrics: list[str], at: float | None, progress: bool) -> list[Outcome]:
        analysis = replace(self._analysis, metrics=tuple(metrics))
        entries, seeds = self._manifest["instances"], self._manifest["seeds"]
        n_runs = len(seeds) * sum(len(entry["algorithms"]) for entry in entries)
        with progress_bar("scores", n_runs, progress) as tick:
            return [read_outcome(self._store, entry, seeds, analysis, at, tick) for entry in entries]

    def _read_again(
        self, at: float, metrics: list[str] | None = None, progress: bool = False
    ) -> list[Outcome]:
        """The runs as they stood at a smaller budget."""
        if checks.positive("at", at, max(outcome.budget for outcome in self._outcomes)) == 1:
            raise ValueError(
                "at=1 is unclear: give a share below 1 or a number of evaluations, or leave it out"
            )
        outcomes = self._read(metrics or self._metrics, at, progress)
        if not any(outcome.finished() for outcome in outcomes):
            raise ValueError(
                f"no run was recorded at {at:g}. Runs are recorded at every tenth of their budget after "
                "their first generation, but releases up to 0.2.0 kept that only where no front was known"
            )
        return outcomes

    def _row(self, outcome: Outcome, record: Record) -> dict[str, Any]:
        n_points = outcome.n_points[record.key]
        return {
            **record.key._asdict(),
            "status": _status(record, n_points),
            "evaluations": record.evaluations[-1] if record.evaluations else None,
            "n_points": n_points,
            **{metric: record.scores.get(metric) for metric in self._metrics},
            "hv_exact": outcome.exact,
        }


def load_study(
    folder: str | os.PathLike,
    *,
    baseline: str | None = None,
    indicators: Any = None,
    average: str | None = None,
    correction: str | None = None,
    reference_front: Any = None,
    reference_point: Any = None,
    progress: bool = True,
) -> Study:
    """Open a stored study, without changing it and without running anything.

    Parameters
    ----------
    folder
        What was given to `compare` as `out`, or to the command as `--out`.
    baseline, indicators, average, correction, reference_front, reference_point
        As in `compare`. Those that are given take the place of the study's own.
    progress
        Whether to show a progress bar while these rescore the runs.

    Returns
    -------
    Study
        Its runs, their scores and the verdict.
    """
    choices = {
        "baseline": baseline,
        "indicators": indicators,
        "average": average,
        "correction": correction,
        "reference_front": reference_front,
        "reference_point": reference_point,
    }
    is_rescored = any(choice is not None for choice in choices.values())
    store = Store(folder)
    return Study._scored(store, stored_analysis(store, choices), progress and is_rescored)


def stored_analysis(store: Store, choices: dict[str, Any]) -> Analysis:
    """The study's own, with these changes."""
    entries = store.read_manifest()["instances"]
    return revised(read_analysis(store), algorithms_of(entries), instances_of(entries), files={}, **choices)


def _status(record: Record, n_points: int) -> str:
    if record.error:
        return "error"
    return "ok" if n_points else "infeasible"
