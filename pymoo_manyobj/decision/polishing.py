"""Moving solutions onto the true front with gradients."""

import contextlib
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import minimize

from .. import checks
from ..core.solutions import violation
from .gradients import AUTOGRAD, DIFFERENCES, GradientFailure, Oracle

MARGIN = 1e-9  # SLSQP meets constraints only up to rounding, so it aims this far inside
MOST_ROUNDS = 4


@dataclass(frozen=True)
class Polished:
    """What `polish` returns. The masks have one entry per row."""

    X: NDArray
    F: NDArray
    n_eval: int  # every point that the problem was called with, for gradients too
    gradient: str  # "autograd" or "finite differences"
    improved: NDArray
    failed: NDArray  # the row's value or gradient was NaN or inf or raised, so it is unchanged


def polish(problem: Any, X: ArrayLike, *, gradient: str = "auto", max_iterations: int = 50) -> Polished:
    """Move each row of `X` downhill in all objectives, to a locally Pareto-optimal point.

    A row changes only to a feasible point that is nowhere worse. Variables are taken as continuous.
    SLSQP first minimises t subject to f(x) ≤ f(x₀) + t·d, where d > 0 points away from the rows' ideal
    point. That stops where one objective cannot fall, so it then minimises their sum with none rising.

    Parameters
    ----------
    gradient
        "auto" tries autograd once and falls back to "finite differences", which an external
        simulator should be given at once; "autograd" insists.
    max_iterations
        For each SLSQP call, of which a row gets at most five.
    """
    xl, xu = checks.box(problem)
    X = checks.inside_box("X", checks.points("X", X, problem.n_var), xl, xu)
    max_iterations = checks.whole("max_iterations", max_iterations, 1)
    if gradient not in ("auto", AUTOGRAD, DIFFERENCES):
        raise ValueError(f"gradient must be 'auto', {AUTOGRAD!r} or {DIFFERENCES!r}, not {gradient!r}")
    oracle = Oracle(problem, xl, xu)
    start = oracle.values(X)
    failed = ~np.isfinite(start).all(axis=1)
    if gradient != DIFFERENCES:
        oracle.try_autograd(X[failed.argmin()])
    if gradient == AUTOGRAD and oracle.method != AUTOGRAD:
        raise ValueError("autograd cannot follow this problem: write it with pymoo.gradient.toolbox")
    moved, values, ideal = X.copy(), start.copy(), start[~failed].min(axis=0, initial=np.inf)
    for row in np.flatnonzero(~failed):
        descent = _Descent(oracle, X[row], start[row], max_iterations)
        try:
            descent.run((start[row] - ideal)[: problem.n_obj])
        except GradientFailure:
            failed[row] = np.array_equal(descent.best_x, X[row])
        moved[row], values[row] = descent.best_x, descent.best_values
    improved = (moved != X).any(axis=1)
    return Polished(moved, values[:, : problem.n_obj], oracle.n_eval, oracle.method, improved, failed)


