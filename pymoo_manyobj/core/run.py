"""What an operator may know of the run that calls it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import budget
from .directions import checked_directions, directions_for


@dataclass
class Run:
    problem: Any
    rng: np.random.Generator
    algorithm: Any  # None when an operator is called by hand
    xl: NDArray
    xu: NDArray

    @property
    def progress(self) -> float:
        return budget.progress(self.algorithm)

    @property
    def keywords(self) -> dict[str, Any]:
        """What a stock operator must be called with: without `random_state` it is unseeded."""
        return {"random_state": self.rng, "algorithm": self.algorithm}

    def directions(self, own: NDArray | None, n_obj: int) -> NDArray:
        """An operator's `own` directions, or else the algorithm's, or else one per individual."""
        given = checked_directions(getattr(self.algorithm, "ref_dirs", None)) if own is None else own
        return directions_for(given, n_obj, getattr(self.algorithm, "pop_size", None) or 100)


class RunScoped:
    """An operator whose memory lasts for one run.

    Each run has a generator of its own, and that stays the same object through copying and pickling.
    """

    _rng: np.random.Generator | None = None
    _last_call = (0, 0)

    def enter(self, run: Run, n_obj: int) -> None:
        n_gen = getattr(run.algorithm, "n_gen", None) or 0
        if run.rng is not self._rng or n_obj != self._last_call[0] or n_gen < self._last_call[1]:
            self._reset(run, n_obj)
        self._rng, self._last_call = run.rng, (n_obj, n_gen)

    def _reset(self, run: Run, n_obj: int) -> None:
        """Start from nothing."""
