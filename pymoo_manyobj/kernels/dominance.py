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
LEAST_WORK_FOR_BITS = 800_000  # rows² × objectives, from where bits were measured to be faster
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
    no_worse, better = _compare_as_bits(F)
    front = np.flatnonzero(~(no_worse & better).any(axis=1))
    # The rows that are no worse than one of the front are its equals. It stays if it is the first of them.
    equals = no_worse[front]
    first_words = (equals != 0).argmax(axis=1)
    earlier_bits = equals[np.arange(len(front)), first_words] & ((1 << (front % WORD)) - 1)
    return front[(first_words == front // WORD) & (earlier_bits == 0)]


def front_numbers(F: NDArray) -> NDArray:
    """Each row's front in non-dominated sorting, from 0."""
    if len(F) <= 1:
        return np.zeros(len(F), dtype=np.int64)
    if not _suits_bits(*F.shape):
        return moocore.pareto_rank(F).astype(np.int64)
    no_worse, better = _compare_as_bits(F)
    dominators = no_worse & better
    fronts = np.zeros(len(F), dtype=np.int64)
    behind = np.flatnonzero(dominators.any(axis=1))
    while _suits_bits(len(behind), F.shape[1]):
        fronts[behind] += 1
        behind = behind[(dominators[behind] & _as_set(behind, dominators.shape[1])).any(axis=1)]
    fronts[behind] += 1 + front_numbers(F[behind])  # moocore is quicker with many small fronts
    return fronts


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


def _compare_as_bits(F: NDArray) -> tuple[NDArray, NDArray]:
    """For each row, the set of rows that are nowhere worse, and that of those that are somewhere better."""
    columns = floats(F.T)
    n_words = math.ceil(len(F) / WORD)
    no_worse = np.full((len(F), n_words), -1, np.int64)  # −1 has all bits set
    better = np.zeros_like(no_worse)
    _sweep(columns, columns.argsort(axis=1), np.zeros((len(columns), n_words), np.int64), no_worse, better)
    return no_worse, better


@compiled
def _sweep(columns: NDArray, order: NDArray, passed: NDArray, no_worse: NDArray, better: NDArray) -> None:
    """Go up each objective. The rows `passed` are better before a run of equals, and no worse after it."""
    n_obj, n = columns.shape
    n_words = passed.shape[1]
    for k in range(n_obj):
        start = 0
        while start < n:
            stop = start + 1
            while stop < n and columns[k, order[k, stop]] == columns[k, order[k, start]]:
                stop += 1
            for place in range(start, stop):
                row = order[k, place]
                for word in range(n_words):
                    better[row, word] |= passed[k, word]
            for place in range(start, stop):
                row = order[k, place]
                passed[k, row // WORD] |= 1 << (row % WORD)
            for place in range(start, stop):
                row = order[k, place]
                for word in range(n_words):
                    no_worse[row, word] &= passed[k, word]
            start = stop
