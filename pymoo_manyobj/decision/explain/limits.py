"""What holds a front back: the constraints that bind, and the variables that sit at a bound."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..designs import Designs, Quantity, Role
from .inputs import count_values

NEAR = 0.02  # as a share of a variable's range, or of the spread of a constraint's values
LEAST_BINDING = 0.05  # the share of the front on which a constraint has to bind to be named
MOST_OF_THE_FRONT = 0.5
LEAST_SIGNIFICANCE = 5  # a slope counts from so many of its standard errors on
# A population that lies all along a curved limit shows nothing of how far the constraint can vary. pymoo
# advises scaling each to about 1, so such a slack counts as none, if some design all but closes it.
SMALL_SLACK = 0.01
CLOSES = 0.1  # of the front's typical slack


class AtBound(NamedTuple):
    side: str  # "lower" or "upper"
    value: float | str
    share: float  # of the front
    is_stated: bool  # or else it is the most extreme value in the data


def binding_constraints(designs: Designs, front: Designs) -> dict[str, float]:
    """For each inequality that binds, the share of the front on which it does."""
    if len(front) == 0:
        return {}
    bounded = [each.heights(*each.bounds) for each in designs.others if each.bounds]
    places = np.array(bounded).reshape(len(bounded), len(designs)).T
    has_converged = bool(designs.feasible.all())
    shares = {
        name: _binding_share(-front.constraints[name], _spread(values, places), has_converged)
        for name, values in designs.constraints.items()
    }
    return {name: share for name, share in shares.items() if share >= LEAST_BINDING}


def variables_at_bounds(designs: Designs, front: Designs, roles: tuple[Role, ...]) -> dict[str, AtBound]:
    found = {}
    for variable, on_front in zip(designs.with_role(*roles), front.with_role(*roles), strict=True):
        has_room = variable.is_numeric and (variable.bounds is not None or count_values(variable) > 2)
        if has_room and not variable.is_choice and (at_bound := _at_bound(variable, on_front)):
            found[variable.name] = at_bound
    return found


def _spread(values: NDArray, places: NDArray) -> float:
    """How far a constraint varies among the designs or, by its slopes, would vary between the bounds.

    A run that has converged holds no design far from a binding limit, so only the slopes can tell.
    """
    is_known = np.isfinite(values)
    if not is_known.any():
        return 0.0
    values, places = values[is_known], np.nan_to_num(places[is_known], nan=0.5)
    observed = float(np.ptp(np.quantile(values, [0.05, 0.95])))
    if not 0 < 2 * places.shape[1] < len(values):
        return observed
    places, values = places - places.mean(axis=0), values - values.mean()
    inverse = np.linalg.pinv(places)
    slopes = inverse @ values
    errors = np.std(values - places @ slopes) * np.linalg.norm(inverse, axis=1)
    return max(observed, float(np.abs(slopes[np.abs(slopes) > LEAST_SIGNIFICANCE * errors]).max(initial=0)))


def _binding_share(slack: NDArray, spread: float, has_converged: bool) -> float:
    """The slack is NaN where a constraint does not apply."""
    if np.isnan(slack).all():
        return 0.0
    tolerance = NEAR * spread
    typical = np.nanmedian(slack)
    if np.nanmin(slack) <= CLOSES * typical and typical <= SMALL_SLACK and has_converged:
        tolerance = max(tolerance, SMALL_SLACK)
    return float(np.mean(slack <= tolerance))


def _at_bound(variable: Quantity, on_front: Quantity) -> AtBound | None:
    finite = variable.numbers[np.isfinite(variable.numbers)]
    low, high = variable.bounds or (finite.min(), finite.max())
    heights = replace(on_front, log=variable.is_logarithmic).heights(low, high)
    for side, value, distances in (("lower", low, heights), ("upper", high, 1 - heights)):
        share = float(np.mean(distances <= NEAR))
        if share > MOST_OF_THE_FRONT:
            bound = variable.options[int(value)] if variable.options else float(value)
            return AtBound(side, bound, share, variable.bounds is not None)
    return None
