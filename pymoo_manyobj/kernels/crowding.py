"""Crowding distance, and archives that are kept by it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .compiled import compiled, compiled_step, floats
from .extremes import larger, smaller

NO_PICK = -1
REFUSED = -1


def crowding_distance(F: NDArray) -> NDArray:
    """NSGA-II's crowding distance: infinite at the ends of each objective that is not constant.

    >>> crowding_distance(np.array([[0.0, 4], [1, 2], [4, 0]])).tolist()
    [inf, 2.0, inf]
    """
    distances = np.zeros(len(F))
    _add_distances(*_sorted_columns(F), distances)
    return distances


def _sorted_columns(F: NDArray) -> tuple[NDArray, NDArray]:
    """Each objective as a row, and the stable order of each."""
    columns = floats(F.T)
    order = columns.argsort(axis=1)
    _break_ties(columns, order, np.empty(len(F), np.int64), np.empty(len(F), np.int64))
    return columns, order


@compiled
def _break_ties(columns: NDArray, order: NDArray, run_start: NDArray, next_free: NDArray) -> None:
    """Make `order` stable: NumPy's own stable sort is several times slower than this and its default.

    Each row learns where its run of equal values starts. Then the rows fill their runs in turn.
    """
    n_obj, n = order.shape
    for k in range(n_obj):
        start = 0
        for place in range(n):
            if columns[k, order[k, place]] != columns[k, order[k, start]]:
                start = place
            run_start[order[k, place]] = start
            next_free[place] = place
        for row in range(n):
            order[k, next_free[run_start[row]]] = row
            next_free[run_start[row]] += 1


@compiled
def _add_distances(columns: NDArray, order: NDArray, distances: NDArray) -> None:
    n_obj, n = columns.shape
    for k in range(n_obj):
        first, last = order[k, 0], order[k, n - 1]
        span = columns[k, last] - columns[k, first]
        if span > 0.0:
            distances[first] = distances[last] = np.inf
            for place in range(1, n - 1):
                gap = columns[k, order[k, place + 1]] - columns[k, order[k, place - 1]]
                distances[order[k, place]] += gap * (1.0 / span)


class Chains(NamedTuple):
    """For each objective, a doubly linked list of an archive's rows. Tables have a row per objective."""

    columns: NDArray  # the objectives' values
    next_lower: NDArray  # the row with the next lower value, chained or not
    chained: NDArray  # the mask of the rows in the chains
    below: NDArray  # the next lower of those
    above: NDArray  # the next higher
    gaps: NDArray  # the distance between these two


def admit_by_crowding(
    F: NDArray, n_members: int, capacity: int, picks: NDArray | None = None
) -> tuple[NDArray, NDArray]:
    """Offer rows one at a time to the archive of the first `n_members`.

    A full archive takes the row in and drops its most crowded member. With `picks`, row i instead
    replaces the member that is `picks[i]` places from being the most crowded.
    Returns the rows of the new archive, and their crowding distances.
    """
    n, n_obj = F.shape
    if picks is None:
        picks = np.full(n, NO_PICK)
    member = np.arange(n) < n_members

    # Two more rows, n and n + 1, are the ends of every chain.
    ends = np.repeat([[-np.inf], [np.inf]], n_obj, axis=1)
    columns, order = _sorted_columns(np.concatenate([F, ends]))
    next_lower = np.full_like(order, n)
    next_lower[np.arange(n_obj)[:, None], order[:, 1:]] = order[:, :-1]
    chained = np.arange(n + 2) >= n
    below, above = np.full_like(order, n), np.full_like(order, n + 1)
    chains = Chains(columns, next_lower, chained, below, above, np.zeros(columns.shape))

    distances = np.empty(n)
    _admit(floats(F), chains, n_members, capacity, picks, member, distances, np.empty(n, np.int64))
    rows = np.flatnonzero(member)
    return rows, distances[rows]


@compiled
def _admit(
    F: NDArray,
    chains: Chains,
    n_members: int,
    capacity: int,
    picks: NDArray,
    member: NDArray,
    distances: NDArray,
    scratch: NDArray,
) -> None:
    """The chains catch up with the members only when the archive overflows, and in a closing round."""
    n = len(member)
    size = n_members
    for new in range(n_members, n + 1):
        is_closing = new == n
        if not is_closing:
            n_removed = _make_room(F, member, new, scratch)
            if n_removed == REFUSED:
                continue
            size += 1 - n_removed
            if size <= capacity:
                member[new] = True
                continue
            member[new] = picks[new] == NO_PICK  # only then may the new row itself be dropped
        _update_chains(chains, member)
        _sum_gaps(chains, distances)
        if not is_closing:
            member[new] = True
            member[_nth_least(distances, larger(picks[new], 0), scratch)] = False
            size -= 1


@compiled_step
def _make_room(F: NDArray, member: NDArray, new: int, beaten: NDArray) -> int:
    """Remove the members that row `new` dominates, and count them. `REFUSED` if a member is as good as it."""
    _, n_obj = F.shape
    n_beaten = 0
    for row in range(new):
        if member[row]:
            better = worse = False
            for k in range(n_obj):
                better |= F[new, k] < F[row, k]
                worse |= F[new, k] > F[row, k]
            if not better:
                return REFUSED
            if not worse:
                beaten[n_beaten] = row
                n_beaten += 1
    for place in range(n_beaten):
        member[beaten[place]] = False
    return n_beaten


@compiled_step
def _update_chains(chains: Chains, member: NDArray) -> None:
    """When a row comes or goes, only it and its two neighbours in each chain get another gap."""
    columns, next_lower, chained, below, above, gaps = chains
    for row in range(len(member)):
        if chained[row] == member[row]:
            continue
        chained[row] = member[row]
        for k in range(len(columns)):
            if member[row]:
                low = next_lower[k, row]
                while not chained[low]:
                    low = next_lower[k, low]
                high = above[k, low]
                below[k, row], above[k, row] = low, high
                above[k, low] = below[k, high] = row
            else:
                low, high = below[k, row], above[k, row]
                above[k, low], below[k, high] = high, low
            for each in (low, row, high):
                gaps[k, each] = columns[k, above[k, each]] - columns[k, below[k, each]]


@compiled_step
def _sum_gaps(chains: Chains, distances: NDArray) -> None:
    """The crowding distances of the chained rows, and NaN for the others."""
    columns, _, chained, below, above, gaps = chains
    n = len(distances)
    for row in range(n):
        distances[row] = 0.0 if chained[row] else np.nan
    for k in range(len(columns)):
        span = columns[k, below[k, n + 1]] - columns[k, above[k, n]]
        if span > 0.0:
            weight = 1.0 / span
            for row in range(n):
                distances[row] += gaps[k, row] * weight


@compiled_step
def _nth_least(distances: NDArray, nth: int, ranking: NDArray) -> int:
    """The row with the `nth` least distance from 0, skipping NaN; of equals, later rows come first."""
    n_ranked, bar = 0, np.inf
    for row in range(len(distances)):
        if distances[row] <= bar:
            place = smaller(n_ranked, nth)
            while place > 0 and distances[row] <= distances[ranking[place - 1]]:
                ranking[place] = ranking[place - 1]
                place -= 1
            ranking[place] = row
            n_ranked += 1
            if n_ranked > nth:
                bar = distances[ranking[nth]]
    return ranking[nth]
