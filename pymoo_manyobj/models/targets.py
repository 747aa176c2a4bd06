"""Turning what a simulator reports into values that a smooth model can learn."""

import numpy as np
from numpy.typing import NDArray

from ..kernels.dominance import non_dominated
from ..space.solutions import Solutions

PENALTY_GAP = 1e3  # a penalty lies this many times the range of the ordinary values above them
PENALTY_SPREAD = 0.01  # and penalties differ among themselves by at most this share of that gap
LEAST_ORDINARY = 3  # different values, which give the ordinary ones a range
LARGEST = 1e150  # differences of such values are still finite


def unusable(solutions: Solutions) -> NDArray:
    """The rows that failed, or that hold a penalty such as 1e6, which would flatten a model.

    A cluster of values far above all others counts as a penalty if it is one value repeated, or if none
    of its rows is on the front. A costly option that buys something is neither.
    """
    rows = np.flatnonzero(~solutions.failed)
    marked = solutions.failed.copy()
    on_front = np.zeros(len(rows), dtype=bool)
    feasible = np.flatnonzero(solutions.cv[rows] == 0)
    on_front[feasible[non_dominated(solutions.F[rows[feasible]])]] = True
    for values in bounded(np.hstack([solutions.F, solutions.GH])[rows]).T:
        far = _far_cluster(values)
        is_repeated = far.sum() > 1 and np.ptp(values[far]) == 0
        if is_repeated or not on_front[far].any():
            marked[rows[far]] = True
    return solutions.failed if marked.all() else marked


def has_holes(values: NDArray, is_usable: NDArray) -> NDArray:
    """The rows that lack some outputs, and whose others are no penalties beside those of the usable rows."""
    is_missing = np.isnan(values)
    farthest = PENALTY_GAP * np.fmax.reduce(np.abs(values[is_usable]), axis=0, initial=np.nan)
    is_sound = ~(np.abs(values) > farthest)
    return ~is_usable & is_missing.any(axis=1) & ~is_missing.all(axis=1) & is_sound.all(axis=1)


def bounded(values: NDArray) -> NDArray:
    """The values with infinities, which a constraint that holds may report, made finite."""
    return np.clip(values, -LARGEST, LARGEST)


def with_slack(values: NDArray) -> NDArray:
    """An inequality's values, made negative where it holds if it only ever reports 0 there.

    A model of max(g, 0), or of a flag, would hover about 0 in the whole feasible region. Violations move
    up by the same margin, so the boundary is predicted midway between the two kinds of point.
    """
    holds = values == 0
    is_broken = values > 0
    if (values < 0).any() or holds.sum() < 2 or not is_broken.any():
        return values
    margin = values[is_broken].mean()
    return np.where(holds, -margin, values + margin)


def _far_cluster(values: NDArray) -> NDArray:
    levels = np.unique(values)
    if len(levels) <= LEAST_ORDINARY:
        return np.zeros(len(values), dtype=bool)
    below, above = levels[LEAST_ORDINARY - 1 : -1], levels[LEAST_ORDINARY:]
    gaps = above - below
    is_far = gaps > PENALTY_GAP * (below - levels[0])
    is_tight = levels[-1] - above <= PENALTY_SPREAD * gaps
    return values >= above[is_far & is_tight].min(initial=np.inf)
