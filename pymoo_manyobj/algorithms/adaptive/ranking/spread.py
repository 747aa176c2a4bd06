"""Choosing points that lie near the front and are spread for a large hypervolume.

Objectives come scaled, from 0 at the best seen to about 1 at the front's worst.
"""

import numpy as np
from numpy.typing import NDArray

from ....kernels.dominance import front_numbers, split_fronts
from ....kernels.gain import DROPPED, thin_by_nearest_gain
from ....problem.focus import FAR_BEYOND, sacrifice_costs
from ..settings import Settings


def spread_best(
    U: NDArray, n: int, settings: Settings, pole: NDArray | None = None, favour_corners: bool = True
) -> tuple[NDArray, NDArray]:
    """`n` rows, best first, and those of them that lie in the first front."""
    blended = blend(U, settings.blend / U.shape[1])
    fronts = front_numbers(blended)
    safe, last = split_fronts(fronts, n)
    rows = np.concatenate([safe, last])
    candidates = blended.take(rows, axis=0)
    fronts = fronts[rows]
    is_first = fronts == fronts.min()
    weights = np.ones(len(rows))
    if favour_corners:  # losing them would shrink the range
        first = np.flatnonzero(is_first)
        weights[first[_corners(candidates[first], settings.corner_tie_break)]] = settings.corner_weight
    worth = thin_by_nearest_gain(
        _bent(candidates, settings.pole if pole is None else pole),
        n,
        squared=True,
        weights=weights,
        n_safe=len(safe),
    )
    order = np.lexsort((-worth, fronts))
    order = order[worth[order] != DROPPED]
    return rows[order], rows[order[is_first[order]]]


def blend(U: NDArray, weight: float) -> NDArray:
    """Each objective plus `weight` times the sum of all.

    This α-dominance (Ikeda, Kita and Kobayashi 2001) removes points that win by a hair and lose by far.
    """
    return U + weight * np.minimum(U, FAR_BEYOND).sum(axis=1, keepdims=True)


def _corners(U: NDArray, tie_break: float) -> NDArray:
    """For each objective, the row that gives it up for all others, and the row that is about best in it.

    The first kind spans a regular front, and the second an inverted one, such as that of distances.
    """
    best_in_one = U + tie_break * U.mean(axis=1, keepdims=True)
    return np.concatenate([sacrifice_costs(U).argmin(axis=0), best_in_one.argmin(axis=0)])


def _bent(U: NDArray, pole: float | NDArray) -> NDArray:
    """−log(pole − u), straight beyond 1. A gain is then a ratio of volumes, as in hypervolume."""
    inside = np.minimum(U, 1.0)
    return (U - inside) / (pole - 1) - np.log(pole - inside)
