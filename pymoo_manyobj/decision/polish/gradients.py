"""Finite differences, with steps that suit each output's noise and probes that may fail."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .noise import Noise
from .oracle import GradientFailure, RowFunction, succeeded

# Steps are shares of a variable's range. For exact outputs, these balance rounding against curvature.
FORWARD_STEP = 1e-7
CENTRAL_STEP = 1e-5
LONGEST_STEP = 0.2  # two of them still fit on one side of any point
SHARED_STEPS = 10  # outputs whose best steps are within this factor share their probes

# Where a probe is tried, in steps and in this order: the next is for one that fails or leaves the box.
PROBE_OFFSETS = (1, -1, 2, -2, 0.5, -0.5)

# A second difference of 100 times the noise leaves an error in the slope that costs 1 % of the noise in
# the output. A longer step would gain nothing, and blur a narrow valley.
ENOUGH_BEND = 100
TOO_MUCH_BEND = 1000
MOST_SHORTENINGS = 3  # of one variable's step for one gradient


@dataclass
class _Group:
    """Outputs that are differenced with the same probes."""

    outputs: NDArray  # a mask
    steps: NDArray  # one for each variable
    n_probes: int  # for each variable: 1 for forward differences, 2 for central ones


class Differences:
    """The Jacobian of one row's function, near the point where `noise` was measured."""

    def __init__(self, function: RowFunction, noise: Noise) -> None:
        self._function = function
        self._noise = noise
        self._groups = _groups(noise, len(function.start_u), function.oracle.n_eq)

    def jacobian(self, u: NDArray, values: NDArray) -> NDArray:
        """A variable that cannot be probed gets slope 0. If none can be, there is no gradient."""
        jacobian = np.zeros((len(values), len(u)))
        for group in self._groups:
            slopes = self._slopes(group, u, values)
            if np.isnan(slopes).all():
                raise GradientFailure
            jacobian[group.outputs] = np.nan_to_num(slopes[:, group.outputs].T)
        return jacobian

    def errors(self) -> NDArray:
        """About how far noise moves each entry of the Jacobian."""
        errors = np.zeros((len(self._noise.level), len(self._function.start_u)))
        for group in self._groups:
            errors[group.outputs] = self._noise.level[group.outputs, None] / group.steps
        return errors

    def _slopes(self, group: _Group, u: NDArray, values: NDArray) -> NDArray:
        """One row for each variable. Steps over which the outputs bend too much are shortened for good."""
        slopes = np.empty((len(u), len(values)))
        noisy = group.outputs & self._noise.matters
        variables = np.arange(len(u))
        for _ in range(MOST_SHORTENINGS + 1):
            offsets, secants = self._probe(group, variables, u, values)
            slopes[variables], curvatures = _slopes_and_curvatures(offsets, secants)
            second_differences = np.abs(curvatures[:, noisy]) * group.steps[variables, None] ** 2
            bend = (second_differences / self._noise.level[noisy]).max(axis=1, initial=0)
            too_long = (bend > TOO_MUCH_BEND) & (group.steps[variables] > FORWARD_STEP)
            if not too_long.any():
                break
            variables = variables[too_long]
            shorter = group.steps[variables] * np.sqrt(ENOUGH_BEND / bend[too_long])
            group.steps[variables] = np.maximum(shorter, FORWARD_STEP)
        return slopes

    def _probe(
        self, group: _Group, variables: NDArray, u: NDArray, values: NDArray
    ) -> tuple[NDArray, NDArray]:
        """The offsets of up to two probes for each variable, and the secants' slopes; NaN for no probe."""
        offsets = np.full((len(variables), 2), np.nan)
        secants = np.full((len(variables), 2, len(values)), np.nan)
        n_found = np.zeros(len(variables), dtype=int)
        for multiple in PROBE_OFFSETS:
            offset = multiple * group.steps[variables]
            target = u[variables] + offset
            wanted = np.flatnonzero((n_found < group.n_probes) & (target >= 0) & (target <= 1))
            if len(wanted) == 0:
                continue
            probes = np.tile(u, (len(wanted), 1))
            probes[np.arange(len(wanted)), variables[wanted]] = target[wanted]
            probed = self._function.values(probes)
            worked = succeeded(probed)
            found = wanted[worked]
            offsets[found, n_found[found]] = offset[found]
            secants[found, n_found[found]] = (probed[worked] - values) / offset[found, None]
            n_found[found] += 1
        return offsets, secants


def _slopes_and_curvatures(offsets: NDArray, secants: NDArray) -> tuple[NDArray, NDArray]:
    """Those of the parabola through the point and two probes, or of the line through it and one."""
    first, second = offsets[:, [0]], offsets[:, [1]]
    curvatures = np.nan_to_num(2 * (secants[:, 0] - secants[:, 1]) / (first - second))
    return secants[:, 0] - curvatures * first / 2, curvatures


def _groups(noise: Noise, n_var: int, n_eq: int) -> list[_Group]:
    """The outputs in groups, from the longest step to the shortest."""
    # A central difference errs by noise / step + step², which is least near the noise's cube root.
    best_steps = np.minimum(np.cbrt(noise.relative), LONGEST_STEP)
    groups = []
    left = noise.matters
    while left.any():
        outputs = left & (best_steps >= best_steps[left].max() / SHARED_STEPS)
        step = np.sqrt(best_steps[outputs].min() * best_steps[outputs].max())
        groups.append(_Group(outputs, np.full(n_var, step), n_probes=2))
        left = left & ~outputs

    exact = ~noise.matters
    if groups:  # beside rounded outputs, one that looked constant may be rounded more coarsely still
        constant = noise.change == 0
        groups[0].outputs |= constant
        exact &= ~constant
    if exact.any():
        # Forward differences are too rough to tell which of several equalities repeat the others.
        step, n_probes = (CENTRAL_STEP, 2) if n_eq > 1 else (FORWARD_STEP, 1)
        groups.append(_Group(exact, np.full(n_var, step), n_probes))
    return groups
