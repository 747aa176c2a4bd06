"""AdaptiveMOEA's survival."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..core.budget import cautious_progress
from ..core.run import Run
from ..core.solutions import Solutions
from ..kernels.dominance import front_numbers, split_fronts
from ..kernels.gain import gain_matrix, prune_by_nearest_gain
from ..kernels.scaling import SmoothedRange
from .survival import ArraySurvival


class AdaptiveSurvival(ArraySurvival):
    """Non-dominated sorting, then pruning by nearest gain, on objectives that are scaled, blended and bent.

    With constraints, a quarter of the places go by strict feasibility. For the others, violation up
    to a tolerance counts as none (Takahama and Sakai 2006), so that the search can cross infeasible
    ground. The tolerance starts at the median violation and is 0 by half of the budget.
    """

    _nadir_rate = 0.1
    _blend = 0.005
    _pole = 1.3
    _corner_weight, _corner_greed = 200.0, 0.1
    _relaxed_until = 0.5

    def _reset(self, run: Run, n_obj: int) -> None:
        self._strict_range, self._relaxed_range = (SmoothedRange(n_obj, self._nadir_rate) for _ in range(2))
        self._first_tolerance: float | None = None

    def select(self, run: Run, solutions: Solutions, n: int) -> NDArray:
        self.enter(run, solutions.F.shape[1])
        tolerance = self._tolerance(run, solutions.cv)
        self._range = self._strict_range
        if tolerance == 0 or n >= len(solutions):
            return super().select(run, solutions, n)
        strict = super().select(run, solutions, -(-n // 4))
        if len(strict) == n:
            return strict
        rest = np.delete(np.arange(len(solutions)), strict)
        excused = replace(solutions, cv=np.where(solutions.cv <= tolerance, 0.0, solutions.cv)).take(rest)
        self._range = self._relaxed_range
        relaxed = rest[super().select(run, excused, n - len(strict))]
        rows = np.concatenate([strict, relaxed])
        standing = np.concatenate([np.arange(len(part)) / len(part) for part in (strict, relaxed)])
        return rows[np.lexsort((standing, solutions.failed[rows]))]

    def _tolerance(self, run: Run, cv: NDArray) -> float:
        if self._first_tolerance is None and (cv < np.inf).any():
            self._first_tolerance = float(np.median(cv[cv < np.inf]))
        if not self._first_tolerance or run.algorithm is None:
            return 0.0
        return (
            self._first_tolerance * max(1 - cautious_progress(run.algorithm) / self._relaxed_until, 0.0) ** 2
        )

    def _choose(self, run: Run, feasible: Solutions, n: int) -> NDArray:
        self._range.widen(feasible.F)
        F = self._range.scale(feasible.F)
        # α-dominance (Ikeda, Kita and Kobayashi 2001) removes points that win one objective by a hair and
        # lose the rest by far. The cap spares a point that opens up an objective whose range had collapsed.
        F += self._blend / F.shape[1] * np.minimum(F, 2.0).sum(axis=1, keepdims=True)
        fronts = front_numbers(F)
        safe, last = split_fronts(fronts, n)
        rows = np.concatenate([safe, last])
        gains = gain_matrix(self._bent(F[rows]), squared=True)
        gains[self._corners(F[rows], fronts[rows] == 0)] *= self._corner_weight
        if len(safe):
            contested = np.ascontiguousarray(gains[len(safe) :, len(safe) :])
            dropped = np.flatnonzero(prune_by_nearest_gain(contested, n - len(safe)) < 0)
            kept = np.delete(np.arange(len(rows)), len(safe) + dropped)
            rows, gains = rows[kept], gains.take(kept, axis=0).take(kept, axis=1)
        worth = prune_by_nearest_gain(gains, n)
        rows, worth = rows[worth >= 0], worth[worth >= 0]
        self._range.follow(feasible.F[rows[fronts[rows] == 0]])
        return rows[np.lexsort((-worth, fronts[rows]))]

    def _bent(self, F: NDArray) -> NDArray:
        """−log(pole − f), straight beyond the nadir. A gain is then a ratio of volumes, as in hypervolume."""
        inside = np.minimum(F, 1.0)
        return (F - inside) / (self._pole - 1) - np.log(self._pole - inside)

    def _corners(self, F: NDArray, eligible: NDArray) -> NDArray:
        """For each objective, the row that is best in the others. Losing these would shrink the range."""
        rows = np.flatnonzero(eligible)
        return rows[((1 + self._corner_greed) * F[rows].sum(axis=1, keepdims=True) - F[rows]).argmin(axis=0)]
