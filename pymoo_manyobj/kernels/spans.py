"""Units in which changes of different objectives can be added up."""

import numpy as np
from numpy.typing import NDArray

from .scaling import FARTHEST, ROUNDING

LEAST_SPAN = 1e-200  # products of small factors can get this small, and dividing by less would overflow
MOST_SPAN = 1e290  # leaves room to multiply by FARTHEST


def spans(F: NDArray) -> NDArray:
    """The range of each column, to divide by. It is inf where a column is constant up to rounding.

    >>> spans(np.array([[1.0, 7], [3, 7]])).tolist()
    [2.0, inf]
    """
    low, high = F.min(axis=0), F.max(axis=0)
    rounding = ROUNDING * np.maximum(np.abs(low), np.abs(high))
    varies = high - low > rounding + LEAST_SPAN
    return np.where(varies, high - low, np.inf)


def in_spans(changes: NDArray, units: NDArray) -> NDArray:
    """`changes / units`, with a cap for a point that opens up a collapsed range.

    >>> in_spans(np.array([1.0, -1.0]), np.array([2.0, 2.0**-600])).tolist()
    [0.5, -1000000000000.0]
    """
    reach = FARTHEST * np.minimum(units, MOST_SPAN)
    return np.minimum(np.maximum(changes, -reach), reach) / units
