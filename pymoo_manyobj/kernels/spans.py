"""Units in which changes of different objectives can be added up."""

import numpy as np
from numpy.typing import NDArray

from .scaling import ROUNDING


def spans(F: NDArray) -> NDArray:
    """The range of each column, to divide by. It is inf where a column is constant up to rounding.

    >>> spans(np.array([[1.0, 7], [3, 7]])).tolist()
    [2.0, inf]
    """
    low, high = F.min(axis=0), F.max(axis=0)
    varies = high - low > ROUNDING * np.maximum(np.abs(low), np.abs(high))
    return np.where(varies, high - low, np.inf)
