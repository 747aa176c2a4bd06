"""A regression that sees through the noise of a few thousand evaluations."""

import numpy as np
from numpy.typing import NDArray

from ..kernels.distances import squared_distances

N_BUMPS = 100
POINTS_PER_TERM = 4  # with fewer, the fit would follow the noise
RIDGE = 1e-5  # for each point
MOST_EXPONENT = 50.0  # keeps denormal numbers, which are very slow, out of the bumps


class Smoother:
    """A parabola in each variable, plus Gaussian bumps for the ways in which variables act together.

    `errors` is the variance of each output around the fit, noise included.
    """

    def __init__(self, X: NDArray, Y: NDArray) -> None:
        self._centre = X.mean(axis=0)
        self._mean = Y.mean(axis=0)
        centred = Y - self._mean
        # Variables that change the outputs most get the narrowest bumps.
        slopes = _ridge_fit(X - self._centre, centred / (centred.std(axis=0) + np.finfo(float).tiny))
        self._stretch = np.linalg.norm(slopes, axis=1)
        self._bumps = X[:: max(len(X) // N_BUMPS, 1)][:N_BUMPS] * self._stretch
        self._width = squared_distances(self._bumps, self._bumps).mean() or 1.0
        terms = self._terms(X)
        self._weights = _ridge_fit(terms, centred)
        residuals = centred - terms @ self._weights
        self.errors = np.square(residuals).sum(axis=0) / (len(X) - terms.shape[1])

    @staticmethod
    def least_points(n_var: int) -> int:
        return POINTS_PER_TERM * (1 + 2 * n_var + N_BUMPS)

    def __call__(self, X: NDArray) -> NDArray:
        return self._mean + self._terms(X) @ self._weights

    def _terms(self, X: NDArray) -> NDArray:
        exponents = squared_distances(X * self._stretch, self._bumps) / self._width
        bumps = np.exp(-np.minimum(exponents, MOST_EXPONENT))
        offsets = X - self._centre
        return np.hstack([np.ones((len(X), 1)), offsets, offsets**2, bumps])


def _ridge_fit(terms: NDArray, Y: NDArray) -> NDArray:
    gram = terms.T @ terms + RIDGE * len(terms) * np.eye(terms.shape[1])
    return np.linalg.solve(gram, terms.T @ Y)
