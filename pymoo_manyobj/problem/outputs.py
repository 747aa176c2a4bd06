"""The quick way from what a running problem reports to `Solutions`, without a table of trials."""

import copy
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.population import Population

from ..kernels.failures import FailureScreen
from ..space.solutions import Solutions, violation
from ..space.variables import Variables
from ..trials.populations import check_evaluated, population_trials
from ..trials.trials import Trials, objects

OUTPUTS = ["F", "G", "H"]
NOT_EXTRAS = ("X", "F", "G", "H", "CV")


class OutputReader:
    """Reads results, and judges which have failed or lie outside the bounds.

    A penalty shows only beside other values. So results are read as they come, and `screened` as a group.
    """

    def __init__(self, problem: Any, variables: Variables) -> None:
        self.widths = {"F": problem.n_obj, "G": problem.n_ieq_constr, "H": problem.n_eq_constr}
        self.variables = variables
        self.screen = FailureScreen(problem.n_obj)

    def from_arrays(self, codes: NDArray, out: dict[str, Any]) -> Solutions:
        """From the dictionary that `Problem.evaluate` returns for these points."""
        n = len(codes)
        if "X" in out:  # the problem has moved its points
            codes = self.variables.encode(out["X"], 'out["X"]')
            if len(codes) != n:
                raise ValueError(f'out["X"] has {len(codes)} rows for {n} points: set it for every point')
        # pymoo's wrappers that turn constraints into something else remove G and H.
        GH = np.concatenate([out.get(key, np.empty((n, 0))) for key in ("G", "H")], axis=1)
        return self._solutions(codes, out["F"], GH, out.get("CV"), _extras_by_row(out, n), born=0)

    def from_population(self, pop: Population, born: int = 0) -> Solutions:
        trials = population_trials(pop, self.widths)
        check_evaluated(pop, ~trials.has_outputs, self.widths)
        return self.from_trials(trials, self.variables.encode(trials.X, "the population's X"), born)

    def from_trials(self, trials: Trials, codes: NDArray, born: int = 0) -> Solutions:
        """For trials that bring this problem's outputs."""
        out = trials.outputs
        GH = np.concatenate([out["G"], out["H"]], axis=1)
        return self._solutions(codes, out["F"], GH, out["CV"], objects(trials.extras), born)

    def screened(self, solutions: Solutions, learns: bool = True) -> Solutions:
        """With an infinite violation for failed evaluations. If it `learns`, the others count as ordinary."""
        failed = (self.screen if learns else copy.deepcopy(self.screen)).failed(solutions.F)
        if not np.count_nonzero(failed):
            return solutions
        return replace(solutions, cv=np.where(failed, np.inf, solutions.cv))

    def judged_by_bounds(self, solutions: Solutions, rows: NDArray | bool = True) -> Solutions:
        """Those of the `rows` that lie outside the bounds become infeasible, so that they only teach."""
        excess = np.where(rows, self.variables.excess(solutions.X), 0.0)
        return replace(solutions, cv=solutions.cv + excess) if excess.any() else solutions

    def is_outside(self, codes: NDArray) -> NDArray:
        return self.variables.excess(codes) > 0

    def violations(self, solutions: Solutions) -> NDArray:
        """What the objectives and constraints say, whatever `cv` does."""
        return np.where(self.screen.failed(solutions.F), np.inf, violation(solutions.GH, self.widths["G"]))

    def _solutions(
        self, codes: NDArray, F: NDArray, GH: NDArray, own_cv: Any, extras: NDArray, born: int
    ) -> Solutions:
        F = np.ascontiguousarray(F, dtype=float)
        GH = np.asarray(GH, dtype=float)
        cv = violation(GH, self.widths["G"], own_cv)
        zeros = np.zeros(len(codes), dtype=np.int64)
        return Solutions(codes, F, GH, cv, zeros + born if born else zeros, zeros, extras)


def _extras_by_row(out: dict[str, Any], n: int) -> NDArray:
    extras = np.empty(n, dtype=object)
    columns = {key: _per_row(key, value, n) for key, value in out.items() if key not in NOT_EXTRAS}
    if columns:
        extras[:] = [{key: column[i] for key, column in columns.items()} for i in range(n)]
    return extras


def _per_row(key: str, value: NDArray, n: int) -> Any:
    if value.ndim == 0:
        return [value[()]] * n
    if len(value) != n:
        warnings.warn(f"out[{key!r}] is not set for every point, so it is left out", stacklevel=1)
        return [None] * n
    return value
