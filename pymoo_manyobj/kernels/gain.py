"""gain(a, b) = Σₖ max(bₖ − aₖ, 0), by how much a beats b, and the ways to thin a set by it."""

import numpy as np
from numpy.typing import NDArray

from .compiled import compiled, compiled_step, floats
from .distances import squared_leads
from .extremes import larger, smaller

DROPPED = -1.0  # the worth of a row that has been pruned; all others are at least 0

# Subtracting the gains of dominated members leaves rounding errors, and summing afresh reads all gains. An
# archive does that once this share of it has gone: with 100 members, after each one.
STALE_SHARE = 0.01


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
            second = smaller(first + 1, n_obj - 1)
            own_first = F[a, first]
            own_second = F[a, second] if second > first else np.inf  # the odd one out counts once
            for b in range(n_rivals):
                so_far = gains[a, b] + larger(columns[first, b] - own_first, 0.0)
                gains[a, b] = so_far + larger(columns[second, b] - own_second, 0.0)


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
    size, n_gone = n_members, n  # members dominated since the last sum; n forces the first one
    for new in range(n_members, n):
        if _is_covered(gains, member, new):
            continue
        for b in range(new):
            if member[b] and gains[b, new] == 0.0:  # the new row dominates it
                member[b] = False
                size -= 1
                n_gone += 1
                _add_row(gains, b, -1.0, detriments)
        if n_gone > STALE_SHARE * size:
            _sum_members(gains, member, detriments)
            n_gone = 0
        if size == capacity:
            worst, largest = new, detriments[new]
            for b in range(new):
                if member[b] and detriments[b] + gains[new, b] > largest:
                    worst, largest = b, detriments[b] + gains[new, b]
            if worst == new:
                continue
            member[worst] = False
            size -= 1
            _add_row(gains, worst, -1.0, detriments)
        member[new] = True
        size += 1
        _add_row(gains, new, 1.0, detriments)


@compiled_step
def _is_covered(gains: NDArray, member: NDArray, new: int) -> bool:
    """Whether some member is nowhere worse than row `new`."""
    covered = False
    for b in range(new):
        covered |= member[b] & (gains[new, b] == 0.0)
    return covered


@compiled_step
def _add_row(gains: NDArray, row: int, sign: float, totals: NDArray) -> None:
    for b in range(len(totals)):
        totals[b] += sign * gains[row, b]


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
    n = len(F)
    if weights is None:
        weights = np.ones(n)
    gains = gain_matrix(F, squared)
    gains.ravel()[:: n + 1] = np.inf  # the diagonal: no row is its own rival
    nearest = np.zeros(n, np.uint64)
    nearest[n_safe:] = n_safe + gains[n_safe:, n_safe:].argmin(axis=1)
    worth = np.zeros(n)
    left = np.arange(n_safe, n, dtype=np.uint64)  # unsigned indices spare the loops a test for negative ones
    _drop_weakest(gains, floats(weights), int(n_keep - n_safe), left, nearest, worth)
    if n_safe > 0:
        is_kept = worth != DROPPED
        gains += np.where(is_kept, 0.0, np.inf)  # a dropped row is nobody's rival
        worth = np.where(is_kept, weights * gains.min(axis=1), DROPPED)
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
