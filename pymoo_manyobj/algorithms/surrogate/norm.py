"""A model of the distance from the ideal point, which corrects the models of the objectives.

Objectives vary much along a front and little across it, so their own models miss the small effects that
decide how good a point is. In a norm that makes the front about level, the trade-off cancels and those
effects remain. The predicted objectives are moved along their ray from the ideal point towards the
predicted norm, as far as that would have improved the predictions of points that were left out.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...kernels.compiled import deferred
from ...kernels.dominance import non_dominated

POWERS = (1, 2)  # a flat front or a round one
POINTS_PER_WEIGHT = 2  # the front needs this many points for each objective before it has a shape
N_REWEIGHTINGS = 3  # linear programs, each of which weighs the rows by the last one's answer
NEAR_SHARE = 0.7  # of the front lies near enough to its lower envelope to be fitted
BEST_SHARE = 0.1  # of the front has a norm of at most 1
MOST_STRETCH = 4.0  # the norm's model may move a prediction by this factor
TINY = 1e-12  # keeps divisors above 0


@dataclass
class Norm:
    """(Σₖ wₖ yₖᵖ)^(1/p), where y is the objectives above `ideal`, in `ranges`. They are the last axis."""

    ideal: NDArray
    ranges: NDArray
    weights: NDArray
    power: int

    @classmethod
    def levelling(cls, F: NDArray) -> "Norm | None":
        """The norm that is most nearly level on the front of `F`, or None if that has too few points."""
        ideal, ranges = F.min(axis=0), np.ptp(F, axis=0)
        ranges[ranges == 0] = 1.0
        scaled, front = (F - ideal) / ranges, non_dominated(F)
        if len(front) < POINTS_PER_WEIGHT * F.shape[1]:
            return None
        norms = [cls(ideal, ranges, _levelling_weights(scaled**power, front), power) for power in POWERS]
        return min(norms, key=lambda norm: np.median(norm.of(F[front])))

    def of(self, F: NDArray) -> NDArray:
        return ((self._above(F) / self.ranges) ** self.power @ self.weights + TINY) ** (1 / self.power)

    def corrected(self, F: NDArray, norms: NDArray, trust: float) -> NDArray:
        """`F` moved this share of the way to where it has these `norms`."""
        ratios = (norms / self.of(F)).clip(1 / MOST_STRETCH, MOST_STRETCH)
        return F + self._above(F) * (trust * (ratios - 1))[..., None]

    def _above(self, F: NDArray) -> NDArray:
        return np.maximum(F - self.ideal, 0.0)


def best_trust(norms: NDArray, by_objectives: NDArray, by_own_model: NDArray) -> float:
    """The least-squares blend of two predictions of the `norms`, over the later half of the points."""
    later = slice(len(norms) // 2, None)
    errors = (norms - by_objectives)[later]
    corrections = (by_own_model - by_objectives)[later]
    return float(np.clip(errors @ corrections / (corrections @ corrections + TINY**2), 0.0, 1.0))


def _levelling_weights(Y: NDArray, front: NDArray) -> NDArray:
    """Weights by which the best rows of the `front` sum to about 1.

    A front keeps far-off points that win by a hair, and those would rule a fit by least squares. So its
    lower envelope tells them from the others first.
    """
    sums = Y[front] @ _lower_envelope(Y, front)
    near = front[sums <= np.quantile(sums, NEAR_SHARE)]
    fit = deferred("scipy.optimize").lsq_linear(Y[near], np.ones(len(near)), (0, np.inf), method="bvls")
    weights = np.maximum(fit.x, 0.0)
    return weights / max(np.quantile(Y[front] @ weights, BEST_SHARE), TINY)


def _lower_envelope(Y: NDArray, front: NDArray) -> NDArray:
    """Weights by which no row sums to less than 1, and the geometric mean of the sums is about least."""
    weights = np.ones(Y.shape[1])
    for _ in range(N_REWEIGHTINGS):
        costs = (Y / (Y @ weights + TINY)[:, None]).mean(axis=0)
        found = deferred("scipy.optimize").linprog(costs, A_ub=-Y[front], b_ub=-np.ones(len(front)))
        if found.success:
            weights = np.maximum(found.x, 0.0)
    return weights
