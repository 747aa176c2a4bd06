"""Moving one row downhill in all objectives with SLSQP.

Each output is measured in *units* of its own slope, so that its scale does not matter to the solver.
"""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from .equalities import independent_rows, least_residuals
from .oracle import GradientFailure, succeeded
from .state import NOISE_WIDTH, LocalSearchState

MOST_PASSES = 3
MOST_ROUNDS = 4  # in a pass, each after more variables have come to rest on their bounds

# In units.
TOLERANCE = 1e-10  # SLSQP's, for the change of its objective and the violation of its constraints
MARGIN = 1e-9  # SLSQP meets inequalities only up to that tolerance, so it aims this far inside
FAILURE_HEIGHT = 1e3  # a failed point looks this far uphill, so that the line search backs away from it

# The least rate at which an objective is asked to fall, as a share of the fastest.
LEAST_RATE = 1e-3
LEAST_NOISY_RATE = 0.1  # a slower fall would be lost in the noise, and the point be refused as worse

MOST_IDLE_ITERATIONS = 2  # in a row, in which no output changes by more than noise
BISECTIONS = 10  # finds the end of the acceptable part of a step to a thousandth


def descend(state: LocalSearchState, headroom: NDArray, max_iterations: int) -> None:
    """Improve `state.best`. `headroom` is how far each objective is above the least that any row has.

    A pass over exact outputs that ends in convergence is all it takes. Otherwise noise and slopes are
    measured anew where the pass ended, and another follows while they bring gains.
    """
    for _ in range(MOST_PASSES):
        before = state.best
        state.survey()
        converged = _one_pass(state, headroom, max_iterations)
        gains = (before.values - state.best.values)[state.objectives]
        has_gained = (gains > NOISE_WIDTH * state.noise.level[state.objectives]).any()
        if not has_gained or (converged and not state.noise.matters.any()):
            return


def _one_pass(state: LocalSearchState, headroom: NDArray, max_iterations: int) -> bool:
    """Lower all objectives together, and then their sum. Returns whether the solver converged."""
    none = np.zeros(len(headroom))
    least_rate = LEAST_NOISY_RATE if state.noise.matters.any() else LEAST_RATE
    free: NDArray = np.empty(0, dtype=bool)  # no round has run yet
    for _ in range(MOST_ROUNDS):
        # An objective that rests on a bound cannot fall, and would hold back all the others.
        off_bounds = (state.best.u > 0) & (state.best.u < 1)
        if np.array_equal(off_bounds, free):
            break
        free = off_bounds
        sloped = state.measure_units(free)
        if sloped[state.objectives].any():
            rates = np.clip(headroom / state.units[state.objectives], least_rate, 1.0)
            rates = np.where(sloped[state.objectives], rates, 0.0)
            _Subproblem(state, free, sloped, rates / rates.max(), weights=none).solve(max_iterations)

    # That stops where one objective can fall no further, though others still may.
    free = np.ones(len(state.best.u), dtype=bool)
    sloped = state.measure_units(free)
    if not sloped[state.objectives].any():
        return True
    weights = sloped[state.objectives].astype(float)
    return _Subproblem(state, free, sloped, rates=none, weights=weights).solve(max_iterations)


class _Stalled(Exception):
    """The solver's steps are lost in the noise."""


