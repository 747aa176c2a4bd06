"""NSGA-III's survival."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..engine.run import Run
from ..kernels.distances import squared_distances_to_rays
from ..kernels.dominance import front_numbers, split_fronts
from ..kernels.niching import Hyperplane, fill_niches
from ..problem.directions import checked_directions
from ..space.solutions import Solutions
from .survival import ArraySurvival


class NichingSurvival(ArraySurvival):
    """NSGA-III's survival (Deb and Jain 2014). Unlike pymoo's, it ignores units and leaves warnings alone.

    Whole fronts survive while they fit. The next one fills the niches of the directions with fewest points.

    Parameters
    ----------
    ref_dirs
        Reference directions, one in each row; by default the algorithm's, or else one per individual.
    """

    def __init__(self, ref_dirs: ArrayLike | None = None) -> None:
        super().__init__()
        self.ref_dirs = checked_directions(ref_dirs)

    def _reset(self, run: Run, n_obj: int) -> None:
        self._directions = run.directions(self.ref_dirs, n_obj)
        self.norm = Hyperplane(n_obj)

    def _choose(self, run: Run, feasible: Solutions, n: int) -> NDArray:
        fronts = front_numbers(feasible.F)
        F = self.norm.update(feasible.F, np.flatnonzero(fronts == 0))
        distances = squared_distances_to_rays(F, self._directions)
        niche = distances.argmin(axis=1)
        safe, last = split_fronts(fronts, n)
        counts = np.bincount(niche[safe], minlength=len(self._directions))
        picks = fill_niches(run.rng, counts, niche[last], distances[last, niche[last]], n - len(safe))
        safe_by_front = safe[fronts[safe].argsort(kind="stable")]
        return np.concatenate([safe_by_front, last[picks]])
