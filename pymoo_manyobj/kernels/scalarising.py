"""Weighted sums and maxima of objectives, and selection by them."""

import numpy as np
from numpy.typing import NDArray

from .compiled import compiled, floats
from .extremes import larger

LEAST_WEIGHT = 1e-300  # a vector of zeros gets this throughout, so that it has an inverse


def multi_directional_fitness(F: NDArray, weights: NDArray) -> NDArray:
    """MDFA's fitness (algorithm 6 of the dissertation): winners of a weight vector before all others.

    >>> weights = np.array([[1, 0.25], [0.25, 1]])
    >>> multi_directional_fitness(np.array([[0.0, 2], [1, 0], [2, 2]]), weights).tolist()
    [0.5, 0.25, 3.0]
    """
    sums = weights @ F.T
    winners = sums.argmin(axis=1)
    winning_sums = sums[np.arange(len(weights)), winners]
    best_win = np.full(len(F), np.inf)
    np.minimum.at(best_win, winners, winning_sums)
    worst_winner = best_win[winners].max()
    return np.where(best_win < np.inf, best_win, sums.max(axis=0) + worst_winner)


def inverse_weights(weights: NDArray, floor: float) -> NDArray:
    """ρ = (1/λ) / Σ(1/λ), with each λ at least `floor` times its row's sum."""
    floors = np.maximum(floor * weights.sum(axis=1, keepdims=True), LEAST_WEIGHT)
    inverse = 1 / np.maximum(weights, floors)
    return inverse / inverse.sum(axis=1, keepdims=True)


def weighted_maxima(F: NDArray, weights: NDArray, pairs: NDArray) -> NDArray:
    """Entry [i, t] is maxₖ weights[pairs[i, t], k] · |F[i, k]|."""
    values = np.zeros(pairs.shape)
    _raise_maxima(floats(F), floats(weights), np.ascontiguousarray(pairs, np.uint64), values)
    return values


@compiled
def _raise_maxima(F: NDArray, weights: NDArray, pairs: NDArray, values: NDArray) -> None:
    """The objectives are the outer loop, so that no comparison waits for the one before."""
    n, n_obj = F.shape
    _, n_pairs = pairs.shape
    for i in range(n):
        for k in range(n_obj):
            distance = abs(F[i, k])
            for t in range(n_pairs):
                values[i, t] = larger(values[i, t], weights[pairs[i, t], k] * distance)


def replace_neighbours(
    values: NDArray, cv: NDArray, child_values: NDArray, child_cv: NDArray, neighbours: NDArray
) -> NDArray:
    """Child by child, take each neighbouring subproblem by less violation, or else by a lower value.

    Returns each subproblem's holder, counting the children after the parents.
    """
    holders = np.arange(len(values))
    _replace_holders(holders, values.copy(), cv.copy(), child_values, child_cv, neighbours)
    return holders


@compiled
def _replace_holders(
    holders: NDArray,
    values: NDArray,
    cv: NDArray,
    child_values: NDArray,
    child_cv: NDArray,
    neighbours: NDArray,
) -> None:
    n_children, n_neighbours = neighbours.shape
    for child in range(n_children):
        for t in range(n_neighbours):
            j = neighbours[child, t]
            if child_cv[child] < cv[j] or (child_cv[child] == cv[j] and child_values[child, t] < values[j]):
                holders[j] = len(holders) + child
                values[j], cv[j] = child_values[child, t], child_cv[child]
