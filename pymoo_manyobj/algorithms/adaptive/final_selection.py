"""Choosing AdaptiveMOEA's result among more points than its last population."""

from collections import deque

import numpy as np
from numpy.typing import NDArray

from ...kernels.distances import spread_out
from ...kernels.dominance import non_dominated
from ...kernels.even import even_subset
from ...kernels.hypervolume import REFERENCE, best_subset
from ...kernels.scaling import rescale
from ...problem.focus import Focus
from ...space.solutions import Solutions
from .ranking.ranker import Ranker
from .ranking.spread import blend
from .settings import Settings

EVEN = "even"

# How many generations' children are kept, and at most how many points. Even spacing needs the denser sample.
RECENT_GENERATIONS, RECENT_POINTS = 40, 4000
EVEN_GENERATIONS, EVEN_POINTS = 100, 25_000


class RecentChildren:
    """The feasible children of the last generations."""

    def __init__(self, pop_size: int, selection: bool | str) -> None:
        if selection == EVEN:
            self._capacity = min(EVEN_GENERATIONS * pop_size, EVEN_POINTS)
        else:
            self._capacity = min(RECENT_GENERATIONS * pop_size, RECENT_POINTS)
        self._batches: deque[Solutions] = deque()
        self._size = 0

    def __len__(self) -> int:
        return self._size

    def add(self, children: Solutions) -> None:
        feasible = children.where(children.cv == 0)
        if len(feasible) == 0:
            return
        self._batches.append(feasible)
        self._size += len(feasible)
        while self._size - len(self._batches[0]) >= self._capacity:
            self._size -= len(self._batches.popleft())

    def joined_to(self, front: Solutions) -> Solutions:
        return Solutions.joined([front, *self._batches])


def in_focus(front: Solutions, focus: Focus, ranker: Ranker, n: int) -> Solutions:
    """The points that the focus asks for. With limits or the knee, the first is the one that suits best."""
    if not focus.has_landmark:
        return front.take(focus.meeting_or_nearest(front.F, ranker.units(front.F, focus)))
    most = n if focus.corners else len(front)  # around the knee alone, the final selection thins them
    return front.take(focus.near_landmarks(ranker.range.scale(front.F), most))


def chosen(
    pool: Solutions, survivors: Solutions, n: int, selection: bool | str, focus: Focus, settings: Settings
) -> NDArray:
    """`n` rows of `pool`, which holds only points in focus."""
    if len(pool) <= n:
        return np.arange(len(pool))
    low = pool.F.min(axis=0)
    # The survivors set the nadir: the pool also holds points that win by a hair and lose by far.
    high = np.minimum(survivors.F.max(axis=0), pool.F.max(axis=0))
    if selection == EVEN:
        rows = _evenly_spaced(rescale(pool.F, low, high), n, settings.blend)
    else:
        U = rescale(pool.F, low, _up_to_limits(low, high, focus))
        favoured = pool.rows_with(survivors.F)
        rows = best_subset(U, n, seed=0, favoured=favoured, negligible=settings.negligible_share)
        rows = _with_gaps_filled(U, rows, n, favoured)
    if focus.knee or not focus.is_met_by(pool.F[:1])[0]:  # the knee itself, or the nearest to unmet limits
        rows[0] = 0
    return rows


def _with_gaps_filled(U: NDArray, rows: NDArray, n: int, survivors: NDArray) -> NDArray:
    """`rows`, and then the row farthest from all those chosen until there are `n`.

    The largest hypervolume may leave out long stretches of a front, as on a curve among many objectives.
    The `survivors` fill them first, since the other rows have not proved to lie near the front.
    """
    inside = np.flatnonzero((U < REFERENCE).all(axis=1))
    for candidates in (np.intersect1d(survivors, inside), inside):
        if len(rows) == n:
            break
        others = np.setdiff1d(candidates, rows)
        rivals = np.concatenate([rows, others])
        rows = rivals[spread_out(U[rivals], min(n, len(rivals)), start=np.arange(len(rows)))]
    return np.sort(rows)


def _evenly_spaced(U: NDArray, n: int, mean_weight: float) -> NDArray:
    """Stragglers are the farthest from all others, so they must be out before spacing is measured."""
    sound = non_dominated(blend(U, mean_weight / U.shape[1]))
    sound = sound[(U[sound] < REFERENCE).all(axis=1)]
    if len(sound) < n:
        sound = np.arange(len(U))
    return sound[even_subset(U[sound], n)]


def _up_to_limits(low: NDArray, high: NDArray, focus: Focus) -> NDArray:
    """The nadir that ends the volume at those limits that bind, and that the points meet."""
    if focus.limits is None:
        return high
    binds = focus.binding(low, high) & (focus.limits >= high)
    return np.where(binds, focus.nadir_at_limits(low), high)
