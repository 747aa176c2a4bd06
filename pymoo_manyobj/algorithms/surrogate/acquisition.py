"""What a point that has not been evaluated promises, by the models.

A *utility* sums up a set of points, and says what another would add to it. Points come as `sides`, the edges
of their boxes in a `ReferenceBox`, so greater is better. That array has an axis for the points, one for
equally likely samples of each, and one for the objectives.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...kernels.compiled import deferred
from ...kernels.hypervolume import rays
from ...kernels.improvement import ExpectedVolume
from ...problem.focus import TIE_BREAK, corner_costs
from .reference_box import ReferenceBox
from .surrogate import Forecast, Surrogate

LEAST_GAIN = 1e-10  # stands in for a gain that no sample shows
SHORTFALL_WEIGHT = 100.0  # below that, the logarithm falls with the distance from a gain, to guide a search


class Volume:
    """The hypervolume, estimated along `n_rays` rays that `seed` sets."""

    def __init__(self, n_obj: int, n_samples: int, n_rays: int, seed: int) -> None:
        self._union = ExpectedVolume(rays(n_obj, n_rays, seed), n_samples)

    def add(self, sides: NDArray) -> None:
        self._union.add(sides)

    def log_gains(self, sides: NDArray) -> NDArray:
        return _logarithm(self._union.improvements(sides))


class Records:
    """The best value so far of each column of `worth(sides)`. A point gains by the one it raises most."""

    def __init__(self, worth: Callable[[NDArray], NDArray], first_level: float) -> None:
        self._worth = worth
        self._levels = np.array(first_level)

    def add(self, sides: NDArray) -> None:
        self._levels = np.maximum(self._levels, self._worth(sides).max(axis=0))

    def log_gains(self, sides: NDArray) -> NDArray:
        leads = self._worth(sides) - self._levels
        gains = np.maximum(leads, 0.0).mean(axis=1).max(axis=1)
        return _logarithm(np.where(gains > 0, gains, leads.max(axis=(1, 2))))


def corners(n_obj: int) -> Records:
    """The best weighted sum towards each corner of the front."""
    weights = corner_costs(np.eye(n_obj))
    return Records(lambda sides: sides @ weights, first_level=0.0)


def nearness(limits: NDArray) -> Records:
    """The least distance from meeting limits that nothing meets yet. `limits` are sides too."""

    def worth(sides: NDArray) -> NDArray:
        missing = np.maximum(limits - sides, 0.0)
        distances = np.linalg.norm(missing, axis=-1, keepdims=True)
        return TIE_BREAK * sides.mean(axis=-1, keepdims=True) - distances

    far_outside = np.full(len(limits), -1.0)
    return Records(worth, first_level=worth(far_outside)[0])


def _logarithm(gains: NDArray) -> NDArray:
    """A gain is negative for a point that is some way from adding anything."""
    return np.log(np.maximum(gains, 0.0) + LEAST_GAIN) + SHORTFALL_WEIGHT * np.minimum(gains, 0.0)


Utility = Volume | Records


class Acquisition:
    """The logarithm of a point's expected gain for the `utility`, times its probability of being feasible.

    The logarithm keeps points apart that all promise next to nothing (Ament and others 2023).
    """

    def __init__(
        self,
        rng: np.random.Generator,
        surrogate: Surrogate,
        box: ReferenceBox,
        utility: Utility,
        has_floors: bool,
    ) -> None:
        self._allowances: NDArray | None = None
        self.has_equalities = surrogate.has_equalities
        self._surrogate = surrogate
        self._box = box
        self._utility = utility
        self._has_floors = has_floors
        self._shifts = surrogate.draw_shifts(rng)

    def forecast(self, codes: NDArray) -> Forecast:
        forecast = self._surrogate.forecast(codes, self._shifts, self._has_floors)
        return forecast if self._allowances is None else replace(forecast, G=forecast.G - self._allowances)

    def seek_only(self, allowances: NDArray) -> None:
        """From now on, the objectives do not count, and each inequality may be broken by so much."""
        self._allowances = allowances

    def count_in(self, F: NDArray) -> None:
        """From now on, points with these samples of the objectives count as found."""
        self._utility.add(self._box.sides(F))

    def log_gains(self, F: NDArray) -> NDArray:
        return self._utility.log_gains(self._box.sides(F)) if self._allowances is None else np.zeros(len(F))


def log_feasibility(forecast: Forecast, tolerance: float) -> NDArray:
    """The logarithm of the probability that all constraints hold. An equality holds within `tolerance`."""
    inequalities = deferred("scipy.special").log_ndtr(forecast.safety).sum(axis=1)
    misses = np.maximum(np.abs(forecast.H) / tolerance - 1, 0.0)
    return inequalities - np.square(misses).sum(axis=1)
