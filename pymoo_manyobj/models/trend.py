"""A smooth fit of some variables to the others."""

import numpy as np
from numpy.typing import NDArray

from ..kernels.compiled import deferred
from ..kernels.distances import squared_distances
from .likelihood import factorise

FIRST_LENGTH = 0.4  # times the diagonal of the unit cube: about the distance between two uniform points
FIRST_RIDGE = 0.1
LENGTHS, RIDGES = (0.02, 20.0), (1e-4, 1.0)  # the bounds of the search for better settings
LENGTH_STEP, RIDGE_STEP = 0.5, 1.0  # on a log scale
MOST_EXPONENT = 50.0  # keeps denormal numbers, which are very slow, out of the kernel


class Trend:
    """Kernel ridge regression on the unit cube, with a length for each input.

    The kernel is a Gaussian plus a linear one. The first follows bends among the points, and the second
    carries their slope on to places where there are none, where the first alone would fall back to the mean.

    `errors` holds each output's mean error when a point is left out of the fit. `unexplained` is their
    sum over that of a constant fit.
    """

    def __init__(self, inputs: NDArray, outputs: NDArray, lengths: NDArray, ridge: float) -> None:
        self.lengths = lengths
        self.ridge = ridge
        self._middle = inputs.mean(axis=0)
        self._centres = self._scaled(inputs)
        self._mean = outputs.mean(axis=0)
        centred = outputs - self._mean
        factor = factorise(_kernel(self._centres, self._centres), ridge)
        inverse_factor, _ = deferred("scipy.linalg.lapack").dtrtri(factor, lower=True)
        inverse_diagonal = np.square(inverse_factor).sum(axis=0)  # of the kernel matrix's inverse
        self._weights = inverse_factor.T @ (inverse_factor @ centred)
        self.errors = np.abs(self._weights / inverse_diagonal[:, None]).mean(axis=0)
        spread = np.abs(centred).mean(axis=0).sum()
        self.unexplained = self.errors.sum() / spread if spread > 0 else 1.0

    def __call__(self, inputs: NDArray) -> NDArray:
        return self._mean + _kernel(self._scaled(inputs), self._centres) @ self._weights

    def _scaled(self, inputs: NDArray) -> NDArray:
        return (inputs - self._middle) / self.lengths


def refitted(rng: np.random.Generator, inputs: NDArray, outputs: NDArray, last: Trend | None) -> Trend:
    """The better of a fit with the `last` settings and one with a random change to them."""
    n_inputs = inputs.shape[1]
    if last is None or len(last.lengths) != n_inputs:
        return Trend(inputs, outputs, np.full(n_inputs, FIRST_LENGTH * np.sqrt(n_inputs)), FIRST_RIDGE)
    lengths = np.clip(last.lengths * rng.lognormal(0, LENGTH_STEP, n_inputs), *LENGTHS)
    ridge = np.clip(last.ridge * rng.lognormal(0, RIDGE_STEP), *RIDGES)
    fits = Trend(inputs, outputs, last.lengths, last.ridge), Trend(inputs, outputs, lengths, ridge)
    return min(fits, key=lambda fit: fit.unexplained)


def _kernel(A: NDArray, B: NDArray) -> NDArray:
    return np.exp(-np.minimum(squared_distances(A, B), MOST_EXPONENT)) + A @ B.T
