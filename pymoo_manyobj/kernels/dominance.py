"""Pareto dominance.

With many objectives moocore compares pairs of rows one by one. A set of rows that is held as bits compares
64 pairs at a time, which pays for large sets.
"""

import math

import moocore
import numpy as np
from numpy.typing import NDArray

from .compiled import compiled, floats

WORD = 64  # rows per word of a set. Row i is bit i % WORD of word i // WORD.
EVERY_ROW = np.int64(-1)  # a word with all bits set
MOST_OBJECTIVES_SWEPT = 3  # up to here, moocore has sweeps that need no pairs at all
MOST_ROWS_AS_BITS = 16_000  # two sets for each row then take 64 MB

# From where bits were measured to be clearly faster. For the first front alone, moocore can stop early.
LEAST_ROWS_TO_SORT, LEAST_ROWS_TO_FILTER = 150, 400


def non_dominated(F: NDArray) -> NDArray:
    """Indices of the non-dominated rows, one of each group of equal rows.

    >>> non_dominated(np.array([[1.0, 2], [2, 1], [2, 2], [1, 2]])).tolist()
    [0, 1]
    """
    if len(F) <= 1:
        return np.arange(len(F))
    if not _suits_bits(F, LEAST_ROWS_TO_FILTER):
        return np.flatnonzero(moocore.is_nondominated(F))
    distinct = _distinct_rows(F)
    is_dominated = _dominators(F[distinct]).any(axis=1)
    return np.sort(distinct[~is_dominated])


def front_numbers(F: NDArray) -> NDArray:
    """Each row's front in non-dominated sorting, from 0."""
    if len(F) <= 1:
        return np.zeros(len(F), dtype=np.int64)
    if not _suits_bits(F, LEAST_ROWS_TO_SORT):
        return moocore.pareto_rank(F).astype(np.int64)
    dominators = _dominators(F)
    fronts = np.zeros(len(F), dtype=np.int64)
    _peel(dominators, np.full(dominators.shape[1], EVERY_ROW), fronts)
    return fronts


def split_fronts(fronts: NDArray, n: int) -> tuple[NDArray, NDArray]:
    """Rows of the fronts that fit into `n` places with room to spare, and rows of the next front."""
    last = np.bincount(fronts).cumsum().searchsorted(n)
    return np.flatnonzero(fronts < last), np.flatnonzero(fronts == last)


def compare_rows(A: NDArray, B: NDArray) -> NDArray:
    """1 where A's row dominates B's, −1 where B's dominates, else 0."""
    return np.subtract((A < B).any(axis=1), (A > B).any(axis=1), dtype=np.int64)


def _suits_bits(F: NDArray, least_rows: int) -> bool:
    n, n_obj = F.shape
    return n_obj > MOST_OBJECTIVES_SWEPT and least_rows <= n <= MOST_ROWS_AS_BITS


def _distinct_rows(F: NDArray) -> NDArray:
    """The first row of each group of equal rows."""
    F = floats(F) + 0.0  # turns −0 into 0, so that equal rows have equal bytes
    rows_as_bytes = F.view(np.dtype((np.void, F[0].nbytes))).ravel()
    _, distinct = np.unique(rows_as_bytes, return_index=True)
    return distinct


def _dominators(F: NDArray) -> NDArray:
    """For each row of `F`, the set of the rows that dominate it."""
    columns = floats(F.T)
    n_words = math.ceil(len(F) / WORD)
    nowhere_worse = np.full((len(F), n_words), EVERY_ROW)
    somewhere_better = np.zeros_like(nowhere_worse)
    below, up_to = np.zeros((2, len(columns), n_words), np.int64)
    _compare_all(columns, columns.argsort(axis=1), below, up_to, nowhere_worse, somewhere_better)
    nowhere_worse &= somewhere_better
    return nowhere_worse


@compiled
def _compare_all(
    columns: NDArray,
    order: NDArray,
    below: NDArray,
    up_to: NDArray,
    nowhere_worse: NDArray,
    somewhere_better: NDArray,
) -> None:
    """Go up each objective, with the sets of the rows that are `below` the present value and `up_to` it."""
    n_obj, n = columns.shape
    _, n_words = below.shape
    for k in range(n_obj):
        n_passed = 0
        for place in range(n):
            row = order[k, place]
            if n_passed == place:  # it is the first row with this value
                for word in range(n_words):
                    below[k, word] = up_to[k, word]
            while n_passed < n:
                ahead = order[k, n_passed]
                if not columns[k, ahead] <= columns[k, row]:  # NaN stops it too
                    break
                up_to[k, ahead // WORD] |= 1 << (ahead % WORD)
                n_passed += 1
            for word in range(n_words):
                nowhere_worse[row, word] &= up_to[k, word]
                somewhere_better[row, word] |= below[k, word]


@compiled
def _peel(dominators: NDArray, left: NDArray, fronts: NDArray) -> None:
    """Take front after front out of the set `left`. A row with a dominator there moves one front back."""
    n, n_words = dominators.shape
    for front in range(n):
        is_last = True
        for row in range(n):
            if fronts[row] == front:
                for word in range(n_words):
                    if dominators[row, word] & left[word]:
                        fronts[row] += 1
                        is_last = False
                        break
        if is_last:
            return
        for row in range(n):
            if fronts[row] == front:
                left[row // WORD] &= ~(1 << (row % WORD))
