"""Results as a pandas data frame."""

import os
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.result import Result

from .. import checks
from ..problem.specification import specification_of
from ..space.variables import fits_float
from ..storage.journal.reading import Journal
from ..storage.sources import is_journal, is_path, judged, judged_population
from ..trials.tables import STATUS
from ..trials.trials import objects
from .designs.sources import as_problem
from .designs.whole import whole_designs

if TYPE_CHECKING:
    import pandas


def to_frame(
    source: "Result | Journal | str | os.PathLike | pandas.DataFrame", problem: Any = None
) -> "pandas.DataFrame":
    """A table with a row for each design, by name and in real units.

    Parameters
    ----------
    source
        The result of a run, whose rows are those of `res.X`. Or a journal or its file, whose rows are all
        its evaluations in the order in which they ended. With a `problem`, it may also be a data frame, or a
        CSV or .xlsx file.
    problem
        A problem, or the path of its TOML file, that judges each row as `suggest`, `explain` and `sampling=`
        would. The frame then has a column `status`, which is "used", "under way", "incomplete", "failed",
        "outside the bounds" or "left out".

    Returns
    -------
    pandas.DataFrame
        Its columns are the variables, the measurements and `feasible`, and for a journal also `failed` and
        `error`. If you have a column with one of those names, ours gets " (run)" added. A variable that does
        not apply is empty. A plain pymoo problem has x1, x2 and so on, its `objective_names` or f1, f2 and
        so on, its constraints as g1 and h1, and its other outputs.
    """
    problem = as_problem(problem)
    if isinstance(source, Result):
        verdicts = judged_population(source.opt, source.problem, problem)
    elif problem is not None or isinstance(source, Journal) or is_path(source):
        verdicts = judged(source, problem)
    else:
        raise TypeError(
            f"to_frame takes the result of a run or a journal, not {type(source).__name__}. "
            "A table needs its problem too"
        )
    added: dict[str, Any] = {"feasible": verdicts.feasible}
    if not isinstance(source, Result):
        added |= {"failed": verdicts.failed, "error": objects(verdicts.trials.errors)}
    if problem is not None:
        added[STATUS] = objects([status.value for status in verdicts.status])
        verdicts.warn()
    return frame_of(verdicts.columns(**added), verdicts.specification.with_option_none)


def frame_of(columns: Mapping[str, Any], with_option_none: Collection[str] = ()) -> "pandas.DataFrame":
    """pandas would turn the option None into NaN, and round a long whole number beside a gap."""
    import pandas

    def series(name: str, values: Any) -> Any:
        if np.ndim(values) > 1:
            return pandas.Series(list(values), dtype=object)
        if values.dtype != object:
            return values
        has_gap = any(value is None for value in values)
        is_kept = has_gap and (name in with_option_none or not all(map(fits_float, values)))
        return pandas.Series(values, dtype=object) if is_kept else pandas.Series(values).infer_objects()

    return pandas.DataFrame({name: series(name, values) for name, values in columns.items()})


def objectives_in(source: Any) -> tuple[NDArray, NDArray]:
    """The positions in `to_frame(source)` of the designs to choose among, and their objectives as in `F`.

    A table of objectives stands for itself.
    """
    if isinstance(source, Journal) or is_path(source):
        designs, rows, *_ = whole_designs(judged(source))
        if not designs.feasible.any():
            raise ValueError("the journal has no feasible design to choose")
        return rows[designs.feasible], designs.out["F"][designs.feasible]
    if isinstance(source, Result):  # pymoo gives the one design of a single objective without an axis
        source = source.F[None] if np.ndim(source.F) == 1 else source.F
    F = checks.objectives(source)
    return np.arange(len(F)), F


def costs_in(source: Any, measured: NDArray) -> NDArray:
    """A value for each objective as in `F`, from the real units of a `DesignProblem`."""
    if is_journal(source):
        return judged(source).specification.costs(measured)
    problem = getattr(source, "problem", None)
    return measured if problem is None else specification_of(problem).costs(measured)
