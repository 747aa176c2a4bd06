"""NSGA-III's normalisation and niching (Deb and Jain 2014)."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from .compiled import compiled
from .extremes import larger, smaller
from .scaling import RunningRange, rescale

# pymoo's thresholds, which are shares of a range here
NEGLIGIBLE_OBJECTIVE = 1e-3  # counts as 0 in the search for extreme points
OFF_AXIS_WEIGHT = 1e6  # of the other objectives in the achievement function along an axis
LEAST_SPAN = 1e-6  # an intercept or a range below this has collapsed
PLANE_TOLERANCE = 1e-5  # how far the extreme points may lie off the plane solved for them

LEAST_SLOPE = 1e-300  # a plane with a smaller coefficient has no finite intercept


class Hyperplane:
    """Scales by the intercepts of the plane through the extreme points, under pymoo's attribute names.

    pymoo's thresholds are absolute. Here they are shares of the last estimate of each range.
    """

    def __init__(self, n_obj: int) -> None:
        self._seen = RunningRange(n_obj)
        self._extremes = np.empty((0, n_obj))
        self.ideal_point = self._seen.low  # updated in place
        self.nadir_point = self._seen.high

    def update(self, F: NDArray, front: NDArray) -> NDArray:
        """Take in `F`, whose non-dominated rows are `front`, and return it scaled."""
        self._seen.take_in(F)
        ideal, worst = self.ideal_point, self._seen.top
        last_nadir = np.where(self.nadir_point > ideal, self.nadir_point, worst)
        last_spans = last_nadir - ideal

        candidates = np.concatenate([self._extremes, F[front]])
        scaled = rescale(candidates, ideal, last_nadir)
        rows = _extreme_rows(scaled)
        self._extremes = candidates[rows]

        intercepts = _intercepts(scaled[rows])
        if intercepts is None:
            nadir = F[front].max(axis=0)
        else:
            nadir = np.minimum(ideal + intercepts * last_spans, worst)
        collapsed = nadir - ideal <= LEAST_SPAN * last_spans
        self.nadir_point = np.where(collapsed, F.max(axis=0), nadir) if collapsed.any() else nadir
        return rescale(F, ideal, self.nadir_point)


def _extreme_rows(F: NDArray) -> NDArray:
    """For each axis, the row with the least achievement function along it."""
    achievements = np.empty(F.shape)
    _fill_achievements(F, achievements)
    return achievements.argmin(axis=0)


@compiled
def _fill_achievements(F: NDArray, achievements: NDArray) -> None:
    """The largest of a row's other objectives is its largest of all, or else its second largest."""
    n, n_obj = F.shape
    for i in range(n):
        largest = second = 0.0
        for k in range(n_obj):
            value = F[i, k] if F[i, k] >= NEGLIGIBLE_OBJECTIVE else 0.0
            second = larger(second, smaller(largest, value))
            largest = larger(largest, value)
        for k in range(n_obj):
            off_axis = second if F[i, k] == largest else largest
            achievements[i, k] = larger(F[i, k], OFF_AXIS_WEIGHT * off_axis)


def _intercepts(extremes: NDArray) -> NDArray | None:
    """Where the plane through `extremes` meets the axes. None unless it meets each well above 0."""
    try:
        plane = np.linalg.solve(extremes, np.ones(len(extremes)))
    except np.linalg.LinAlgError:
        return None
    if not (plane.min() > LEAST_SLOPE and plane.max() < 1 / LEAST_SPAN):
        return None
    if np.abs(extremes @ plane - 1).max() >= PLANE_TOLERANCE:
        return None
    return 1 / plane


def fill_niches(rng: Generator, counts: NDArray, niche: NDArray, distance: NDArray, n: int) -> NDArray:
    """Pick `n` candidates, always for a niche with the fewest members: its nearest if it is empty.

    A niche's j-th pick is made when its count is j higher, so one sort replaces the loop.
    """
    by_distance = np.lexsort((distance, niche))
    niche = niche[by_distance]
    turn = np.arange(len(niche)) - niche.searchsorted(niche)  # from 0 within each niche
    count_at_turn = counts[niche] + turn

    # Within a niche the order is random, except that an empty one starts with its nearest.
    priority = rng.random(len(niche))
    priority[count_at_turn == 0] = -np.inf
    queue = by_distance[np.lexsort((priority, niche))]

    tie_break = rng.random(len(niche))
    return queue[np.argsort(count_at_turn + tie_break)[:n]]