class _Descent:
    """One row. Works on u in the unit box, and remembers the best acceptable point that it evaluates."""

    def __init__(self, oracle: Oracle, x: NDArray, values: NDArray, max_iterations: int) -> None:
        self.oracle, self.max_iterations, self.start = oracle, max_iterations, values
        self.best_x, self.best_values = x, values
        self.m, self.n_ieq = oracle.problem.n_obj, oracle.problem.n_ieq_constr
        self.width = oracle.xu - oracle.xl
        self.best_u = np.divide(x - oracle.xl, self.width, out=np.zeros_like(x), where=self.width > 0)
        self._values: dict[bytes, tuple[NDArray, NDArray]] = {self.best_u.tobytes(): (x, values)}
        self._jacobians: dict[bytes, NDArray] = {}
        self.units = np.ones(len(values))

    def run(self, headroom: NDArray) -> None:
        """`headroom` is how far each objective is above the best that any row has."""
        everything, free = self.width > 0, np.empty(0)
        for _ in range(MOST_ROUNDS):
            # An objective that rests on a bound cannot fall and would hold back all the others.
            inner = everything & (self.best_u > 0) & (self.best_u < 1)
            if np.array_equal(inner, free):
                break
            free, sloped = inner, self._measure(inner)
            slack = np.clip(headroom / self.units[: self.m], 1e-3, 1.0) * sloped
            self._solve(free, slack / (slack.max() or 1.0), np.zeros(self.m))
        self._solve(everything, np.zeros(self.m), self._measure(everything))

    def _measure(self, free: NDArray) -> NDArray:
        """Take each output's slope as its unit. Returns which objectives have a slope."""
        slopes = np.linalg.norm((self._jacobian(self.best_u) * self.units[:, None])[:, free], axis=1)
        self.units = np.where(slopes > 0, slopes, 1.0)
        return slopes[: self.m] > 0

    def _solve(self, free: NDArray, slack: NDArray, weights: NDArray) -> None:
        """Over the `free` variables, minimise t + weights·f subject to f ≤ the best f + slack·t."""
        if not (slack.any() or weights.any()):
            return
        fixed = self.best_u.copy()

        def full(z: NDArray) -> NDArray:
            u = fixed.copy()
            u[free] = z[:-1]
            return u

        def values(z: NDArray) -> NDArray:
            return self._scaled(full(z))

        def slopes(z: NDArray) -> NDArray:
            return self._jacobian(full(z))[:, free]

        split = self.m + self.n_ieq
        limits = np.r_[self.best_values[: self.m] / self.units[: self.m], np.full(self.n_ieq, -MARGIN)]
        slack, weights = (
            np.r_[slack, np.zeros(self.n_ieq)],
            np.r_[weights, np.zeros(len(self.units) - self.m)],
        )
        origin = self.best_values / self.units
        constraints = [
            {
                "type": "ineq",
                "fun": lambda z: limits + slack * z[-1] - values(z)[:split],
                "jac": lambda z: np.c_[-slopes(z)[:split], slack],
            },
            {
                "type": "eq",
                "fun": lambda z: values(z)[split:],
                "jac": lambda z: np.pad(slopes(z)[split:], ((0, 0), (0, 1))),
            },
        ]
        with warnings.catch_warnings(), contextlib.suppress(np.linalg.LinAlgError):
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            minimize(
                lambda z: z[-1] + weights @ (values(z) - origin),
                np.r_[fixed[free], 0.0],
                jac=lambda z: np.r_[weights @ slopes(z), 1.0],
                bounds=[(0, 1)] * free.sum() + [(None, None) if slack.any() else (0, 0)],
                constraints=constraints[: 1 + (split < len(self.units))],
                method="SLSQP",
                options={"maxiter": self.max_iterations, "ftol": 1e-10},
            )

    def _evaluated(self, u: NDArray) -> tuple[NDArray, NDArray]:
        if u.tobytes() not in self._values:
            if not np.isfinite(u).all():
                raise GradientFailure
            xl, xu = self.oracle.xl, self.oracle.xu
            x = np.where(u < 1e-12, xl, np.where(u > 1 - 1e-12, xu, xl + u * self.width))
            try:
                values = self.oracle.values(x[None])[0]
            except Exception as error:
                raise GradientFailure from error
            self._values[u.tobytes()] = x, values
            if self._is_better(values):
                self.best_u, self.best_x, self.best_values = u.copy(), x, values
        return self._values[u.tobytes()]

    def _is_better(self, values: NDArray) -> bool:
        m = self.m
        if not np.isfinite(values).all() or violation(values[None, m:], self.n_ieq)[0] > 0:
            return False
        change = (values - self.best_values) / self.units
        return bool((values <= self.start)[:m].all() and change[:m].sum() < 0)

    def _scaled(self, u: NDArray) -> NDArray:
        values = self._evaluated(u)[1]
        # A failed evaluation looks steeply uphill, so the line search backs away from it.
        return values / self.units if np.isfinite(values).all() else self.start / self.units + 1e3

    def _jacobian(self, u: NDArray) -> NDArray:
        if u.tobytes() not in self._jacobians:
            self._jacobians[u.tobytes()] = self.oracle.jacobian(*self._evaluated(u))
        return self._jacobians[u.tobytes()] / self.units[:, None]
