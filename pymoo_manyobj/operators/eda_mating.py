"""The estimation-of-distribution operator for NSGA-III, alone and beside DE and SBX."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.repair import Repair

from .. import checks
from ..engine.run import Run
from ..kernels import variation
from ..kernels.distances import nearest, squared_distances_to_rays
from ..kernels.scaling import rescale, to_unit_box
from ..problem.directions import checked_directions
from ..space.solutions import Solutions
from .mating import ArrayMating, Offspring, untagged
from .portfolio import PortfolioMating
from .sbx_mating import sbx_children

# The report gives the hybrid no settings.
DE_SCALE = 0.5  # the customary one
DE_RATE = 0.2  # changing few variables at a time leaves local fronts more often
SBX_ETA = 30  # NSGA-III's own


class EDAMating(ArrayMating):
    """For each direction, one child from a normal distribution fitted to the individuals nearest to it.

    Then a variable mutates if a uniform draw from its range exceeds it, with σ = range / l. This is the
    operator of a report on NSGA-III with an EDA ("NSGAEDA"). The report says both that σ = 1/l and that a
    larger l perturbs more: the formula stands. It does not say what the variance is divided by. We take
    the number of individuals, not one less, which does better on all of its test problems.

    Parameters
    ----------
    ref_dirs
        Reference directions, one in each row; by default the algorithm's, or else one per individual.
    n_neighbors
        The number of individuals behind each distribution.
    sharpness
        The mutation's l at the start and at the end of the run, between which it rises linearly.
    repair
        A pymoo `Repair` for the children; by default the algorithm's.
    eliminate_duplicates
        True, False or a pymoo `DuplicateElimination`; by default the algorithm's.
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

    def _mate(self, run: Run, parents: Solutions, n: int) -> Offspring:
        return untagged(self._sample(run, parents, n))

    def _sample(self, run: Run, parents: Solutions, n: int) -> NDArray:
        groups = self._neighbourhoods(run, parents.where(~parents.failed), n)
        mean = groups.sum(axis=0) / len(groups)
        deviation = np.sqrt(np.square(groups - mean).sum(axis=0) / len(groups))
        X = mean + deviation * run.rng.standard_normal(mean.shape)
        return self._mutated(run, variation.clip(X, run.xl, run.xu))

    def _neighbourhoods(self, run: Run, parents: Solutions, n: int) -> NDArray:
        """Entry [k, i] holds the variables of the k-th nearest parent to child i's direction."""
        turns = np.resize(run.rng.permutation(len(self._directions)), n)
        distances = squared_distances_to_rays(scaled_objectives(run, parents), self._directions[turns])
        return parents.X.take(nearest(distances.T, self.n_neighbors).T, axis=0)

    def _mutated(self, run: Run, X: NDArray) -> NDArray:
        first, last = self.sharpness
        width = run.xu - run.xl
        sigma = width / (first + run.progress * (last - first))
        steps = run.rng.standard_normal(X.shape) * sigma
        mutates = run.xl + run.rng.random(X.shape) * width > X
        return np.where(mutates, X + steps, X)


class HybridMating(EDAMating, PortfolioMating):
    """Children of `EDAMating`, of differential evolution and of SBX, as the EDA report proposes in closing.

    Each kind's share follows its recent rate of survival and is at least a tenth: see `shares`.
    DE is rand/1/bin with F = 0.5 and CR = 0.2, SBX has η = 30, and both get polynomial mutation.

    Parameters
    ----------
    ref_dirs
        Reference directions, one in each row; by default the algorithm's, or else one per individual.
    n_neighbors
        The number of individuals behind each distribution.
    sharpness
        The mutation's l at the start and at the end of the run, between which it rises linearly.
    repair
        A pymoo `Repair` for the children; by default the algorithm's.
    eliminate_duplicates
        True, False or a pymoo `DuplicateElimination`; by default the algorithm's.
    """

    kinds = ("eda", "de", "sbx")
    least_shares = (0.1, 0.1, 0.1)

    def _mate(self, run: Run, parents: Solutions, n: int) -> Offspring:
        return PortfolioMating._mate(self, run, parents, n)

    def _children_of(self, run: Run, parents: Solutions, counts: NDArray) -> NDArray:
        n_eda, n_de, n_sbx = counts.tolist()
        rows = variation.distinct_integers(run.rng, len(parents), (4, n_de))
        targets, donors = rows[0], rows[1:]
        de = variation.differential_children(run.rng, parents.X, targets, donors, DE_SCALE, DE_RATE)
        sbx = sbx_children(run, parents.X, n_sbx, SBX_ETA)
        crossed = variation.clip(np.concatenate([de, sbx]), run.xl, run.xu)
        mutated = variation.polynomial_mutation(run.rng, crossed, run.xl, run.xu)
        return np.concatenate([self._sample(run, parents, n_eda), mutated])


def scaled_objectives(run: Run, parents: Solutions) -> NDArray:
    """In the space of NSGA-III's survival, ours or pymoo's, if that is what chose the parents."""
    norm = getattr(getattr(run.algorithm, "survival", None), "norm", None)
    nadir = getattr(norm, "nadir_point", None)
    if norm is None or nadir is None or not np.isfinite(nadir - norm.ideal_point).all():
        return to_unit_box(parents.F)
    return rescale(parents.F, norm.ideal_point, nadir)
