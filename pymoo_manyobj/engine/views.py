"""pymoo's `Population` attributes, and what the user does to `pop`."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.population import Population

from .. import checks
from ..problem.outputs import OutputReader
from ..space.point_keys import point_keys
from ..space.solutions import Solutions
from .run import Run

POP, OFF, OPTIMUM, RESULT = "pop", "off", "optimum", "result"
NEEDS_A_SOUND_ONE = "pop must hold an individual whose evaluation has not failed"


class Views:
    """A `Population` costs more to build than a generation does, so each is built when someone looks."""

    def __init__(self, run: Run, reader: OutputReader) -> None:
        self.run = run
        self.reader = reader
        self.built: dict[str, Population] = {}

    def __getstate__(self) -> dict[str, Any]:
        """A copy keeps the result, which was costly to choose."""
        result = self.get(RESULT)
        return vars(self) | {"built": {} if result is None else {RESULT: result}}

    def get(self, name: str, source: Callable[[], Any] | None = None) -> Population | None:
        """`source` gives the solutions, if the view has to be built."""
        view = self.built.get(name)
        if view is None and source is not None:
            view = self.built[name] = self.run.population(source())
        return view

    def clear(self) -> None:
        self.built = {}

    def assigned(self, pop: Population, born: int) -> Solutions:
        assigned = self._read(pop, born)
        if assigned.failed.all():
            raise ValueError(NEEDS_A_SOUND_ONE)
        return self._inside_box(assigned)

    def edited(self, members: Solutions, born: int) -> tuple[Solutions, NDArray]:
        """The members as `pop` shows them now, and the rows that the user has changed."""
        shown = self._read(self.built[POP], born)
        rows = _edited_rows(members, shown)
        members = replace(members, extras=shown.extras)  # users keep notes on individuals
        if len(rows) == 0:
            return members, rows
        edited = self._inside_box(self._with_fresh_violation(shown.take(rows), members.take(rows)))
        if edited.failed.all() and len(rows) == len(shown):
            raise ValueError(NEEDS_A_SOUND_ONE)
        order = np.arange(len(shown))
        order[rows] = len(shown) + np.arange(len(rows))
        return (members + edited).take(order), rows

    def _read(self, pop: Population, born: int) -> Solutions:
        return self.reader.screened(self.reader.from_population(pop, born))

    def _with_fresh_violation(self, edited: Solutions, before: Solutions) -> Solutions:
        """An individual keeps its CV when its G is edited, so an unchanged one is worked out again."""
        is_stale = edited.cv == before.cv
        return replace(edited, cv=np.where(is_stale, self.reader.violations(edited), edited.cv))

    def _inside_box(self, solutions: Solutions) -> Solutions:
        run = self.run
        if not run.variables.numeric:
            return solutions
        return replace(solutions, X=checks.inside_box("pop", solutions.X, run.xl, run.xu))


def _edited_rows(before: Solutions, after: Solutions) -> NDArray:
    """The rows in which a view, read back, no longer shows what it was made from."""
    moved = point_keys(before.X) != point_keys(after.X)
    old_values = np.column_stack([before.F, before.GH, before.cv])
    new_values = np.column_stack([after.F, after.GH, after.cv])
    same = (old_values == new_values) | (np.isnan(old_values) & np.isnan(new_values))
    return np.flatnonzero(moved | ~same.all(axis=1))
