"""The hypervolume that one more point would add, estimated along rays from the reference point.

Points come as `sides`, the edges of the box between each and the reference point. A set is summed up by
its `levels`: how far along each ray its boxes reach. `slopes[k, r]` is 1 over coordinate k of the place
where ray r leaves the unit cube. See hypervolume.py for why reach^m averages to a volume.
"""

import numpy as np
from numpy.typing import NDArray

from .compiled import compiled, floats
from .extremes import smaller


def raise_levels(levels: NDArray, sides: NDArray, slopes: NDArray) -> None:
    """Add these boxes to the set, in place."""
    for box in sides:
        _, reach = _improvement_and_reach(levels, box, slopes)
        np.maximum(levels, reach, out=levels)


def improvements(levels: NDArray, sides: NDArray, slopes: NDArray) -> NDArray:
    """The volume that each box would add. For one that adds none, minus the least that it falls short."""
    values = np.empty(len(sides))
    _fill_improvements(levels, floats(sides), slopes, np.empty_like(levels), values)
    return values


def improvement_with_gradient(levels: NDArray, box: NDArray, slopes: NDArray) -> tuple[float, NDArray]:
    """`improvements` of one box, and its derivatives by the sides."""
    value, reach = _improvement_and_reach(levels, box, slopes)
    n_obj = len(box)
    if value > 0:
        rays = np.flatnonzero(reach > levels)
        by_reach = n_obj * reach[rays] ** (n_obj - 1) / len(levels)
    else:
        rays = (reach - levels).argmax(keepdims=True)
        by_reach = np.ones(1)
    sides_met = (box[:, None] * slopes.take(rays, axis=1)).argmin(axis=0)
    return value, np.bincount(sides_met, by_reach * slopes[sides_met, rays], minlength=n_obj)


def _improvement_and_reach(levels: NDArray, box: NDArray, slopes: NDArray) -> tuple[float, NDArray]:
    reach, values = np.empty_like(levels), np.empty(1)
    _fill_improvements(levels, floats(box[None]), slopes, reach, values)
    return values[0], reach


@compiled
def _fill_improvements(
    levels: NDArray, sides: NDArray, slopes: NDArray, reach: NDArray, values: NDArray
) -> None:
    """`reach` holds the distance along each ray at which it leaves a box: at the end, the last box."""
    n_obj, n_rays = slopes.shape
    for i in range(len(sides)):
        for ray in range(n_rays):
            reach[ray] = np.inf
        for k in range(n_obj):
            side = sides[i, k]
            for ray in range(n_rays):
                reach[ray] = smaller(reach[ray], side * slopes[k, ray])
        added, lead = 0.0, -np.inf
        for ray in range(n_rays):
            if reach[ray] - levels[ray] > lead:
                lead = reach[ray] - levels[ray]
            if reach[ray] > levels[ray]:
                added += reach[ray] ** n_obj - levels[ray] ** n_obj
        values[i] = added / n_rays if lead > 0 else lead
