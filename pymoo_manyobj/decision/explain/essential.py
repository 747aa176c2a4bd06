"""A smallest set of objectives that keeps a front's trade-offs.

An objective can be left out if one of the others, or a sum of them with positive weights, puts the front's
designs in all but the same order: whoever improves those improves it too. Every objective of a front is some
function of the others, but it falls as they rise unless it is redundant. A test by dominance alone would not
do, since among a few hundred designs with many objectives hardly any dominates another.
"""

import numpy as np
from numpy.typing import NDArray

from ...kernels.compiled import deferred
from ...kernels.scaling import to_unit_box

# The rank correlation that counts as the same order. A front of DTLZ2 with 20 objectives, drawn evenly in its
# angles, has objectives that agree by up to 0.96, and none of them is redundant.
LEAST_AGREEMENT = 0.975
DESIGNS_PER_WEIGHT = 4  # with fewer, a sum can be made to fit anything
LEAST_WEIGHT = 0.1  # of the largest in a sum; an objective with less does not stand for the sum
MOST_DESIGNS = 2000


def essential_objectives(F: NDArray) -> dict[int, list[int]]:
    """The columns of a front to keep, each with those that it stands for. A constant one is in neither.

    >>> essential_objectives(np.array([[1.0, 10, 9], [2, 40, 5], [3, 90, 1]]))
    {1: [0], 2: []}
    """
    U = to_unit_box(F[np.linspace(0, len(F) - 1, min(len(F), MOST_DESIGNS)).astype(int)])
    kept = np.flatnonzero(U.any(axis=0)).tolist()
    if not kept:  # one design is the best in all
        return {0: list(range(1, F.shape[1]))}
    front = _Front(U)
    stand_ins: dict[int, list[int]] = {}
    for candidate in sorted(kept, key=lambda k: -front.imitate(k, _without(kept, k))[0]):
        rest = _without(kept, candidate)
        affected = [candidate, *(k for k, others in stand_ins.items() if candidate in others)]
        imitations = {k: front.imitate(k, rest) for k in affected}
        if all(agreement >= LEAST_AGREEMENT for agreement, _ in imitations.values()):
            kept = rest
            stand_ins |= {k: others for k, (_, others) in imitations.items()}
    return {k: sorted(left_out for left_out, others in stand_ins.items() if k in others) for k in kept}


class _Front:
    def __init__(self, U: NDArray) -> None:
        self.values = _standardised(U)
        self.ranks = _ranks(U)

    def imitate(self, k: int, others: list[int]) -> tuple[float, list[int]]:
        """How well the others can give the order of objective `k`, and which of them do it."""
        if not others:
            return -1.0, []
        alone = self.ranks[:, k] @ self.ranks[:, others]
        best = (round(float(alone.max()), 9), [others[alone.argmax()]])
        if best[0] >= LEAST_AGREEMENT:
            return best
        weights, _ = deferred("scipy.optimize").nnls(self.values[:, others], self.values[:, k])
        used = np.array(others)[weights > LEAST_WEIGHT * weights.max()].tolist()
        if not used or len(self.values) < DESIGNS_PER_WEIGHT * len(used):
            return best
        total = self.values[:, others] @ np.where(np.isin(others, used), weights, 0)
        return max(best, (float(self.ranks[:, k] @ _ranks(total)), used))


def _without(objectives: list[int], k: int) -> list[int]:
    return [other for other in objectives if other != k]


def _ranks(values: NDArray) -> NDArray:
    """Such that the product of two columns is their rank correlation."""
    return _standardised(deferred("scipy.stats").rankdata(values, axis=0))


def _standardised(values: NDArray) -> NDArray:
    centred = values - values.mean(axis=0)
    length = np.linalg.norm(centred, axis=0)
    return centred / np.where(length > 0, length, 1)
