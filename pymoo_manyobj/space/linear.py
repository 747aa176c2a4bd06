"""What a linear program can tell at once of the known constraints that are linear."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..kernels.compiled import deferred
from .constraints import Comparison, Constraint
from .mixed import MixedVariables

N_CHECKS = 16  # points, beyond those that fix a plane, at which a constraint must lie in it
FLAT = 1e-9  # of a gap's range
MOST_ROOM = 1.0  # that is sought inside the inequalities, in ranges of the variables


def innermost_design(constraints: Sequence[Constraint], variables: MixedVariables) -> NDArray:
    """The codes of the design that lies deepest inside the linear constraints, steps aside.

    Raises if they contradict each other, and names those that do.
    """
    columns = [j for j in variables.scales if j not in variables.conditions]
    low, high = (
        np.array([getattr(variables.scales[j], end) for j in columns], float) for end in ("low", "high")
    )
    codes = variables.fillers.copy()
    linear, planes = _planes(constraints, [variables.names[j] for j in columns], low, high)
    if not linear:
        return codes

    # Chebyshev's centre: the last unknown is the room, which is negative if there is none.
    slopes, offsets = planes[:, :-1], planes[:, -1]
    is_equality = np.array([each.is_equality for each in linear])
    rows = np.column_stack([slopes, ~is_equality])
    found = deferred("scipy.optimize").linprog(
        np.append(np.zeros(len(columns)), -1.0),
        rows[~is_equality],
        -offsets[~is_equality],
        rows[is_equality],
        -offsets[is_equality],
        bounds=[(0, 1)] * len(columns) + [(None, MOST_ROOM)],
    )
    if found.success and found.x[-1] >= -FLAT:
        for j, number in zip(columns, low + found.x[:-1] * (high - low), strict=True):
            codes[j] = variables.scales[j].codes(np.array([number]))[0]
        return codes
    is_to_blame = is_equality.copy()
    if found.success:
        is_to_blame[~is_equality] = found.ineqlin.marginals != 0
        is_to_blame[is_equality] = found.eqlin.marginals != 0
    raise no_design_meets([each for each, is_so in zip(linear, is_to_blame, strict=True) if is_so])


def no_design_meets(constraints: Sequence[Constraint]) -> ValueError:
    return ValueError(
        "no design within the variables' bounds and steps was found that meets all of the constraints. "
        f"The nearest breaks {' and '.join(repr(each.text) for each in constraints)}: "
        "loosen a constraint or a bound"
    )


def _planes(
    constraints: Sequence[Constraint], names: list[str], low: NDArray, high: NDArray
) -> tuple[list[Constraint], NDArray]:
    """The linear constraints, and for each its slopes by shares of the ranges and then its offset."""
    shares = np.random.default_rng(0).random((len(names) + N_CHECKS, len(names)))
    shares[-2:] = [[0.0], [1.0]]  # a kink may lie near a bound
    numbers = dict(zip(names, (low + shares * (high - low)).T, strict=True))
    terms = np.column_stack([shares, np.ones(len(shares))])
    inverse = np.linalg.pinv(terms)
    linear: list[Constraint] = []
    planes = []
    for each in constraints:
        if not (isinstance(each, Comparison) and each.sign != "!=" and numbers.keys() >= set(each.names)):
            continue
        gaps = each.gaps(numbers, list)[0]
        if not (np.isfinite(gaps).all() and np.ptp(gaps) > 0):
            continue
        plane = inverse @ gaps
        if np.abs(terms @ plane - gaps).max() <= FLAT * np.ptp(gaps):
            linear.append(each)
            planes.append(plane / np.linalg.norm(plane[:-1]))
    return linear, np.array(planes)
