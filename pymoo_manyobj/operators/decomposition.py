"""The transformed Tchebycheff function, and the array-level form of any pymoo decomposition."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.decomposition import Decomposition
from pymoo.decomposition.tchebicheff import Tchebicheff

from .. import checks
from ..kernels.scalarising import inverse_weights, weighted_maxima

WEIGHT_FLOOR = 1e-3  # with this one, MOEA/D reaches the paper's figures


class TransformedTchebycheff(Decomposition):
    """maxₖ ρₖ·|fₖ − zₖ| with ρ = (1/λ) / Σ(1/λ), least on the ray along λ (Sánchez López and Batista).

    It is a pymoo `Decomposition`, for `MOEADT` or pymoo's `MOEAD`. Except for the floor and the scale, it
    ranks like pymoo's `ASF`.

    Parameters
    ----------
    floor
        Each weight counts as at least this share of its vector's sum. The paper is silent on λₖ = 0.
    eps
        As in all pymoo decompositions, z is `ideal_point` − `eps`. The ideal point is the origin if none
        is given.
    """

    def __init__(self, *, floor: float = WEIGHT_FLOOR, eps: float = 0.0) -> None:
        super().__init__(eps=checks.number("eps", eps))
        self.floor = checks.positive("floor", floor, 1)

    def _do(self, F: NDArray, weights: NDArray, **kwargs: Any) -> NDArray:
        """pymoo has paired each row of `F` with a row of `weights`."""
        inverse = inverse_weights(np.asarray(weights, dtype=float), self.floor)
        own_row = np.arange(len(F))[:, None]
        return weighted_maxima(F - self.utopian_point, inverse, own_row)[:, 0]


class Subproblems:
    """A decomposition bound to its directions."""

    def __init__(self, decomposition: Decomposition, directions: NDArray) -> None:
        self.decomposition, self.weights = decomposition, directions
        # A subclass may compute something else, so it goes through its own `do`.
        self._is_maximum = type(decomposition) in (TransformedTchebycheff, Tchebicheff)
        if type(decomposition) is TransformedTchebycheff:
            self.weights = inverse_weights(directions, decomposition.floor)
        elif isinstance(decomposition, Tchebicheff):  # a weight of 0 would let its objective drift
            self.weights = np.maximum(directions, WEIGHT_FLOOR)

    def values(self, F: NDArray, pairs: NDArray) -> NDArray:
        """Entry [i, t] is row i's value in subproblem `pairs[i, t]`, with the ideal point at the origin."""
        if self._is_maximum:
            return weighted_maxima(F + self.decomposition.eps, self.weights, pairs)
        F = F.repeat(pairs.shape[1], axis=0)
        weights = self.weights.take(pairs.ravel(), axis=0)
        values = self.decomposition.do(F, weights, _type="one_to_one", ideal_point=np.zeros(F.shape[1]))
        return np.asarray(values, dtype=float).reshape(pairs.shape)
