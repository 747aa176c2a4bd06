"""The evaluations so far, as a search starts from them."""

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...kernels.distances import spread_out, squared_distances
from ...kernels.dominance import non_dominated
from ...space.solutions import Solutions
from .reference_box import ReferenceBox

LEAST_PARENTS = 10  # a smaller front is joined by this many runners-up
N_NEAR_MISSES = 25


class TrainingData:
    """`usable` points have a value or an estimate of each output, and `feasible` ones may be returned."""

    def __init__(self, model: Any) -> None:
        self.evaluated = model.evaluated
        self.usable = model.ranked
        self.feasible = model.complete.where(model.complete.cv == 0)
        self.is_lost = model.is_lost
        self.has_equalities = model.outputs.has_equalities  # that must be learnt

    @property
    def is_featureless(self) -> bool:
        """Whether all points look alike, so that models could not tell where to go."""
        if self.is_lost.any():
            return False
        deciding = self.usable.F if len(self.feasible) else self.usable.cv
        return bool((deciding == deciding[0]).all())

    @functools.cached_property
    def best(self) -> Solutions:
        """The feasible front, or else the points that violate least."""
        # Few points meet an equality at the first try, so those that come near show the front too.
        tolerance = np.median(self.usable.cv) if self.has_equalities else 0.0
        accepted = self.usable.where(self.usable.cv <= tolerance)
        if len(accepted):
            return accepted.take(non_dominated(accepted.F))
        return self.usable.take(np.argsort(self.usable.cv, kind="stable")[:LEAST_PARENTS])

    def parents(self, box: ReferenceBox, also_infeasible: bool) -> NDArray:
        """The codes of the points from which a search within `box` starts."""
        usable = self.usable
        parents = [self.best.X[(box.sides(self.best.F) > 0).all(axis=1)]]
        if len(parents[0]) < LEAST_PARENTS:
            runners_up = np.lexsort((-box.sides(usable.F).min(axis=1), usable.cv))
            parents.append(usable.X[runners_up[:LEAST_PARENTS]])
        if also_infeasible:
            parents.append(usable.X[non_dominated(usable.F)])
        return np.vstack(parents)

    def near_misses(self) -> NDArray:
        """The codes of the latest points that would be on the front if they met the equalities."""
        return self.best.X[(self.best.cv > 0) & self.has_equalities][-N_NEAR_MISSES:]


def worth_keeping(U: NDArray, born: NDArray, best: NDArray, n: int) -> NDArray:
    """`n` ascending rows of the features `U`: the latest, those nearest the `best` points, and far ones.

    The latest keep a mistake from being repeated, the nearest make the models exact where the search
    works, and the far ones keep them sound elsewhere.
    """
    if len(U) <= n:
        return np.arange(len(U))
    n_each = n // 3  # the far ones fill what the other two kinds leave
    latest = np.argsort(born, kind="stable")[-n_each:]
    nearest = np.argsort(squared_distances(U, best).min(axis=1), kind="stable")[:n_each]
    return np.sort(spread_out(U, n, np.union1d(latest, nearest)))
