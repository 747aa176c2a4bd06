"""Finding the design that a told result answers. Users shuffle, round, drop and add rows."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..kernels.compiled import deferred
from ..kernels.distances import squared_distances
from ..space.point_keys import point_keys
from ..space.variables import Variables
from .batch import Batch

NO_ROW = -1
MOST_ROUNDING = 0.1  # of a variable's range
LEAST_ROUNDING = 1e-7  # of its value: single precision
MISTAKEN_SHARE = 1e-4  # of the user's own designs lie so near to an asked one that they pass for it
STEPS_IN_A_DECADE = (1, 2, 5)  # people round to these
LEAST_LEVELS = 3  # different settings of a variable, from which they show a grid
MOST_PARTS = 10  # steps between the two nearest of them
ON_GRID = 1e-3  # of a step
N_DECADES = 8  # in which a step is looked for


def answered_rows(
    told: Batch,
    carried: list[int | None],
    pending: Batch,
    queue: Batch,
    has_met: Callable[[NDArray], NDArray],
    variables: Variables,
) -> NDArray:
    """For each told design, its row among the pending and then the queued ones, or `NO_ROW`.

    It is the equal design, or the one whose key it `carried`, or the one that rounds to it. A design that
    the run has not met may also be one that lies too near to it for chance. No row comes twice.
    """
    asked = pending + queue
    rows_by_key: dict[int | None, list[int]] = {}
    for row, key in enumerate(asked.keys.tolist()):
        rows_by_key.setdefault(key, []).append(row)
    rows = np.full(len(told), NO_ROW)
    for keys in (told.keys.tolist(), carried):
        for told_row, key in enumerate(keys):
            if rows[told_row] == NO_ROW and rows_by_key.get(key):
                rows[told_row] = rows_by_key[key].pop(0)
    for candidates in np.split(np.arange(len(asked)), [len(pending)]):
        unmatched = np.flatnonzero(rows == NO_ROW)
        free = np.setdiff1d(candidates, rows) if len(unmatched) and variables.numeric else unmatched[:0]
        if len(free):
            is_met = has_met(told.keys[unmatched])
            leeway = np.where(is_met, 0.0, _too_near_for_chance(len(free), variables))
            told_rows, partners = _rounded_pairs(told.codes[unmatched], asked.codes[free], leeway, variables)
            rows[unmatched[told_rows]] = free[partners]
    return rows


def nearest_rows(told: NDArray, asked: NDArray, variables: Variables) -> NDArray:
    """For each told design an asked one, however far: a different one for each, as long as they last."""
    if variables.numeric:
        distance = squared_distances(variables.coordinates(told), variables.coordinates(asked))
    else:
        distance = np.not_equal.outer(point_keys(told), point_keys(asked)).astype(float)
    rows = distance.argmin(axis=1)
    paired, partners = deferred("scipy.optimize").linear_sum_assignment(distance)
    rows[paired] = partners
    return rows


def rounds_to_any(codes: NDArray, table: NDArray, variables: Variables) -> NDArray:
    """Which designs would be a row of `table` if they were written down with that row's precision."""
    nearest = _gaps(codes, table, variables).argmin(axis=1)
    return _is_rounding(table[nearest], codes, np.zeros(len(codes)), variables)


def falls_on_any(codes: NDArray, told: NDArray, variables: Variables) -> NDArray:
    """Which designs a laboratory would round to one of the `told` ones, by the grid that those lie on."""
    numbers, settings = variables.numbers(codes), variables.numbers(told)
    steps = np.where(variables.real, [_common_step(column) for column in settings.T], 0.0)
    rounded = np.where(steps > 0, np.rint((numbers - settings[0]) / np.where(steps > 0, steps, 1.0)), numbers)
    had = np.where(steps > 0, np.rint((settings - settings[0]) / np.where(steps > 0, steps, 1.0)), settings)
    return np.isin(point_keys(rounded), point_keys(had))


def _common_step(values: NDArray) -> float:
    """The greatest step between all of them; 0 if they are too few to tell, or lie on no grid."""
    levels = np.unique(values)
    if len(levels) < LEAST_LEVELS:
        return 0.0
    for n_parts in range(1, MOST_PARTS + 1):
        step = np.diff(levels).min() / n_parts
        counts = (levels - levels[0]) / step
        if np.allclose(counts, np.rint(counts), rtol=0, atol=ON_GRID):
            return float(step)
    return 0.0


def _rounded_pairs(
    told: NDArray, asked: NDArray, leeway: NDArray, variables: Variables
) -> tuple[NDArray, NDArray]:
    gaps = _gaps(told, asked, variables)
    told_rows, asked_rows = np.nonzero(gaps <= MOST_ROUNDING)
    is_pair = np.zeros(gaps.shape, dtype=bool)
    is_pair[told_rows, asked_rows] = _is_rounding(
        told[told_rows], asked[asked_rows], leeway[told_rows], variables
    )
    # All other pairs cost the same, so that none of them takes a true pair apart.
    told_rows, asked_rows = deferred("scipy.optimize").linear_sum_assignment(np.where(is_pair, gaps, 1.0))
    kept = is_pair[told_rows, asked_rows]
    return told_rows[kept], asked_rows[kept]


def _gaps(first: NDArray, second: NDArray, variables: Variables) -> NDArray:
    """The greatest difference in any variable, as a share of its range."""
    cdist = deferred("scipy.spatial.distance").cdist
    return cdist(variables.coordinates(first), variables.coordinates(second), "chebyshev")


def _is_rounding(told: NDArray, asked: NDArray, leeway: NDArray, variables: Variables) -> NDArray:
    """Row by row: discrete variables agree, and reals differ by half a step or by a share `leeway`."""
    told_values, asked_values = variables.numbers(told), variables.numbers(asked)
    ranges = np.ptp(variables.numbers(np.array([variables.xl, variables.xu])), axis=0)
    half_step = _steps(told_values, 2 * MOST_ROUNDING * ranges) / 2
    is_rounded = np.abs(told_values - asked_values) <= half_step + LEAST_ROUNDING * np.abs(told_values)
    is_near = np.abs(told - asked) <= leeway[:, None] * (variables.xu - variables.xl)
    return np.where(variables.real, is_rounded | is_near, told == asked).all(axis=1)


def _steps(values: NDArray, most: NDArray) -> NDArray:
    """The largest round step, up to `most` in each column, of which each value is a multiple; else 0."""
    sizes = np.where(values == 0, most, np.minimum(np.abs(values), most))
    decades = np.floor(np.log10(np.maximum(sizes, np.finfo(float).tiny ** 0.5)))
    found = np.zeros(values.shape)
    for decade in range(N_DECADES - 1, -1, -1):
        for factor in STEPS_IN_A_DECADE:
            step = factor * 10.0 ** (decades - decade)
            is_multiple = np.isclose(np.rint(values / step) * step, values, rtol=1e-14, atol=0)
            found = np.where(is_multiple & (step <= most), step, found)
    return found


def _too_near_for_chance(n_asked: int, variables: Variables) -> float:
    """The share of each range within which a random design hardly ever comes to one of `n_asked`."""
    n_free = max(int(np.count_nonzero(variables.xu > variables.xl)), 1)
    return min((MISTAKEN_SHARE / n_asked) ** (1 / n_free) / 2, MOST_ROUNDING)
