"""A journal as arrays."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...problem.specification import Specification
from ...problem.statement import stated_specification
from ...space.json_values import from_json
from ...space.variables import as_array, fits_float
from ...tables.frames import is_missing
from ...trials.measurements import BOOKKEEPING, ERROR
from ...trials.trials import Trials
from ..inspection.fingerprint import CLASS
from .entries import trials_of
from .file import read_entries, read_header


@dataclass
class Journal:
    """A view of a journal's trials as arrays. See `read_journal`."""

    X: NDArray
    F: NDArray
    G: NDArray
    H: NDArray
    CV: NDArray
    failed: NDArray
    errors: list[str | None]
    extras: dict[str, NDArray]
    seconds: NDArray
    problem: str
    objective_names: list[str] | None
    statement: dict[str, Any] | None = None  # of a `DesignProblem`, as its last run had it
    _trials: Trials | None = field(default=None, repr=False)

    def __len__(self) -> int:
        return len(self.F)

    def specification(self) -> Specification:
        """As its last run stated it, without the constraints that were functions."""
        widths = {"F": self.F.shape[1], "G": self.G.shape[1], "H": self.H.shape[1]}
        return stated_specification(widths, self.objective_names, self.statement)

    def trials(self) -> Trials:
        """A `Journal` that 0.3.0 pickled has only its arrays."""
        if self._trials is not None:
            return self._trials
        extras = [
            {name: column[row] for name, column in self.extras.items() if not is_missing(column[row])}
            | ({ERROR: error} if error else {})
            for row, error in enumerate(self.errors)
        ]
        outputs = {"F": self.F, "G": self.G, "H": self.H, "CV": self.CV}
        is_done = np.ones(len(self), dtype=bool)
        return Trials("the journal", self.X, extras, outputs, is_done, ~is_done, self.seconds)


def read_journal(path: str | os.PathLike) -> Journal:
    """Every evaluation that a run with `journal=` has stored. The run may still be going.

    Parameters
    ----------
    path
        The journal's file.

    Returns
    -------
    Journal
        It has a row for each evaluation, in the order in which they ended, in `X`, `F`, `G` and `H`, in
        `CV` (the constraint violation, which is 0 if feasible and inf if failed), in `failed`, in `errors`
        (the text of what went wrong under `minimize_async`, or None), in `seconds` (the run's clock, or NaN
        for an earlier result that came by `sampling=`), and in each array of the dict `extras`, which holds
        the problem's other outputs. `problem` is the name of the problem's class, and `objective_names`
        are its names for the objectives, or None.
    """
    header, trials = open_journal(path)
    verdicts = specification_in(header).judge(trials, are_own=True)
    return Journal(
        X=trials.X,
        F=verdicts.out["F"],
        G=verdicts.out["G"],
        H=verdicts.out["H"],
        CV=verdicts.cv,
        failed=verdicts.failed,
        errors=trials.errors,
        extras=_columns([{key: row[key] for key in row if key not in BOOKKEEPING} for row in trials.extras]),
        seconds=trials.seconds,
        problem=header["problem"][CLASS],
        objective_names=header["objective_names"],
        statement=from_json(header.get("statement")),
        _trials=trials,
    )


def open_journal(path: str | os.PathLike) -> tuple[dict[str, Any], Trials]:
    """Its header and its rows."""
    file = Path(path).expanduser()
    if not file.exists():
        raise FileNotFoundError(f"there is no journal {file}")
    header = read_header(file)
    if header is None:
        raise ValueError(f"{file} is empty: no run has started its journal there")
    return header, trials_of(read_entries(file).values(), header["widths"], str(path))


def specification_in(header: dict[str, Any]) -> Specification:
    widths = {key: header["widths"][key] for key in "FGH"}
    return stated_specification(widths, header["objective_names"], from_json(header.get("statement")))


def _columns(rows: list[dict[str, Any]]) -> dict[str, NDArray]:
    """A value that an evaluation lacks is NaN among numbers, and None among anything else."""
    columns = {}
    for name in dict.fromkeys(name for row in rows for name in row):
        present = as_array([row[name] for row in rows if name in row])
        if len(present) == len(rows):
            columns[name] = present
            continue
        filler = np.nan if present.dtype.kind in "biuf" and all(map(fits_float, present.flat)) else None
        columns[name] = np.full((len(rows), *present.shape[1:]), filler)
        columns[name][[name in row for row in rows]] = present
    return columns
