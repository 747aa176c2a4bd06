"""The hypervolume that one more point would add, estimated along rays from the reference point.

Points come as `sides`, the edges of the box between each and the reference point. A set is summed up by
its `levels`: how far along each ray its boxes reach. `slopes[k, r]` is 1 over coordinate k of the place
where ray r leaves the unit cube. See hypervolume.py for why reach^m averages to a volume.
"""

import numpy as np
from numpy.typing import NDArray

from .compiled import compiled


@compiled
def _reach(sides: NDArray, slopes: NDArray, reach: NDArray) -> None:
    """Fill `reach` with the distance along each ray at which it leaves one box."""
    reach[:] = np.inf
    for k in range(len(sides)):
        side, row = sides[k], slopes[k]
        for r in range(len(reach)):
            reach[r] = min(reach[r], side * row[r])


@compiled
def raise_levels(levels: NDArray, sides: NDArray, slopes: NDArray) -> None:
    """Add these boxes to the set, in place."""
    reach = np.empty_like(levels)
    for box in sides:
        _reach(box, slopes, reach)
        for r in range(len(levels)):
            levels[r] = max(levels[r], reach[r])


@compiled
def improvements(levels: NDArray, sides: NDArray, slopes: NDArray) -> NDArray:
    """The volume that each box would add. For one that adds none, minus the least that it falls short."""
    values, reach = np.empty(len(sides)), np.empty_like(levels)
    n_obj = sides.shape[1]
    for i in range(len(sides)):
        _reach(sides[i], slopes, reach)
        added, lead = 0.0, -np.inf
        for r in range(len(levels)):
            if reach[r] - levels[r] > lead:
                lead = reach[r] - levels[r]
            if reach[r] > levels[r]:
                added += reach[r] ** n_obj - levels[r] ** n_obj
        values[i] = added / len(levels) if lead > 0 else lead
    return values


@compiled
def improvement_with_gradient(levels: NDArray, box: NDArray, slopes: NDArray) -> tuple[float, NDArray]:
    """`improvements` of one box, and its derivatives by the sides."""
    n_obj, reach = len(box), np.empty_like(levels)
    _reach(box, slopes, reach)
    added, gradient = 0.0, np.zeros(n_obj)
    for r in range(len(levels)):
        if reach[r] > levels[r]:
            k = _side_met(box, slopes, r)
            added += reach[r] ** n_obj - levels[r] ** n_obj
            gradient[k] += n_obj * reach[r] ** (n_obj - 1) * slopes[k, r]
    if added > 0:
        return added / len(levels), gradient / len(levels)
    nearest = int(np.argmax(reach - levels))
    k = _side_met(box, slopes, nearest)
    gradient[k] = slopes[k, nearest]
    return reach[nearest] - levels[nearest], gradient


@compiled
def _side_met(box: NDArray, slopes: NDArray, ray: int) -> int:
    met = 0
    for k in range(1, len(box)):
        if box[k] * slopes[k, ray] < box[met] * slopes[met, ray]:
            met = k
    return met
