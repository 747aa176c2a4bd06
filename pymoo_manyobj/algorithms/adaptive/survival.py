"""AdaptiveMOEA's survival."""

import math

import numpy as np
from numpy.typing import NDArray

from ... import checks
from ...engine.run import Run
from ...kernels.scaling import to_unit_box
from ...operators.survival import ArraySurvival
from ...problem.goals import Target
from ...space.solutions import Solutions
from .ranking.ranker import Ranker, interleaved
from .ranking.relaxation import FocusPushPullSearch, PushPullSearch, ShrinkingTolerance
from .settings import DEFAULTS, Settings


class AdaptiveSurvival(ArraySurvival):
    """Non-dominated sorting, and then thinning that aims at a large hypervolume, in any units.

    Feasible points come first. But in a long run with inequalities, four fifths of the places go to scouts,
    which ignore the constraints for as long as that improves the objectives. They cross infeasible barriers.
    With equalities, those places allow a violation that shrinks to nothing by half of the budget.

    It follows the `focus` of its algorithm, if that has one.

    Parameters
    ----------
    settings
        The tuned numbers, for experiments on the algorithm itself. They may change from release to release.
    """

    settings = DEFAULTS
    _follows_conflict = True

    def __init__(self, *, settings: Settings | None = None) -> None:
        super().__init__()
        self.settings = checks.optional("settings", settings, Settings) or DEFAULTS

    def _reset(self, run: Run, n_obj: int) -> None:
        self.ranker = Ranker(n_obj, self.settings)
        # Infeasible points have a range of their own, and are there to explore.
        self._relaxed_ranker = Ranker(n_obj, self.settings, converges_first=False)
        self._tolerance = ShrinkingTolerance(self.settings)
        self._scouting = PushPullSearch(self.settings)
        self._focus_scouting = FocusPushPullSearch(self.settings)

    def select(self, run: Run, solutions: Solutions, n: int) -> NDArray:
        self.enter(run, solutions.F.shape[1])
        if run.algorithm is None or not solutions.cv.any():
            return super().select(run, solutions, n)
        sound = np.flatnonzero(~solutions.failed)
        if len(sound) <= n:
            return super().select(run, solutions, n)
        is_scouting = self._scouting.is_on(run)
        tolerance = self._tolerance.now(run, solutions.cv[sound])
        if is_scouting or self._focus_scouting.is_on(run):
            tolerance = math.inf
        n_strict = math.ceil(self.settings.strict_share * n) if tolerance > 0 else n
        strict = super().select(run, solutions, n_strict)
        self._scouting.see_strict(run, solutions.F[strict], solutions.cv[strict])
        if n_strict == n:
            return strict
        others = np.setdiff1d(sound, strict)
        relaxed = others[self._select_relaxed(run, solutions.take(others), n - n_strict, tolerance)]
        if is_scouting:
            self._scouting.see_scouts(run, solutions.F[relaxed])
        self._focus_scouting.see(run, solutions.take(strict), solutions.cv[relaxed])
        return interleaved(strict, relaxed)

    def _choose(self, run: Run, feasible: Solutions, n: int) -> NDArray:
        return with_targets(run, feasible.F, self.ranker.best(run, feasible.F, n))

    def _select_relaxed(self, run: Run, solutions: Solutions, n: int, tolerance: float) -> NDArray:
        excused = np.flatnonzero(solutions.cv <= tolerance)
        others = np.argsort(solutions.cv, kind="stable")[len(excused) :]
        if len(excused):
            excused = excused[self._relaxed_ranker.best(run, solutions.F[excused], min(n, len(excused)))]
        return np.concatenate([excused, others])[:n]


def with_targets(run: Run, F: NDArray, rows: NDArray) -> NDArray:
    """`rows`, with the best point for each `Target` in the place of the last if it is missing.

    Elsewhere a hair's gain is not worth a great loss, but a target is there to be met.
    """
    for k, goal in enumerate(run.specification.goals if run.algorithm else ()):
        if isinstance(goal, Target):
            best = np.lexsort((to_unit_box(F).sum(axis=1), F[:, k]))[0]
            rows = rows if best in rows or len(rows) < 2 else np.insert(rows[:-1], 1, best)
    return rows
