"""Models of one output, conditioned on evaluated points.

A quantile is named by its *shift*: the number of standard deviations that it lies above the median.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..kernels.compiled import deferred
from ..kernels.covariance import correlation
from ..kernels.distances import squared_distances
from .likelihood import Hyperparameters, factorise, regress
from .warping import unwarp, unwarp_slope, warp

LEAST_UNEXPLAINED = 1e-13  # a share of the variance; rounding can make it negative
# Hyperparameters that were fitted to few points make a model too sure. Its variance grows by this share for
# each feature per point, which leaves about one error in ten beyond two standard deviations, not one in four.
DOUBT_PER_FEATURE = 2.0
FARTHEST = 3.0  # warped predictions stay within this many ranges of the least value, so they are finite


class Posterior:
    """The model of values `y`, not all equal, at features `U`."""

    def __init__(self, U: NDArray, y: NDArray, hyper: Hyperparameters) -> None:
        self.hyper = hyper
        self._blas = deferred("scipy.linalg.blas")
        self._low, self._range = y.min(), np.ptp(y)
        self._roughness = np.exp(hyper.log_roughness)
        self._Z = np.asfortranarray(hyper.place(U))
        self._warped = warp((y - self._low) / self._range, hyper.output_bend)
        correlations = correlation(squared_distances(self._Z, self._Z), self._roughness)
        factor = factorise(correlations, np.exp(hyper.log_noise))
        self._mean, self._weights, variance = regress(factor, self._warped)
        self._deviation = np.sqrt(variance)
        self._doubt = 1 + DOUBT_PER_FEATURE * U.shape[1] / len(U)
        self._inverse_factor, _ = deferred("scipy.linalg.lapack").dtrtri(factor, lower=True)

    @property
    def noise(self) -> float:
        """The standard deviation of what the features do not explain, near the least value."""
        slope = self._range * unwarp_slope(np.zeros(1), self.hyper.output_bend)[0]
        return slope * self._deviation * np.exp(self.hyper.log_noise / 2)

    def quantiles(self, U: NDArray, shifts: NDArray, with_noise: bool = False) -> NDArray:
        """A row for each point, and a column for each shift. `with_noise`, they are of a new measurement."""
        correlations = correlation(squared_distances(self.hyper.place(U), self._Z), self._roughness)
        means = self._mean + correlations @ self._weights
        if not shifts.any():  # the deviations cost most
            return self._in_own_units(means[:, None] + shifts)
        whitened = self._blas.dtrmm(1.0, self._inverse_factor, correlations.T, lower=True)
        unexplained = 1 + self._roughness - np.einsum("ij,ij->j", whitened, whitened)
        if with_noise:
            unexplained += np.exp(self.hyper.log_noise)
        deviations = self._deviation * np.sqrt(self._doubt * np.maximum(unexplained, LEAST_UNEXPLAINED))
        return self._in_own_units(means[:, None] + deviations[:, None] * shifts)

    def left_out_predictions(self) -> NDArray:
        """What the other points predict of each (Rasmussen and Williams 2006, equation 5.12)."""
        precisions = np.einsum("ij,ij->j", self._inverse_factor, self._inverse_factor)
        return self._in_own_units(self._warped - self._weights / precisions)

    def left_out_scores(self) -> NDArray:
        """By how many standard deviations of a new measurement each of those predictions misses."""
        precisions = np.einsum("ij,ij->j", self._inverse_factor, self._inverse_factor)
        return self._weights / np.sqrt(precisions * self._doubt) / self._deviation

    def _in_own_units(self, warped: NDArray) -> NDArray:
        warped = np.minimum(np.maximum(warped, -FARTHEST), FARTHEST)
        return self._low + self._range * unwarp(warped, self.hyper.output_bend)


@dataclass
class Constant:
    """The model of an output that had the same value at all `n_points`."""

    value: float
    n_points: int
    noise: float = 0.0

    def quantiles(self, U: NDArray, shifts: NDArray, with_noise: bool = False) -> NDArray:
        return np.full((len(U), len(shifts)), self.value)

    def left_out_predictions(self) -> NDArray:
        return np.full(self.n_points, self.value)
