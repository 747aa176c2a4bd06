"""Ways in which a part of the population may violate the constraints."""

import math

import numpy as np
from numpy.typing import NDArray

from ....engine.budget import cautious_progress
from ....engine.run import Run
from ....kernels.gain import gain_matrix
from ....kernels.scaling import spans
from ....problem.focus import WHOLE_FRONT, Focus
from ....space.solutions import Solutions
from ..settings import Settings

CHECK_EVERY = 5  # generations


class ShrinkingTolerance:
    """Violation that counts as none (Takahama and Sakai 2006), since new points seldom meet an equality.

    It starts at the first generation's median. Without it, the first points that happen to meet the
    equalities would take over the population, however far from the front they lie.
    """

    def __init__(self, settings: Settings) -> None:
        self._until = settings.tolerant_until
        self._first: float | None = None

    def now(self, run: Run, cv: NDArray) -> float:
        progress = cautious_progress(run.algorithm)
        if run.problem.n_eq_constr == 0 or progress >= self._until:
            return 0.0
        if self._first is None:
            self._first = float(np.median(cv))
        return self._first * (1 - progress / self._until) ** 2


class PushPullSearch:
    """Decides when a part of the population ignores the constraints, as in push-and-pull search (Fan 2019).

    The scouts cross infeasible barriers, and go on for as long as their objectives improve. In a long run
    on real variables they set out at once. Discrete constraints, such as a capacity, are seldom barriers,
    so there they wait until the feasible points are stuck. A short run sends them only while nothing is
    feasible.
    """

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._has_begun = False
        self._watch = Watch(self._settings)  # on the feasible points at first, and then on the scouts

    def is_on(self, run: Run) -> bool:
        if not self._has_begun or self._watch.idle >= self._settings.scouts_patience:
            return False
        return cautious_progress(run.algorithm) < self._settings.scouts_until

    def see_strict(self, run: Run, F: NDArray, cv: NDArray) -> None:
        """Take in the survivors of the strict rule."""
        if self._has_begun or run.problem.n_ieq_constr == 0:
            return
        least = cv.min()
        self._watch.see(F[cv == least], least, run.generation_share)
        has_time = _generations_left(run) >= self._settings.least_time_to_scout
        is_stuck = self._watch.idle >= self._settings.stuck_after
        if (has_time and run.variables.all_real) or (is_stuck and (has_time or least > 0)):
            self._has_begun = True
            self._watch = Watch(self._settings)

    def see_scouts(self, run: Run, F: NDArray) -> None:
        self._watch.see(F, 0.0, run.generation_share)


class FocusPushPullSearch:
    """With limits as a focus, scouts set out at once, since the region may lie beyond infeasible ground.

    They come back by half of the budget, or when they have left all feasible points of the region behind.
    """

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._reached = WHOLE_FRONT  # the limits for which they are no longer needed

    def is_on(self, run: Run) -> bool:
        focus = Focus.of(run.algorithm)
        if focus.limits is None or focus == self._reached:
            return False
        return cautious_progress(run.algorithm) < self._settings.focus_scouts_until

    def see(self, run: Run, strict: Solutions, scouts_cv: NDArray) -> None:
        focus = Focus.of(run.algorithm)
        if focus and scouts_cv.all() and not strict.cv.any() and focus.is_met_by(strict.F).all():
            self._reached = focus


class Watch:
    """Counts the generations since a group of points last advanced by a clear margin."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.idle = 0.0
        self._unchecked = 0.0
        self._mark: tuple[NDArray, float] | None = None  # the objectives and the violation at that time

    def see(self, F: NDArray, cv: float, pace: float) -> None:
        self._unchecked += pace
        if self._mark is not None and self._unchecked < CHECK_EVERY:
            return
        if self._mark is None or _has_advanced(*self._mark, F, cv, self._settings):
            self._mark = (F, cv)
            self.idle = 0.0
        else:
            self.idle += self._unchecked
        self._unchecked = 0.0


def _has_advanced(old_F: NDArray, old_cv: float, F: NDArray, cv: float, settings: Settings) -> bool:
    if old_cv > 0:
        return cv < (1 - settings.least_drop) * old_cv
    scale = spans(np.concatenate([old_F, F]))
    old, new = old_F / scale, F / scale
    # Points that only shift along the front lead by as much as they lag.
    lead = gain_matrix(new, rivals=old).min(axis=1).mean()
    lag = gain_matrix(old, rivals=new).min(axis=1).mean()
    return lead - lag > settings.least_advance


def _generations_left(run: Run) -> float:
    progress = cautious_progress(run.algorithm)
    return run.generations_done * (1 - progress) / progress if progress > 0 else math.inf
