"""How particles move."""

import numpy as np
from numpy.typing import NDArray

from .compiled import compiled, floats
from .extremes import larger, smaller

CONSTRICTED_ABOVE = 4.0  # the sum of the two pulls from which a particle's path would diverge


def fly(
    X: NDArray,
    velocity: NDArray,
    bests: NDArray,
    leaders: NDArray,
    weights: NDArray,
    max_velocity: float,
    xl: NDArray,
    xu: NDArray,
) -> tuple[NDArray, NDArray]:
    """New positions and velocities, by eq. 5.3 and 5.6 to 5.10 of the dissertation.

    The rows of `weights` hold each particle's weight for its old velocity, for the pull to its best
    and for the pull to its leader. A particle that leaves the box stops on the bound and turns round.
    """
    X, velocity = floats(X).copy(), floats(velocity).copy()
    _fly(X, velocity, floats(bests), floats(leaders), weights, float(max_velocity), floats(xl), floats(xu))
    return X, velocity


@compiled
def _fly(
    X: NDArray,
    velocity: NDArray,
    bests: NDArray,
    leaders: NDArray,
    weights: NDArray,
    max_velocity: float,
    xl: NDArray,
    xu: NDArray,
) -> None:
    n, n_var = X.shape
    for i in range(n):
        inertia, to_best, to_leader = weights[0, i], weights[1, i], weights[2, i]
        for j in range(n_var):
            x = X[i, j]
            pull = to_best * (bests[i, j] - x) + to_leader * (leaders[i, j] - x)
            limit = max_velocity * (xu[j] - xl[j])
            step = smaller(larger(inertia * velocity[i, j] + pull, -limit), limit)
            landing = smaller(larger(x + step, xl[j]), xu[j])
            X[i, j] = landing
            velocity[i, j] = step if landing == x + step else -step


def constricted_weights(
    draws: NDArray, inertia: float, c1: tuple[float, float], c2: tuple[float, float]
) -> NDArray:
    """`fly`'s weights from four rows of uniform draws: r₁, r₂, and the places of c₁ and c₂ in their ranges.

    One draw per particle, not per variable, and χ keeps its negative sign: the published results need both.
    """
    weights = np.empty((3, draws.shape[1]))
    _fill_weights(draws, inertia, *c1, *c2, weights)
    return weights


@compiled
def _fill_weights(
    draws: NDArray,
    inertia: float,
    c1_low: float,
    c1_high: float,
    c2_low: float,
    c2_high: float,
    weights: NDArray,
) -> None:
    _, n = draws.shape
    for i in range(n):
        c1 = c1_low + draws[2, i] * (c1_high - c1_low)
        c2 = c2_low + draws[3, i] * (c2_high - c2_low)
        phi = c1 + c2
        chi = 1.0
        if phi > CONSTRICTED_ABOVE:
            chi = 2 / (2 - phi - (phi * (phi - 4)) ** 0.5)  # eq. 5.4
        weights[0, i] = chi * inertia
        weights[1, i] = chi * c1 * draws[0, i]
        weights[2, i] = chi * c2 * draws[1, i]
