"""Distances between sets of points. Importing SciPy's would double the package's import time."""

import numpy as np
from numpy.typing import NDArray

from .compiled import compiled, floats
from .extremes import larger, smaller

MIRRORED_ROWS = 256  # at a time. With fewer rows than this, mirroring costs what it saves.
SHORTEST_DIRECTION = 1e-300  # stands in for a length of 0, which cannot be divided by


def squared_distances(A: NDArray, B: NDArray) -> NDArray:
    """Entry [a, b] is ‖A[a] − B[b]‖².

    >>> squared_distances(np.array([[0.0, 0]]), np.array([[3.0, 4], [1, 0]])).tolist()
    [[25.0, 1.0]]
    """
    return squared_leads(A, B, -np.inf)


def mutual_squared_distances(A: NDArray) -> NDArray:
    """`squared_distances(A, A)`. In a large set, the half below the diagonal is mirrored from that above."""
    n = len(A)
    if n <= MIRRORED_ROWS:
        return squared_distances(A, A)
    distances = np.empty((n, n))
    for start in range(0, n, MIRRORED_ROWS):
        rows = slice(start, start + MIRRORED_ROWS)
        band = squared_distances(A[rows], A[start:])
        distances[rows, start:] = band
        distances[start:, rows] = band.T
    return distances


def squared_leads(A: NDArray, B: NDArray, least_lead: float) -> NDArray:
    """Entry [a, b] is Σₖ max(B[b, k] − A[a, k], `least_lead`)²."""
    sums = np.empty((len(A), len(B)))
    _fill_squared_leads(floats(A), floats(B.T), least_lead, sums)
    return sums


@compiled
def _fill_squared_leads(A: NDArray, columns: NDArray, least_lead: float, sums: NDArray) -> None:
    """Two dimensions are added in each sweep, which spares half of the stores."""
    n_dimensions, n_others = columns.shape
    for a in range(len(A)):
        for b in range(n_others):
            sums[a, b] = 0.0
        for first in range(0, n_dimensions, 2):
            second = smaller(first + 1, n_dimensions - 1)
            own_first, own_second = A[a, first], A[a, second]
            for b in range(n_others):
                lead_first = larger(columns[first, b] - own_first, least_lead)
                lead_second = larger(columns[second, b] - own_second, least_lead)
                if second == first:  # the odd one out counts once
                    lead_second = 0.0
                sums[a, b] = sums[a, b] + lead_first * lead_first + lead_second * lead_second


def squared_distances_to_rays(F: NDArray, directions: NDArray) -> NDArray:
    """Entry [i, d] is the squared perpendicular distance from F[i] to the line along direction d.

    Objectives that are 0 throughout, as constant ones are once scaled, are left out of the directions.
    """
    directions = np.where(F.any(axis=0), directions, 0.0)
    lengths = np.sqrt((directions * directions).sum(axis=1))
    along = F @ (directions.T / np.maximum(lengths, SHORTEST_DIRECTION))
    along *= along
    return np.subtract((F * F).sum(axis=1)[:, None], along, out=along)


def nearest(distances: NDArray, count: int) -> NDArray:
    """The columns of each row's `count` least entries, least first; of equals, the first."""
    count = min(count, distances.shape[1])
    columns = np.empty((len(distances), count), np.int64)
    _fill_nearest(floats(distances), columns, np.empty(count))
    return columns


@compiled
def _fill_nearest(distances: NDArray, columns: NDArray, least: NDArray) -> None:
    """An insertion sort that keeps only a row's `least` entries so far."""
    n_rows, n_columns = distances.shape
    count = len(least)
    for i in range(n_rows):
        for j in range(n_columns):
            value = distances[i, j]
            if j < count or value < least[count - 1]:
                place = smaller(j, count - 1)
                while place > 0 and value < least[place - 1]:
                    least[place], columns[i, place] = least[place - 1], columns[i, place - 1]
                    place -= 1
                least[place], columns[i, place] = value, j


def spread_out(F: NDArray, n: int, start: NDArray) -> NDArray:
    """The rows `start`, and then the row farthest from all those chosen until there are `n`."""
    chosen = start.tolist()
    gaps = np.full(len(F), np.inf)
    for i in range(n):
        if i == len(chosen):
            chosen.append(gaps.argmax())
        row = chosen[i]
        gaps = np.minimum(gaps, squared_distances(F[[row]], F)[0])
        gaps[row] = -np.inf  # never again, even if all the others are its duplicates
    return np.array(chosen)
