"""Quantiles of scores."""

import math

import numpy as np
from numpy.typing import ArrayLike


def quantile(values: ArrayLike, share: float) -> float:
    """Like NumPy's, but inf, the score of a run with nothing feasible, stays inf instead of turning NaN."""
    ascending = np.sort(values)
    position = share * (len(ascending) - 1)
    low, high = float(ascending[math.floor(position)]), float(ascending[math.ceil(position)])
    if low == high:
        return low
    return low + (position % 1) * (high - low)
