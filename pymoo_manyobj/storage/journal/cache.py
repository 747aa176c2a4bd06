"""A journal outside a search: what it holds is not evaluated again, and what is evaluated goes in."""

import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...space.variables import Variables
from ..inspection.watch import ProblemWatch
from .recorder import Recorder


class EvaluationCache:
    """Its rows count as earlier results, so a search that shares the file is not charged for them."""

    def __init__(self, name: str | os.PathLike, problem: Any, variables: Variables) -> None:
        self._problem = problem
        self._variables = variables
        self._watch = ProblemWatch(problem)  # for what evaluations change, such as a count of calls
        self._watch.check(problem)
        self._recorder = Recorder(name)
        self._recorder.open(problem)
        self.writer = self._recorder.writer(variables, start_time=None)

    def stored_values(self, codes: NDArray) -> dict[int, NDArray]:
        """F, G and H side by side, for the rows that the journal has. Each entry answers only once."""
        id_by_row = self._recorder.find(codes, self._variables)
        entries = {row: self._recorder.unused[each] for row, each in id_by_row.items()}
        self._recorder.take(id_by_row.values())
        if len(entries) < len(codes):
            self._recorder.check_writable()
        return {row: np.array([*entry.f, *entry.g, *entry.h], dtype=float) for row, entry in entries.items()}

    def note_stored(self, ids: list[int]) -> None:
        is_first = not self._recorder.has_stored
        self._recorder.note_stored(ids)
        self._recorder.ignore_attributes(self._watch.learn(self._problem, thoroughly=is_first))

    def close(self) -> None:
        self._recorder.close()
