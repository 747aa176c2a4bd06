"""A family of increasing maps of [0, 1] onto itself, for variables and outputs that act on a log scale.

`bend` is the logarithm of the slope at 0 over the slope at 1. At 0 the map is the identity. A quantity
that runs from a to b becomes its own logarithm at bend = log(b / a), and a negative bend mirrors that.
"""

import numpy as np
from numpy.typing import NDArray

LEAST_BEND = 1e-9  # stands in for 0, where the formulas are 0 / 0


def warp(values: NDArray, bend: NDArray | float) -> NDArray:
    """
    >>> warp(np.array([0, 1 / 11, 1]), np.log(100)).round(6).tolist()  # 1, 10 and 100
    [0.0, 0.5, 1.0]
    """
    bend = _nonzero(bend)
    return np.log1p(np.expm1(bend) * values) / bend


def warp_slope(values: NDArray, bend: NDArray | float) -> NDArray:
    bend = _nonzero(bend)
    stretch = np.expm1(bend)
    return stretch / bend / (1 + stretch * values)


def unwarp(warped: NDArray, bend: NDArray | float) -> NDArray:
    """The inverse of `warp`. It is defined beyond [0, 1] too."""
    bend = _nonzero(bend)
    return np.expm1(bend * warped) / np.expm1(bend)


def unwarp_slope(warped: NDArray, bend: NDArray | float) -> NDArray:
    bend = _nonzero(bend)
    return bend * np.exp(bend * warped) / np.expm1(bend)


def _nonzero(bend: NDArray | float) -> NDArray:
    return bend + np.copysign(LEAST_BEND, bend)
