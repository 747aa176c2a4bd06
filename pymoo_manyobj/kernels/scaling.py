"""Normalising objectives, so that their units and offsets do not matter."""

import numpy as np
from numpy.typing import NDArray

from .compiled import compiled, compiled_step, floats
from .extremes import larger, smaller

ROUNDING = 16 * float(np.finfo(float).eps)  # a relative range that a few operations' rounding can explain
FARTHEST = 1e12  # sums and squares of scaled values stay finite
MOST_GROWTH = 1e300  # of a range: the ratio of two floats may be 0 or infinite
LEAST_SPAN = 1e-200  # products of small factors can get this small, and dividing by less would overflow
MOST_SPAN = 1e290  # leaves room to multiply by FARTHEST


def rescale(F: NDArray, low: NDArray, high: NDArray) -> NDArray:
    """(F − low) / (high − low). An objective that is constant up to rounding becomes 0."""
    scaled = np.empty(F.shape)
    _rescale(floats(F), floats(low), floats(high), np.empty(len(low)), scaled)
    return scaled


@compiled
def _rescale(F: NDArray, low: NDArray, high: NDArray, spans: NDArray, scaled: NDArray) -> None:
    n, n_obj = F.shape
    for k in range(n_obj):
        varies = high[k] - low[k] > ROUNDING * larger(abs(low[k]), abs(high[k]))
        spans[k] = high[k] - low[k] if varies else np.inf
    for i in range(n):
        for k in range(n_obj):
            scaled[i, k] = smaller((F[i, k] - low[k]) / spans[k], FARTHEST)


def to_unit_box(F: NDArray) -> NDArray:
    """`F` scaled by its own least and greatest values.

    >>> to_unit_box(np.array([[1.0, 7], [3, 7], [2, 7]])).tolist()
    [[0.0, 0.0], [1.0, 0.0], [0.5, 0.0]]
    """
    return rescale(F, F.min(axis=0), F.max(axis=0))


class RunningRange:
    """The least and greatest value of each objective since the start of a run.

    Dominated rows do not count for `high`, or one penalty value would flatten all others for good.
    `top` is what scales: `high`, or the latest rows' greatest value while `high` is not above `low`.
    """

    def __init__(self, n_obj: int) -> None:
        self.low, self.high = np.full(n_obj, np.inf), np.full(n_obj, -np.inf)
        self.top = self.high

    def update(self, F: NDArray) -> NDArray:
        """Take in `F` and return it scaled."""
        self.take_in(F)
        return self.scale(F)

    def take_in(self, F: NDArray) -> None:
        """Widen `low` and `high` in place."""
        self.top = np.full(len(self.low), -np.inf)
        _widen(floats(F), self.low, self.high, self.top)

    def scale(self, F: NDArray) -> NDArray:
        return rescale(F, self.low, self.top)


def front_nadir(F: NDArray) -> NDArray:
    """Each objective's greatest value among the non-dominated rows, found without listing them.

    >>> front_nadir(np.array([[1.0, 4], [3, 2], [5, 5]])).tolist()
    [3.0, 4.0]
    """
    bounds = np.empty((3, F.shape[1]))
    bounds[0], bounds[1:] = np.inf, -np.inf
    low, high, top = bounds[0], bounds[1], bounds[2]
    _widen(floats(F), low, high, top)
    return np.maximum(low, high)


@compiled
def _widen(F: NDArray, low: NDArray, high: NDArray, top: NDArray) -> None:
    n, n_obj = F.shape
    for i in range(n):
        for k in range(n_obj):
            low[k] = smaller(low[k], F[i, k])
            top[k] = larger(top[k], F[i, k])
    for i in range(n):
        sticks_out = False
        for k in range(n_obj):
            sticks_out |= F[i, k] > larger(high[k], low[k])
        if sticks_out and not _is_dominated(F, i):
            for k in range(n_obj):
                if F[i, k] > low[k]:
                    high[k] = larger(high[k], F[i, k])
    for k in range(n_obj):
        if high[k] > low[k]:
            top[k] = high[k]


@compiled_step
def _is_dominated(F: NDArray, row: int) -> bool:
    n, n_obj = F.shape
    for rival in range(n):
        no_worse, better = True, False
        for k in range(n_obj):
            no_worse &= F[rival, k] <= F[row, k]
            better |= F[rival, k] < F[row, k]
        if no_worse and better:
            return True
    return False


class SmoothedRange:
    """The ideal point since the start of a run, and a nadir point that follows the survivors slowly.

    An unsmoothed nadir feeds on itself: a stretched objective loses weight and so stretches further.
    """

    def __init__(self, n_obj: int, rate: float) -> None:
        self.low, self.high = np.full(n_obj, np.inf), np.full(n_obj, -np.inf)
        self._rate = rate

    def widen(self, F: NDArray) -> None:
        """Take in new points' least values."""
        self.low = np.minimum(self.low, F.min(axis=0))

    def follow(self, front: NDArray, pace: float = 1.0) -> None:
        """Move the nadir towards that of the non-dominated `front`, by the same factor up as down.

        `pace` is the share of a generation that has passed since the last call.
        """
        rate = self._rate * pace
        olds = (self.high - self.low).tolist()
        news = (front.max(axis=0) - self.low).tolist()
        self.high = self.low + [_moved_span(old, new, rate) for old, new in zip(olds, news, strict=True)]

    def scale(self, F: NDArray) -> NDArray:
        """Until an objective has a nadir, `F`'s own greatest value stands in."""
        high = self.high
        unknown = high <= self.low
        if np.count_nonzero(unknown):
            high = np.where(unknown, F.max(axis=0), high)
        return rescale(F, self.low, high)


def _moved_span(old: float, new: float, rate: float) -> float:
    """It works on their ratio, so that even its rounding is the same in units a power of two apart."""
    if min(old, new) <= 0:  # one of the two is empty
        return max(old, new)
    growth = min(max(new / old, 1 / MOST_GROWTH), MOST_GROWTH)
    return old * growth**rate


def spans(F: NDArray) -> NDArray:
    """The range of each column, to divide by. It is inf where a column is constant up to rounding.

    >>> spans(np.array([[1.0, 7], [3, 7]])).tolist()
    [2.0, inf]
    """
    low, high = F.min(axis=0), F.max(axis=0)
    rounding = ROUNDING * np.maximum(np.abs(low), np.abs(high))
    varies = high - low > rounding + LEAST_SPAN
    return np.where(varies, high - low, np.inf)


def in_spans(changes: NDArray, units: NDArray) -> NDArray:
    """`changes / units`, with a cap for a point that opens up a collapsed range.

    >>> in_spans(np.array([1.0, -1.0]), np.array([2.0, 2.0**-600])).tolist()
    [0.5, -1000000000000.0]
    """
    reach = FARTHEST * np.minimum(units, MOST_SPAN)
    return np.minimum(np.maximum(changes, -reach), reach) / units
