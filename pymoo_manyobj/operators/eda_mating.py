"""The estimation-of-distribution operator for NSGA-III, alone and beside DE and SBX."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.repair import Repair

from .. import checks
from ..core.directions import checked_directions
from ..core.run import Run
from ..core.solutions import Solutions
from ..kernels import variation
from ..kernels.distances import nearest, squared_distances_to_rays
from ..kernels.scaling import rescale, to_unit_box
from .mating import ArrayMating, Brood, untagged
from .portfolio import PortfolioMating
from .sbx_mating import sbx_children


class EDAMating(ArrayMating):
    """For each direction, one child from a normal distribution fitted to the individuals nearest to it.

    Then a variable mutates if a uniform draw from its range exceeds it, with σ = range / l. The paper
    says both that σ = 1/l and that a larger l perturbs more: the formula stands.

    Parameters
    ----------
    ref_dirs
        Default: the algorithm's.
    n_neighbors
        Individuals behind each distribution.
    sharpness
        l at the start and at the end of the run, between which it rises linearly.
    """

    def __init__(
        self,
        ref_dirs: ArrayLike | None = None,
        *,
        n_neighbors: int = 4,
        sharpness: tuple[float, float] = (20.0, 1000.0),
        repair: Repair | None = None,
        eliminate_duplicates: DuplicateElimination | bool | None = None,
    ) -> None:
        super().__init__(repair=repair, eliminate_duplicates=eliminate_duplicates)
        self.ref_dirs = checked_directions(ref_dirs)
        self.n_neighbors = checks.whole("n_neighbors", n_neighbors, 1)
        self.sharpness = checks.interval("sharpness", sharpness)
        checks.positive("sharpness", self.sharpness[0])

    def _reset(self, run: Run, n_obj: int) -> None:
        super()._reset(run, n_obj)
        self._directions = run.directions(self.ref_dirs, n_obj)

    def _mate(self, run: Run, parents: Solutions, n: int) -> Brood:
        return untagged(self._sample(run, parents, n))

    def _sample(self, run: Run, parents: Solutions, n: int) -> NDArray:
        parents = parents.where(~parents.failed)
        directions = self._directions[np.resize(run.rng.permutation(len(self._directions)), n)]
        distances = squared_distances_to_rays(_scaled(run, parents), directions)
        groups = parents.X[nearest(distances.T, self.n_neighbors).T]
        mean = groups.sum(axis=0) / len(groups)
        deviation = np.sqrt(np.square(groups - mean).sum(axis=0) / max(len(groups) - 1, 1))
        noise, step = run.rng.standard_normal((2, *mean.shape))
        X, width = variation.clip(mean + deviation * noise, run.xl, run.xu), run.xu - run.xl
        sharpness = self.sharpness[0] + run.progress * (self.sharpness[1] - self.sharpness[0])
        mutates = run.xl + run.rng.random(X.shape) * width > X
        return X + mutates * step * (width / sharpness)


class HybridMating(EDAMating, PortfolioMating):
    """EDA, DE and SBX children, as the EDA paper proposes in closing. Takes `EDAMating`'s parameters.

    Each kind's share follows its recent rate of survival and is at least a tenth: see `shares`.
    DE is rand/1/bin with F = 0.5 and CR = 0.2, SBX has η = 30, and both get polynomial mutation.
    """

    kinds = ("eda", "de", "sbx")
    least_shares = (0.1, 0.1, 0.1)

    def _mate(self, run: Run, parents: Solutions, n: int) -> Brood:
        return PortfolioMating._mate(self, run, parents, n)

    def _children_of(self, run: Run, parents: Solutions, counts: NDArray) -> NDArray:
        n_eda, n_de, n_sbx = counts
        target, base, plus, minus = parents.X[variation.distinct_integers(run.rng, len(parents), (4, n_de))]
        de = variation.binomial_crossover(run.rng, target, base + 0.5 * (plus - minus), 0.2)
        crossed = variation.clip(
            np.concatenate([de, sbx_children(run, parents.X, n_sbx, 30)]), run.xl, run.xu
        )
        mutated = variation.polynomial_mutation(run.rng, crossed, run.xl, run.xu)
        return np.concatenate([self._sample(run, parents, n_eda), mutated])


def _scaled(run: Run, parents: Solutions) -> NDArray:
    """In the space of NSGA-III's survival, ours or pymoo's, if that is what chose the parents."""
    norm = getattr(getattr(run.algorithm, "survival", None), "norm", None)
    nadir = getattr(norm, "nadir_point", None)
    if norm is None or nadir is None or not np.isfinite(nadir - norm.ideal_point).all():
        return to_unit_box(parents.F)
    return rescale(parents.F, norm.ideal_point, nadir)
