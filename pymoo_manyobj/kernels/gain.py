"""gain(a, b) = Σₖ max(bₖ − aₖ, 0), by how much a beats b, and the ways to thin a set by it."""

import numpy as np
from numpy.typing import NDArray

from .compiled import compiled, compiled_step, floats
from .distances import squared_leads

DROPPED = -1.0  # the worth of a row that has been pruned; all others are at least 0
REFUSED = -1  # what `_make_room` returns for a row that brings nothing new


def gain_matrix(F: NDArray, squared: bool = False, rivals: NDArray | None = None) -> NDArray:
    """Entry [a, b] is gain(a, b): 0 exactly when b is nowhere worse. `squared` squares each term.

    b runs over `rivals`, by default `F` itself.

    >>> gain_matrix(np.array([[1.0, 5], [3, 4]])).tolist()
    [[0.0, 2.0], [1.0, 0.0]]
    """
    if rivals is None:
        rivals = F
    if squared:
        return squared_leads(F, rivals, 0.0)
    gains = np.empty((len(F), len(rivals)))
    _fill_gains(floats(F), floats(rivals.T), gains)
    return gains


@compiled
def _fill_gains(F: NDArray, columns: NDArray, gains: NDArray) -> None:
    """Two objectives are added in each sweep, which spares half of the stores."""
    n_obj, n_rivals = columns.shape
    for a in range(len(F)):
        for b in range(n_rivals):
            gains[a, b] = 0.0
        for first in range(0, n_obj, 2):
            second = min(first + 1, n_obj - 1)
            own_first = F[a, first]
            own_second = F[a, second] if second > first else np.inf  # the odd one out counts once
            for b in range(n_rivals):
                so_far = gains[a, b] + max(columns[first, b] - own_first, 0.0)
                gains[a, b] = so_far + max(columns[second, b] - own_second, 0.0)


def least_gain(F: NDArray, rivals: NDArray) -> NDArray:
    """Each row's least gain over the `rivals` that differ from it."""
    gains = gain_matrix(F, rivals=rivals)
    same_sum = F.sum(axis=1)[:, None] == rivals.sum(axis=1)
    gains[(gains == 0) & same_sum] = np.inf  # nowhere worse, and no better in sum: an equal row
    return gains.min(axis=1)


def detriment(F: NDArray) -> NDArray:
    """Global Detriment, Σ_b gain(b, a), by a sort and a prefix sum per objective.

    >>> detriment(np.array([[1.0, 5], [3, 4]])).tolist()
    [1.0, 2.0]
    """
    columns = floats(F.T)
    totals = np.zeros(len(F))
    _add_detriments(columns, columns.argsort(axis=1), totals)
    return totals


@compiled
def _add_detriments(columns: NDArray, order: NDArray, totals: NDArray) -> None:
    """One step up an objective, each of the `place` rows below is further ahead by that step."""
    n_obj, n = columns.shape
    for k in range(n_obj):
        behind = 0.0
        for place in range(1, n):
            step = columns[k, order[k, place]] - columns[k, order[k, place - 1]]
            behind += place * step
            totals[order[k, place]] += behind


def admit_by_detriment(gains: NDArray, n_members: int, capacity: int) -> NDArray:
    """Offer rows one at a time to the archive of the first `n_members`. Returns the mask of members.

    An archive that is over capacity drops the row with the largest Global Detriment.
    """
    member = np.arange(len(gains)) < n_members
    _admit_by_detriment(gains, n_members, capacity, member, np.empty(len(gains)))
    return member


@compiled
def _admit_by_detriment(
    gains: NDArray, n_members: int, capacity: int, member: NDArray, detriments: NDArray
) -> None:
    """`detriments` holds the sum of the members' gains over each row, members or not."""
    n = len(gains)
    size, stale = n_members, True
    for new in range(n_members, n):
        n_removed = _make_room(gains, member, new)
        if n_removed == REFUSED:
            continue
        size -= n_removed
        if stale or n_removed > 0:
            _sum_members(gains, member, detriments)
            stale = False
        if size == capacity:
            worst, largest = new, detriments[new]
            for b in range(new):
                if member[b] and detriments[b] + gains[new, b] > largest:
                    worst, largest = b, detriments[b] + gains[new, b]
            if worst == new:
                continue
            member[worst] = False
            size -= 1
            for b in range(n):
                detriments[b] -= gains[worst, b]
        member[new] = True
        size += 1
        for b in range(n):
            detriments[b] += gains[new, b]


