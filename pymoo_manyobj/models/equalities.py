"""A model of a problem's equality constraints, on which points are moved to where they hold."""

import numpy as np
from numpy.typing import NDArray

from ..kernels.distances import squared_distances

N_RECENT = 300  # points in a fit; its cost grows with the cube of this
MOST_CURVATURES = 200_000  # equalities × variables²; a larger model stays linear
CURVATURE_WEIGHT = 0.1  # a misfit is put down to the slopes before the curvatures
RIDGE = 1e-9
N_NEWTON_STEPS = 6
DAMPING = 1e-10  # lets redundant equalities through the solver
TINY = float(np.finfo(float).tiny)


class EqualityModel:
    """A quadratic function on the unit cube for each equality.

    Each fit changes it as little as will match the recent points, as in Powell's NEWUOA (2006). So it
    needs fewer points than it has terms, and keeps what it knew when all new points lie on H = 0.
    """

    def __init__(self, n_var: int, n_eq: int) -> None:
        self._constants = np.zeros(n_eq)
        self._slopes = np.zeros((n_eq, n_var))
        self._curvatures = np.zeros((n_eq, n_var, n_var)) if n_eq * n_var**2 <= MOST_CURVATURES else None
        self._X = np.empty((0, n_var))
        self._H = np.empty((0, n_eq))
        self._n_unfitted = 0

    @property
    def is_fitted(self) -> bool:
        return bool(self._slopes.any())

    def record(self, X: NDArray, H: NDArray) -> None:
        self._X = np.concatenate([self._X, X])[-N_RECENT:]
        self._H = np.concatenate([self._H, H])[-N_RECENT:]
        self._n_unfitted += len(X)
        if 2 * self._n_unfitted >= len(self._X):
            self._fit()
            self._n_unfitted = 0

    def projected(self, X: NDArray, movable: NDArray, known_X: NDArray, known_H: NDArray) -> NDArray:
        """Each row moved by the shortest Newton steps to where the model is 0, in the `movable` columns.

        The model is first shifted to be exact at the nearest of the known points.
        """
        nearest = squared_distances(X, known_X).argmin(axis=1)
        shifts = (known_H - self._values_and_slopes(known_X)[0])[nearest]
        free = np.tile(movable, (len(X), 1))
        for _ in range(N_NEWTON_STEPS):
            values, slopes = self._values_and_slopes(X)
            stepped = X - _shortest_steps(values + shifts, slopes, free)
            X = np.where(free, np.clip(stepped, 0.0, 1.0), X)
            free &= stepped == X  # a variable that has hit a bound stays there
        return X

    def _values_and_slopes(self, X: NDArray) -> tuple[NDArray, NDArray]:
        """Their shapes are (points, equalities) and (points, equalities, variables)."""
        values = self._constants + X @ self._slopes.T
        if self._curvatures is None:
            return values, np.broadcast_to(self._slopes, (len(X), *self._slopes.shape))
        bends = (X @ self._curvatures).transpose(1, 0, 2)
        return values + 0.5 * (bends * X[:, None, :]).sum(axis=2), self._slopes + bends

    def _fit(self) -> None:
        """The least change is a weighted sum of one polynomial kernel for each point."""
        centre = self._X.mean(axis=0)
        offsets = self._X - centre
        radius = np.sqrt(np.square(offsets).sum(axis=1).mean())
        if radius < RIDGE:
            return
        offsets /= radius
        products = offsets @ offsets.T
        kernel = 1 + products + RIDGE * np.eye(len(products))
        if self._curvatures is not None:
            kernel += CURVATURE_WEIGHT * products**2
        weights = np.linalg.solve(kernel, self._H - self._values_and_slopes(self._X)[0])
        slopes = weights.T @ offsets / radius
        constants = weights.sum(axis=0) - slopes @ centre
        if self._curvatures is not None:
            curvatures = 2 * CURVATURE_WEIGHT / radius**2 * (offsets.T * weights.T[:, None, :]) @ offsets
            self._curvatures = self._curvatures + curvatures
            slopes -= curvatures @ centre
            constants += 0.5 * curvatures @ centre @ centre
        self._slopes = self._slopes + slopes
        self._constants = self._constants + constants


def _shortest_steps(values: NDArray, slopes: NDArray, free: NDArray) -> NDArray:
    """For each point, the shortest step in its free variables that changes the linear model by `values`."""
    norms = np.linalg.norm(slopes, axis=2, keepdims=True)
    norms = np.where(norms > TINY, norms, np.inf)  # equalities come in any units, and may be constant
    normals = slopes * free[:, None, :] / norms
    gram = normals @ normals.transpose(0, 2, 1) + DAMPING * np.eye(normals.shape[1])
    multipliers = np.linalg.solve(gram, values[:, :, None] / norms)
    return (multipliers * normals).sum(axis=1)
