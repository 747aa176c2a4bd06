"""One run, with its solutions as CSV, a plot and a summary."""

import contextlib
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ..decision.landmarks import corners, knee
from ..plots.labels import TITLES, numbered_objectives, printable, short
from ..plots.results import plot_parallel
from ..problems.reference_front import hypervolume_is_exact
from ..tables import csv_text
from .plan import Instance, Plan
from .report.figures import rendered
from .report.text import Table
from .running.dispatch import Dispatcher
from .running.trial import Task
from .storage.record import Record, RunKey
from .storage.store import file_name, refresh, write_atomically

FIGURE_INCHES = (10, 4.5)
LONGEST_TITLE = 90  # characters that fit above the plot


def run_once(plan: Plan, folder: Path, timeout: float | None = None) -> tuple[str, bool]:
    """Returns the summary or the traceback, and whether the run ended without an error."""
    [instance] = plan.instances
    [algorithm] = instance.algorithms
    [seed] = plan.seeds
    key = RunKey(*instance.key, algorithm, seed)
    dispatcher = Dispatcher(jobs=1, timeout=timeout)
    run_inputs = dispatcher.run_inputs(instance, algorithm)
    task = Task(key, run_inputs, instance.evaluations, instance.pop_size, instance.reference_front)
    folder.mkdir(parents=True, exist_ok=True)  # now, so that a bad folder costs no evaluation
    with dispatcher.records([task]) as records:
        [record] = records
    if record.error:
        return record.error, False

    lines = [f"{printable(key.title)}: {len(record.F)} solutions from {record.evaluations[-1]:,} evaluations"]
    lines += [f"warning: {printable(warning)}" for warning in record.warnings]
    if len(record.F) == 0:
        return "\n".join([*lines, "Nothing feasible was found, so no file is written."]), True

    objectives = instance.objectives
    names = list(objectives.names or numbered_objectives(key.n_obj))
    marks = {"corners": corners(record.F), "knee": np.array([knee(record.F)])}
    stem = folder / file_name(algorithm, *instance.key, seed, instance.evaluations, instance.pop_size)
    solutions = _write_solutions(stem, _solutions_csv(record, names).encode())
    refresh(stem.with_suffix(".png"), _plot(record, instance, marks))
    lines += [_score_line(record, instance, metric) for metric in plan.metrics if metric in record.scores]
    lines += ["", _landmark_table(objectives.measured(record.F), names, marks).as_text(), ""]
    return "\n".join([*lines, f"Solutions: {solutions}", f"Plot: {stem}.png"]), True


def _write_solutions(stem: Path, data: bytes) -> Path:
    """Under a new name if a file of that name holds anything else, since the user may have added to it."""
    path, n_copies = stem.with_suffix(".csv"), 1
    while path.exists():
        with contextlib.suppress(PermissionError):  # a spreadsheet has it open
            if path.read_bytes() == data:
                return path
        n_copies += 1
        path = stem.with_name(f"{stem.name}-{n_copies}.csv")
    write_atomically(path, data)
    return path


def _score_line(record: Record, instance: Instance, metric: str) -> str:
    title = TITLES[metric]
    if metric == "hv" and not hypervolume_is_exact(record.key.n_obj, instance.pop_size):
        title += " (estimate)"
    return f"{title}: {record.scores[metric]:.4g}"


def _landmark_table(F: NDArray, names: list[str], marks: dict[str, NDArray]) -> Table:
    table = Table("The knee and the corners, by row from 0", ["", "row", *names])
    for role, rows in (("knee", marks["knee"]), ("corner", marks["corners"])):
        for row in rows:
            table.rows.append([role, str(row), *(f"{value:.4g}" for value in F[row])])
    return table


def _solutions_csv(record: Record, names: list[str]) -> str:
    columns = record.columns(names)
    return csv_text(list(columns), zip(*(column.tolist() for column in columns.values()), strict=True))


def _plot(record: Record, instance: Instance, marks: dict[str, NDArray]) -> bytes:
    figure = Figure(FIGURE_INCHES, layout="constrained")
    ax = plot_parallel(
        record.F, names=instance.objectives.axis_names(), highlight=marks, ax=figure.add_subplot()
    )
    ax.set_title(short(record.key.title, LONGEST_TITLE), parse_math=False)
    return rendered(figure, "png")