@dataclass
class _Subproblem:
    """Minimise t + `weights`·f subject to f ≤ the best f + `rates`·t, and to the problem's constraints.

    The solver's vector z holds the `free` variables and then t.
    """

    state: LocalSearchState
    free: NDArray
    sloped: NDArray  # which outputs the free variables can change
    rates: NDArray
    weights: NDArray

    def __post_init__(self) -> None:
        self._origin = self.state.best
        self._iterate = self._origin
        self._n_idle = 0

    def solve(self, max_iterations: int) -> bool:
        """The state keeps the best point that is met. Returns whether the solver converged there."""
        try:
            converged = self._run_solver(max_iterations)
        except _Stalled:
            converged = True
        except (GradientFailure, np.linalg.LinAlgError):
            converged = False
        if converged:
            self.state.settle_on(self._iterate)
        if self.state.is_level_with_best(self._iterate):
            return converged
        if not self.state.is_acceptable(self._iterate):
            self._back_off()
        return False

    def _run_solver(self, max_iterations: int) -> bool:
        constraints = [self._inequalities(), *self._equalities()]
        t_bounds = (None, None) if self.rates.any() else (0, 0)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            result = minimize(
                self._objective,
                np.append(self._origin.u[self.free], 0.0),
                jac=self._gradient,
                bounds=[(0, 1)] * self.free.sum() + [t_bounds],
                constraints=constraints,
                method="SLSQP",
                options={"maxiter": max_iterations, "ftol": TOLERANCE},
            )
        self._iterate = self.state.point(self._u(result.x))
        return bool(result.success)

    def _objective(self, z: NDArray) -> float:
        return z[-1] + self.weights @ self._changes(z)[self.state.objectives]

    def _gradient(self, z: NDArray) -> NDArray:
        """SLSQP asks for this once in each iteration, at the point that its line search has accepted."""
        self._watch_progress(z)
        return np.append(self.weights @ self._slopes(z)[self.state.objectives], 1.0)

    def _inequalities(self) -> dict:
        """The objectives' limits and the problem's G, as functions that must not be negative."""
        state = self.state
        rows = slice(state.inequalities.stop)
        # No margin can be won from a constraint that the free variables do not change.
        margins = np.where(self.sloped, MARGIN * state.units + NOISE_WIDTH * state.noise.level, 0.0)
        room_in_constraints = -(margins + self._origin.values)[state.inequalities]
        room = np.concatenate([state.budget, room_in_constraints]) / state.units[rows]
        rates = np.concatenate([self.rates, np.zeros(len(room_in_constraints))])
        return {
            "type": "ineq",
            "fun": lambda z: room + rates * z[-1] - self._changes(z)[rows],
            "jac": lambda z: np.column_stack([-self._slopes(z)[rows], rates]),
        }

    def _equalities(self) -> list[dict]:
        """An independent set of the problem's H. The state still accepts only points that meet them all."""
        state = self.state
        H = self._origin.values[state.equalities]
        jacobian = state.jacobian(self._origin)[state.equalities][:, self.free]
        kept = independent_rows(jacobian, state.slope_errors(self.free)[state.equalities])
        if len(kept) == 0:
            return []
        targets = least_residuals(H, jacobian, kept) if state.is_feasible(self._origin) else np.zeros(len(H))
        rows = state.equalities.start + kept
        misses = (H - targets)[kept] / state.units[rows]
        constraint = {
            "type": "eq",
            "fun": lambda z: misses + self._changes(z)[rows],
            "jac": lambda z: np.column_stack([self._slopes(z)[rows], np.zeros(len(rows))]),
        }
        return [constraint]

    def _u(self, z: NDArray) -> NDArray:
        if not np.isfinite(z).all():
            raise GradientFailure
        u = self._origin.u.copy()
        u[self.free] = np.clip(z[:-1], 0, 1)  # SLSQP can pass a bound by a rounding error
        return u

    def _changes(self, z: NDArray) -> NDArray:
        """How far each output is above its value at the origin, in units."""
        values = self.state.point(self._u(z)).values
        if not succeeded(values):
            return np.full(len(values), FAILURE_HEIGHT)
        return (values - self._origin.values) / self.state.units

    def _slopes(self, z: NDArray) -> NDArray:
        jacobian = self.state.jacobian(self.state.point(self._u(z)))
        return jacobian[:, self.free] / self.state.units[:, None]

    def _watch_progress(self, z: NDArray) -> None:
        """SLSQP would spend all its iterations on noise, since it never meets its tolerance there."""
        previous, self._iterate = self._iterate, self.state.point(self._u(z))
        if self._iterate is self._origin or not self.state.noise.matters.any():
            return
        moved = np.abs(self._iterate.values - previous.values) > self.state.resolution
        self._n_idle = 0 if moved.any() else self._n_idle + 1
        if self._n_idle >= MOST_IDLE_ITERATIONS:
            raise _Stalled

    def _back_off(self) -> None:
        """The solver has ended at a point that cannot be used. Part of the way there may be of use."""
        near, far = self.state.best.u, self._iterate.u
        for _ in range(BISECTIONS):
            middle = (near + far) / 2
            if self.state.is_acceptable(self.state.point(middle)):
                near = middle
            else:
                far = middle
