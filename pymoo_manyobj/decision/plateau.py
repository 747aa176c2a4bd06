"""A termination for a run that should go on for as long as it pays."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.termination import Termination

from .. import checks
from ..problem.specification import specification_of
from .explain.progress import LEVELLED_OFF, progress_in

LEAST_GENERATIONS = 20
LEAST_PER_VARIABLE, LEAST_EVALUATIONS = 5, 40  # among fewer, a quarter is easily without luck
GROWTH = 1.03  # of the evaluations between two looks
N_LOOKS = 2  # in a row, at which the run must have levelled off
PATIENCE = 0.5  # while nothing is feasible, the share of the evaluations that must have brought no progress


class Plateau(Termination):
    """Ends a run once its hypervolume has levelled off, by the rule of `explain`.

    That is when the last quarter of the evaluations has added less than `tolerance` of the hypervolume. While
    nothing is feasible, it is when the last half has lessened the least violation by less than that share. A
    run has at least 20 generations and 40 evaluations, and 5 evaluations for each variable, in each scenario.

    Parameters
    ----------
    tolerance
        The share, which is 1 % by default.
    n_max_evals
        A budget at which the run ends in any case.

    Examples
    --------
    >>> from pymoo.optimize import minimize
    >>> from pymoo_manyobj import AdaptiveMOEA, dtlz
    >>> res = minimize(dtlz(2, n_obj=4), AdaptiveMOEA(), Plateau(n_max_evals=50_000), seed=1)
    >>> res.algorithm.evaluator.n_eval < 50_000
    True
    """

    def __init__(self, tolerance: float = LEVELLED_OFF, *, n_max_evals: int | None = None) -> None:
        super().__init__()
        self.tolerance = checks.positive("tolerance", tolerance)
        if self.tolerance >= 1:
            raise ValueError(f"tolerance must be a share below 1, such as 0.01, not {tolerance!r}")
        self.n_max_evals = None if n_max_evals is None else checks.whole("n_max_evals", n_max_evals, 1)
        self._forget()

    def _forget(self) -> None:
        self._found: dict[bytes, tuple[NDArray, int]] = {}  # objectives, with the evaluations that they took
        self._violations: list[tuple[int, float]] = []
        self._last_count = self._last_look = self._n_level = 0

    def _update(self, algorithm: Any) -> float:
        n_eval, budget = algorithm.evaluator.n_eval, self.n_max_evals or math.inf
        if n_eval < self._last_count:  # another run
            self._forget()
        self._last_count = n_eval
        least = max(LEAST_EVALUATIONS, LEAST_PER_VARIABLE * algorithm.problem.n_var)
        conditions = specification_of(algorithm.problem).conditions
        self._note(algorithm, n_eval, conditions is None)
        least *= 1 if conditions is None else conditions.n_scenarios
        if algorithm.n_gen >= LEAST_GENERATIONS and n_eval >= max(least, GROWTH * self._last_look):
            self._last_look = n_eval
            self._n_level = self._n_level + 1 if self._gain(n_eval) < self.tolerance else 0
        return 1.0 if self._n_level >= N_LOOKS else min(n_eval / budget, 1.0)

    def _note(self, algorithm: Any, n_eval: int, counts_children: bool) -> None:
        """Under conditions, a child counts only once it has proved itself and is part of the result."""
        for population in [algorithm.opt, algorithm.off if counts_children else None]:
            if population is not None and len(population):
                F, violations = population.get("F", "cv")
                for f in F[(violations <= 0) & np.isfinite(F).all(axis=1)]:
                    self._found.setdefault(f.tobytes(), (f, n_eval))
                self._violations.append((n_eval, violations.min()))

    def _gain(self, n_eval: int) -> float:
        if self._found:
            F, times = map(np.array, zip(*self._found.values(), strict=True))
            return progress_in(F, times, n_eval, n_steps=4).last_quarter
        times, violations = np.transpose(self._violations)
        before = violations[times <= (1 - PATIENCE) * n_eval].min(initial=np.inf)
        return 1 - violations.min() / before if violations.min() < np.inf else 0.0