@compiled_step
def _make_room(gains: NDArray, member: NDArray, new: int) -> int:
    """Remove the members that row `new` dominates, and count them. `REFUSED` if a member is as good as it."""
    covered = False
    for b in range(new):
        covered |= member[b] & (gains[new, b] == 0.0)
    if covered:
        return REFUSED
    n_removed = 0
    for b in range(new):
        if member[b] and gains[b, new] == 0.0:
            member[b] = False
            n_removed += 1
    return n_removed


@compiled_step
def _sum_members(gains: NDArray, member: NDArray, totals: NDArray) -> None:
    n = len(totals)
    for b in range(n):
        totals[b] = 0.0
    for a in range(n):
        if member[a]:
            for b in range(n):
                totals[b] += gains[a, b]


def prune_by_detriment(gains: NDArray, n_keep: int) -> NDArray:
    """Drop the largest Global Detriment one at a time. Returns the mask of the `n_keep` left."""
    detriments = gains.sum(axis=0)
    for _ in range(len(gains) - n_keep):
        worst = detriments.argmax()
        detriments -= gains[worst]
        detriments[worst] = -np.inf
    return detriments > -np.inf


def thin_by_nearest_gain(
    F: NDArray, n_keep: int, *, squared: bool = False, weights: NDArray | None = None, n_safe: int = 0
) -> NDArray:
    """Drop the row of least worth, one at a time; of equals, the last. Returns each row's worth at the end.

    A row's worth is its least gain over any other, times its positive entry in `weights`. A dropped row's
    is `DROPPED`. The first `n_safe` rows, fewer than `n_keep`, stay and take no part in the contest.

    >>> thin_by_nearest_gain(np.array([[0.0, 4], [1, 3], [4, 0]]), 2).tolist()
    [4.0, -1.0, 4.0]
    """
    return _thin(gain_matrix(F, squared), n_keep, np.ones(len(F)) if weights is None else weights, n_safe)


def prune_by_nearest_gain(gains: NDArray, n_keep: int) -> NDArray:
    """`thin_by_nearest_gain` for a matrix of gains that the caller has made."""
    return _thin(gains.astype(float, order="C"), n_keep, np.ones(len(gains)), 0)


def _thin(gains: NDArray, n_keep: int, weights: NDArray, n_safe: int) -> NDArray:
    n = len(gains)
    gains.ravel()[:: n + 1] = np.inf  # the diagonal: no row is its own rival
    nearest = np.zeros(n, np.uint64)
    nearest[n_safe:] = n_safe + gains[n_safe:, n_safe:].argmin(axis=1)
    worth = np.zeros(n)
    left = np.arange(n_safe, n, dtype=np.uint64)  # unsigned indices spare the loops a test for negative ones
    _drop_weakest(gains, floats(weights), int(n_keep - n_safe), left, nearest, worth)
    if n_safe > 0:
        kept = np.flatnonzero(worth != DROPPED)
        worth[kept] = weights[kept] * gains.take(kept, axis=0).take(kept, axis=1).min(axis=1)
    return worth


@compiled
def _drop_weakest(
    gains: NDArray, weights: NDArray, n_keep: int, left: NDArray, nearest: NDArray, worth: NDArray
) -> None:
    """`left` lists the rows in the contest, and `nearest` names the one over which each gains least."""
    n_left = len(left)
    for place in range(n_left):
        a = left[place]
        worth[a] = weights[a] * gains[a, nearest[a]]
    dropped = np.uint64(len(gains))  # no row so far
    while True:
        weakest, least_worth = 0, np.inf
        for place in range(n_left):
            a = left[place]
            if nearest[a] == dropped:
                rival, least_gain = a, np.inf
                for other in range(n_left):
                    if gains[a, left[other]] < least_gain:
                        rival, least_gain = left[other], gains[a, left[other]]
                nearest[a], worth[a] = rival, weights[a] * least_gain
            if worth[a] <= least_worth:
                weakest, least_worth = place, worth[a]
        if n_left <= n_keep:
            return
        dropped = left[weakest]
        worth[dropped] = DROPPED
        n_left -= 1
        for place in range(weakest, n_left):
            left[place] = left[place + 1]
