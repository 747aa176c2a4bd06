"""Turning what a problem or a user reports into `Solutions`."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.population import Population

from .. import checks
from ..kernels.compiled import deferred
from ..kernels.distances import squared_distances
from ..kernels.failures import FailureScreen
from .solutions import Solutions, violation

GRADIENTS = ("dF", "dG", "dH", "ddF", "ddG", "ddH")


class OutputReader:
    """Marks failed evaluations with an infinite violation."""

    def __init__(self, problem: Any) -> None:
        self.widths = {"F": problem.n_obj, "G": problem.n_ieq_constr, "H": problem.n_eq_constr}
        self.n_var = problem.n_var
        self._screen = FailureScreen(problem.n_obj)

    def from_arrays(self, X: NDArray, out: dict[str, Any], n_gen: int) -> Solutions:
        """From the dictionary that `Problem.evaluate` returns."""
        extras = np.empty(len(X), dtype=object)
        columns = {key: _per_row(key, value, len(X)) for key, value in out.items() if key not in self.widths}
        if columns:
            extras[:] = [{key: column[i] for key, column in columns.items()} for i in range(len(X))]
        return self._solutions(X, out["F"], np.concatenate([out["G"], out["H"]], axis=1), extras, n_gen)

    def from_population(self, pop: Population, n_gen: int) -> Solutions:
        X = checks.matrix("the population's X", [individual.X for individual in pop], self.n_var)
        F, G, H = (np.array([self._row(pop[i], i, key) for i in range(len(pop))]) for key in self.widths)
        extras = np.empty(len(pop), dtype=object)
        extras[:] = [
            individual.data | {key: value for key in GRADIENTS if np.size(value := individual.get(key))}
            for individual in pop
        ]
        return self._solutions(X, F, np.concatenate([G, H], axis=1), extras, n_gen)

    def is_evaluated(self, individual: Any) -> bool:
        return all(_size(individual.get(key)) > 0 for key, width in self.widths.items() if width)

    def _row(self, individual: Any, row: int, key: str) -> NDArray:
        value, width = individual.get(key), self.widths[key]
        if _size(value) == width:
            return np.array(value, dtype=float).reshape(width) if width else np.empty(0)
        if _size(individual.F) and np.isnan(np.array(individual.F, dtype=float)).all():
            return np.full(width, np.nan)
        raise ValueError(
            f"individual {row} has {_size(value)} values of {key}, but the problem has {width}: "
            f"evaluate it or set its {key}, with NaN for an evaluation that failed"
        )

    def _solutions(self, X: NDArray, F: NDArray, GH: NDArray, extras: NDArray, n_gen: int) -> Solutions:
        F, GH = np.ascontiguousarray(F, dtype=float), np.asarray(GH, dtype=float)
        cv = violation(GH, self.widths["G"])
        cv[self._screen.failed(F)] = np.inf
        return Solutions(X, F, GH, cv, np.full(len(X), n_gen), np.zeros(len(X), dtype=np.int64), extras)


def match_rows(told: NDArray, asked: NDArray, width: NDArray) -> NDArray:
    """For each told point, the asked point that it answers: users shuffle, round, drop and add rows."""
    if np.array_equal(told, asked):
        return np.arange(len(told))
    width = np.where(width > 0, width, 1.0)
    distance = squared_distances(told / width, asked / width)
    slots = distance.argmin(axis=1)
    rows, columns = deferred("scipy.optimize").linear_sum_assignment(distance)
    slots[rows] = columns
    return slots


def _size(value: Any) -> int:
    return 0 if value is None else int(np.size(value))


def _per_row(key: str, value: NDArray, n: int) -> Any:
    if value.ndim == 0:
        return [value[()]] * n
    if len(value) != n:
        warnings.warn(f"out[{key!r}] is not set for every point, so it is left out", stacklevel=1)
        return [None] * n
    return value
