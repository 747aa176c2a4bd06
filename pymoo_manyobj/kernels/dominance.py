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
MOST_OBJECTIVES_SWEPT = 3  # up to here, moocore has sweeps that need no pairs at all
LEAST_WORK_FOR_BITS = 300_000  # rows² × objectives, from where bits were measured to be faster
MOST_ROWS_AS_BITS = 16_000  # a set for each row then takes 32 MB


def non_dominated(F: NDArray) -> NDArray:
    """Indices of the non-dominated rows, one of each group of equal rows.

    >>> non_dominated(np.array([[1.0, 2], [2, 1], [2, 2], [1, 2]])).tolist()
    [0, 1]
    """
    if len(F) <= 1:
        return np.arange(len(F))
    if not _suits_bits(*F.shape):
        return np.flatnonzero(moocore.is_nondominated(F))
    distinct, _ = _distinct_rows(F)
    is_dominated = _dominators(F[distinct]).any(axis=1)
    return np.sort(distinct[~is_dominated])


def front_numbers(F: NDArray) -> NDArray:
    """Each row's front in non-dominated sorting, from 0."""
    if len(F) <= 1:
        return np.zeros(len(F), dtype=np.int64)
    if not _suits_bits(*F.shape):
        return moocore.pareto_rank(F).astype(np.int64)
    distinct, places = _distinct_rows(F)
    F = F[distinct]
    dominators = _dominators(F)
    fronts = np.zeros(len(F), dtype=np.int64)
    behind = np.flatnonzero(dominators.any(axis=1))
    while _suits_bits(len(behind), F.shape[1]):
        fronts[behind] += 1
        behind = behind[(dominators[behind] & _as_set(behind, dominators.shape[1])).any(axis=1)]
    fronts[behind] += 1 + front_numbers(F[behind])  # moocore is quicker with many small fronts
    return fronts[places]


def split_fronts(fronts: NDArray, n: int) -> tuple[NDArray, NDArray]:
    """Rows of the fronts that fit into `n` places with room to spare, and rows of the next front."""
    last = np.bincount(fronts).cumsum().searchsorted(n)
    return np.flatnonzero(fronts < last), np.flatnonzero(fronts == last)


def compare_rows(A: NDArray, B: NDArray) -> NDArray:
    """1 where A's row dominates B's, −1 where B's dominates, else 0."""
    return np.subtract((A < B).any(axis=1), (A > B).any(axis=1), dtype=np.int64)


def _suits_bits(n: int, n_obj: int) -> bool:
    return n_obj > MOST_OBJECTIVES_SWEPT and n * n * n_obj >= LEAST_WORK_FOR_BITS and n <= MOST_ROWS_AS_BITS


def _as_set(rows: NDArray, n_words: int) -> NDArray:
    bits = np.zeros(n_words * WORD, dtype=bool)
    bits[rows] = True
    return np.packbits(bits, bitorder="little").view("<i8")


def _distinct_rows(F: NDArray) -> tuple[NDArray, NDArray]:
    """The first row of each group of equal rows, and each row's place among those."""
    F = floats(F) + 0.0  # turns −0 into 0, so that equal rows have equal bytes
    rows_as_bytes = F.view(np.dtype((np.void, F[0].nbytes))).ravel()
    _, distinct, places = np.unique(rows_as_bytes, return_index=True, return_inverse=True)
    return distinct, places


def _dominators(F: NDArray) -> NDArray:
    """For each of the distinct rows of `F`, the set of the others that are nowhere worse."""
    columns = floats(F.T)
    rows = np.arange(len(F))
    n_words = math.ceil(len(F) / WORD)
    rivals = np.full((len(F), n_words), -1, np.int64)  # −1 has all bits set
    rivals[rows, rows // WORD] ^= np.left_shift(1, rows % WORD, dtype=np.int64)
    _keep_no_worse(columns, columns.argsort(axis=1), np.zeros((len(columns), n_words), np.int64), rivals)
    return rivals


@compiled
def _keep_no_worse(columns: NDArray, order: NDArray, passed: NDArray, rivals: NDArray) -> None:
    """Go up each objective, and keep of each row's `rivals` those `passed`: the rows up to its value."""
    n_obj, n = columns.shape
    _, n_words = passed.shape
    for k in range(n_obj):
        n_passed = 0
        for place in range(n):
            row = order[k, place]
            while n_passed < n:
                ahead = order[k, n_passed]
                if not columns[k, ahead] <= columns[k, row]:  # NaN stops it too
                    break
                passed[k, ahead // WORD] |= 1 << (ahead % WORD)
                n_passed += 1
            for word in range(n_words):
                rivals[row, word] &= passed[k, word]
