"""One run, with its solutions as CSV, a plot and a summary."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ..decision.landmarks import corners, knee
from ..plots.drawing import short
from ..plots.results import plot_parallel
from ..problems.yardstick import hypervolume_is_exact
from .plan import Plan
from .report.figures import as_png
from .report.summary import TITLES
from .report.text import Table, as_csv, printable
from .running.trial import RunKey, Task, perform
from .storage.store import file_name, write_atomically


def run_once(plan: Plan, folder: Path) -> tuple[str, bool]:
    """Returns the summary or the traceback, and whether the run ended without raising."""
    [instance], [seed] = plan.instances, plan.seeds
    [algorithm], (problem, m) = instance.algorithms, instance.key
    stem = folder / file_name(algorithm, problem, m, seed, instance.evaluations, instance.pop_size)
    folder.mkdir(parents=True, exist_ok=True)
    key, payload = RunKey(problem, m, algorithm, seed), (instance.problem, instance.algorithms[algorithm])
    record = perform(Task(key, payload, instance.evaluations, instance.pop_size, instance.yardstick))
    if record.error:
        return record.error, False
    title = printable(f"{algorithm} on {problem}, {m} objectives, seed {seed}")
    lines = [f"{title}: {len(record.F)} solutions from {record.evaluations[-1]:,} evaluations"]
    lines += [f"warning: {printable(warning)}" for warning in record.warnings]
    if len(record.F) == 0:
        return "\n".join([*lines, "Nothing feasible was found, so no file is written."]), True
    for metric in filter(record.scores.__contains__, plan.metrics):
        estimated = metric == "hv" and not hypervolume_is_exact(m, instance.pop_size)
        lines.append(f"{TITLES[metric]}{' (estimate)' * estimated}: {record.scores[metric]:.4g}")

    given = getattr(instance.problem, "objective_names", None)
    names = [f"f{k + 1}" for k in range(m)] if given is None else [str(name) for name in given]
    marks = {"corners": corners(record.F), "knee": np.array([knee(record.F)])}
    roles = [("knee", marks["knee"][0]), *(("corner", row) for row in marks["corners"])]
    rows = [[role, str(row), *(f"{value:.4g}" for value in record.F[row])] for role, row in roles]
    lines += ["", Table("The knee and the corners, by row from 0", ["", "row", *names], rows).as_text(), ""]

    header = [*(f"x{j + 1}" for j in range(record.X.shape[1])), *names]
    write_atomically(stem.with_suffix(".csv"), as_csv(header, np.c_[record.X, record.F].tolist()).encode())
    figure = Figure((10, 4.5), layout="constrained")
    ax = plot_parallel(
        record.F, names=None if given is None else names, highlight=marks, ax=figure.add_subplot()
    )
    ax.set_title(short(title, 90), parse_math=False)
    write_atomically(stem.with_suffix(".png"), as_png(figure))
    return "\n".join([*lines, f"Solutions: {stem}.csv", f"Plot: {stem}.png"]), True
