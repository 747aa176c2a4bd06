"""The search distribution of CMA-ES, with the formulas and constants of Hansen's tutorial (2016).

It takes any points in any number from generation to generation, so they may have been repaired, lost or
delayed on their way, and it draws from the run's own generator.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

MOST_COUPLED = 100  # with more variables, only the diagonal of the covariance is learnt (Ros and Hansen 2008)
LEAST_AXIS = 1e-7  # of the longest: beyond this the eigenvectors are rounding errors
LEAST_REACH = 1e-12  # of the unit cube: shorter steps are lost in rounding
DECOMPOSITION_PACE = 10  # Hansen's: the axes follow once the covariance has changed by 1 / (10 n)
TINY = 1e-100


@dataclass(frozen=True)
class Rates:
    weights: NDArray  # by rank: positive for the better half, negative for the worse
    n_effective: float
    step_path: float
    damping: float
    shape_path: float
    rank_one: float
    rank_many: float


class EvolutionStrategy:
    """A normal distribution that moves, scales and stretches itself toward the better of its samples."""

    def __init__(self, mean: NDArray, deviations: NDArray) -> None:
        n = len(mean)
        self.mean = mean
        self.step = float(deviations.mean())
        self._is_full = n <= MOST_COUPLED
        self._lengths = deviations / self.step
        self._axes = np.eye(n) if self._is_full else None
        self._covariance = np.diag(self._lengths**2) if self._is_full else self._lengths**2
        self._step_path = np.zeros(n)
        self._shape_path = np.zeros(n)
        self._staleness = 0.0

    @property
    def reach(self) -> float:
        """The deviation along the longest axis."""
        return float(self.step * self._lengths.max())

    @property
    def has_collapsed(self) -> bool:
        return self.reach < LEAST_REACH

    def move_to(self, mean: NDArray, shrink: float) -> None:
        """Go on from another place, with the shape that it has learnt and a shorter step."""
        self.mean = mean
        self.step *= shrink
        self._step_path = np.zeros(len(mean))

    def sample(self, rng: np.random.Generator, n: int) -> NDArray:
        steps = rng.standard_normal((n, len(self.mean))) * self._lengths
        if self._axes is not None:
            steps = steps @ self._axes.T
        return self.mean + self.step * steps

    def update(self, best_first: NDArray) -> None:
        n_points, n = best_first.shape
        rates = _rates(n, n_points, self._is_full)
        steps = (best_first - self.mean) / self.step
        white = self._whitened(steps)
        # A point that was not drawn from this distribution counts as no farther out than one that was.
        norms = np.sqrt((white * white).sum(axis=1)) + TINY
        shrink = np.minimum((math.sqrt(n) + 2 * n / (n + 2)) / norms, 1.0)
        steps *= shrink[:, None]
        better = np.maximum(rates.weights, 0.0)
        move = better @ steps
        white_move = (better * shrink) @ white
        self.mean = self.mean + self.step * move
        is_steady = self._adapt_step(rates, white_move)
        # Bad steps count by their direction alone, which keeps the covariance positive.
        weights = np.where(rates.weights < 0, rates.weights * n / (norms * shrink) ** 2, better)
        self._adapt_shape(rates, move if is_steady else np.zeros(n), steps, weights)

    def _whitened(self, steps: NDArray) -> NDArray:
        if self._axes is None:
            return steps / self._lengths
        return (steps @ self._axes / self._lengths) @ self._axes.T

    def _adapt_step(self, rates: Rates, white_move: NDArray) -> bool:
        """Lengthen the step if successive moves line up. Returns False while it is growing fast."""
        n = len(self.mean)
        self._step_path = _extended(self._step_path, white_move, rates.step_path, rates.n_effective)
        by_chance = math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n))
        length = math.sqrt(self._step_path @ self._step_path) / by_chance
        self.step *= math.exp(min(rates.step_path / rates.damping * (length - 1), 1.0))
        return length < 1.4 + 2 / (n + 1)

    def _adapt_shape(self, rates: Rates, move: NDArray, steps: NDArray, weights: NDArray) -> None:
        path = self._shape_path = _extended(self._shape_path, move, rates.shape_path, rates.n_effective)
        if self._is_full:
            news = rates.rank_one * np.outer(path, path) + rates.rank_many * (steps.T * weights) @ steps
        else:
            news = rates.rank_one * path**2 + rates.rank_many * weights @ steps**2
        kept = 1 - rates.rank_one - rates.rank_many * rates.weights.sum()
        self._covariance = kept * self._covariance + news
        self._staleness += DECOMPOSITION_PACE * len(path) * (rates.rank_one + rates.rank_many)
        if self._staleness >= 1:  # with many variables, one update changes too little to decompose again
            self._decompose()

    def _decompose(self) -> None:
        variances = self._covariance
        if self._is_full:
            variances, self._axes = np.linalg.eigh(self._covariance)
        self._lengths = np.sqrt(np.maximum(variances, LEAST_AXIS**2 * variances.max()))
        self._staleness = 0.0


def _extended(path: NDArray, move: NDArray, rate: float, n_effective: float) -> NDArray:
    """A fading sum of moves, scaled so that random moves leave it distributed as one step."""
    return (1 - rate) * path + math.sqrt(rate * (2 - rate) * n_effective) * move


@functools.lru_cache(maxsize=256)
def _rates(n: int, n_points: int, is_full: bool) -> Rates:
    """The tutorial's table 1, for `n` variables."""
    preferences = math.log((n_points + 1) / 2) - np.log(np.arange(1, n_points + 1))
    good, bad = np.maximum(preferences, 0.0), np.minimum(preferences, 0.0)
    n_effective = good.sum() ** 2 / (good @ good)
    n_effective_bad = bad.sum() ** 2 / (bad @ bad)
    speed = 1.0 if is_full else (n + 2) / 3
    rank_one = speed * 2 / ((n + 1.3) ** 2 + n_effective)
    rank_many = speed * 2 * (n_effective - 1.75 + 1 / n_effective) / ((n + 2) ** 2 + n_effective)
    rank_many = min(rank_many, 1 - rank_one)
    bad_total = min(
        1 + rank_one / rank_many,
        1 + 2 * n_effective_bad / (n_effective + 2),
        (1 - rank_one - rank_many) / (n * rank_many),
    )
    step_path = (n_effective + 2) / (n + n_effective + 5)
    return Rates(
        weights=good / good.sum() - bad_total * bad / bad.sum(),
        n_effective=n_effective,
        step_path=step_path,
        damping=1 + 2 * max(math.sqrt((n_effective - 1) / (n + 1)) - 1, 0.0) + step_path,
        shape_path=(4 + n_effective / n) / (n + 4 + 2 * n_effective / n),
        rank_one=rank_one,
        rank_many=rank_many,
    )
