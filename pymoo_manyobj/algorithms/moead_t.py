"""MOEA/D with the transformed Tchebycheff decomposition."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pymoo.core.crossover import Crossover
from pymoo.core.decomposition import Decomposition
from pymoo.core.mutation import Mutation
from pymoo.core.sampling import Sampling

from .. import checks
from ..core.directions import checked_directions, directions_for
from ..core.solutions import Solutions
from ..kernels import variation
from ..kernels.compiled import deferred
from ..kernels.distances import nearest, squared_distances
from ..kernels.dominance import non_dominated
from ..kernels.scalarising import replace_neighbours
from ..kernels.scaling import SmoothedRange
from ..operators.decomposition import Subproblems, TransformedTchebycheff
from ..operators.mating import own_copy, stock_crossover, stock_mutation
from .base import ArrayAlgorithm
from .options import Options

if TYPE_CHECKING:
    from typing_extensions import Unpack

NADIR_RATE = 0.1


class MOEADT(ArrayAlgorithm):
    """MOEA/D as Sánchez López and Batista run it, with DE/rand/1/bin and polynomial mutation.

    Three departures: objectives are scaled unless `normalize=False`, which is the paper's setting;
    a whole generation of children is made before any replaces a neighbour, so that parallel
    evaluators stay busy; and less constraint violation wins before a lower value does.

    Parameters
    ----------
    ref_dirs, pop_size
        Either sets the other; by default 100 well-spread directions.
    decomposition
        Any pymoo decomposition; by default `TransformedTchebycheff()`.
    n_neighbors, prob_neighbor_mating
        Size of a neighbourhood, and the chance that parents come from it and not from everyone.
    scale_factor, crossover_rate, mutation_eta
        DE's F and CR, and the index of polynomial mutation.
    crossover, mutation
        pymoo operators in place of those.
    """

    def __init__(
        self,
        ref_dirs: ArrayLike | None = None,
        decomposition: Decomposition | None = None,
        normalize: bool = True,
        *,
        pop_size: int | None = None,
        n_neighbors: int = 20,
        prob_neighbor_mating: float = 0.9,
        scale_factor: float = 0.5,
        crossover_rate: float = 0.5,
        mutation_eta: float = 20.0,
        crossover: Crossover | None = None,
        mutation: Mutation | None = None,
        **options: "Unpack[Options]",
    ) -> None:
        self.ref_dirs = checked_directions(ref_dirs)
        n_directions = 100 if self.ref_dirs is None else len(self.ref_dirs)
        super().__init__(n_directions if pop_size is None else pop_size, **options)
        if self.ref_dirs is not None and self.pop_size != n_directions:
            raise ValueError(f"pop_size={pop_size} differs from the {n_directions} ref_dirs: give only one")
        self.decomposition = (
            own_copy("decomposition", decomposition, Decomposition) or TransformedTchebycheff()
        )
        self.normalize = checks.flag("normalize", normalize)
        self.n_neighbors = checks.whole("n_neighbors", n_neighbors, 1)
        self.prob_neighbor_mating = checks.number("prob_neighbor_mating", prob_neighbor_mating, 0, 1)
        self.scale_factor = checks.number("scale_factor", scale_factor)
        self.crossover_rate = checks.number("crossover_rate", crossover_rate, 0, 1)
        self.mutation_eta = checks.number("mutation_eta", mutation_eta)
        self.crossover = own_copy("crossover", crossover, Crossover)
        self.mutation = own_copy("mutation", mutation, Mutation)

    def _prepare(self) -> None:
        self.ref_dirs = directions = directions_for(self.ref_dirs, self.problem.n_obj, self.pop_size)
        self.neighbors = nearest(squared_distances(directions, directions).round(12), self.n_neighbors)
        self._subproblems = Subproblems(self.decomposition, directions)
        self._range = SmoothedRange(self.problem.n_obj, NADIR_RATE)

    def _start(self, first: Solutions) -> None:
        self._observe(first, first)
        self.members = first.take(np.arange(self.pop_size) % len(first))
        if not self._started and not isinstance(self.sampling, Sampling | None):
            self._seat(np.arange(min(len(self._given) + len(self._known or ()), self.pop_size)))
        for start in range(self.pop_size, len(first), self.pop_size):  # a surplus competes everywhere
            surplus = first.take(np.arange(start, min(start + self.pop_size, len(first))))
            self._replace(surplus, np.tile(np.arange(self.pop_size), (len(surplus), 1)))

    def _revise(self, members: Solutions, rows: NDArray) -> None:
        self._observe(members, members)
        self.members = members
        self._seat(rows)

    def _seat(self, rows: NDArray) -> None:
        """Move the user's points to subproblems that suit them. In any other, a child would soon win."""
        n = self.pop_size
        everywhere = np.tile(np.arange(n), (n, 1))
        values = self._subproblems.values(self._scaled(self.members), everywhere)
        typical = np.maximum(np.median(values, axis=0), np.finfo(float).eps)
        _, seats = deferred("scipy.optimize").linear_sum_assignment(values[rows] / typical)
        order = np.empty(n, dtype=np.int64)
        order[seats] = rows
        order[np.setdiff1d(np.arange(n), seats)] = np.setdiff1d(np.arange(n), rows)
        self.members = self.members.take(order)

    def _runs_on_own_operators(self) -> bool:
        return self.crossover is not None and self.mutation is not None

    def _propose_again(self, slots: NDArray) -> NDArray:
        return self._propose()[slots]

    def _propose(self) -> NDArray:
        run, X = self.context, self.members.X
        if self.crossover is None:
            base, plus, minus = X[self._parents(3)]
            X = variation.binomial_crossover(
                run.rng, X, base + self.scale_factor * (plus - minus), self.crossover_rate
            )
        else:
            X = stock_crossover(run, self.crossover, X, self._parents(self.crossover.n_parents).T)[: len(X)]
        if run.variables.numeric:
            X = variation.clip(X, run.xl, run.xu)
        if self.mutation is None:
            return variation.polynomial_mutation(run.rng, X, run.xl, run.xu, self.mutation_eta)
        return stock_mutation(run, self.mutation, X)

    def _parents(self, count: int) -> NDArray:
        n, size = self.neighbors.shape
        local = self.random_state.random(n) < self.prob_neighbor_mating
        picks = variation.distinct_integers(self.random_state, n + local * (size - n), (count, n))
        return np.where(local, self.neighbors[np.arange(n), picks % size], picks)

    def _absorb(self, children: Solutions, slots: NDArray) -> None:
        self._observe(children, self.members)
        self._replace(children, self.neighbors[slots])

    def _observe(self, new: Solutions, held: Solutions) -> None:
        if (new.cv == 0).any():
            self._range.widen(new.F[new.cv == 0])
        if self.normalize and (held.cv == 0).any():
            F = held.F[held.cv == 0]
            self._range.follow(F[non_dominated(F)])

    def _scaled(self, solutions: Solutions) -> NDArray:
        """Objectives from the ideal point on; 0 for infeasible points, which go by their violation."""
        F, feasible = np.zeros_like(solutions.F), solutions.cv == 0
        if feasible.any():
            raw = solutions.F[feasible]
            F[feasible] = self._range.scale(raw) if self.normalize else raw - self._range.low
        return F

    def _replace(self, children: Solutions, neighbours: NDArray) -> None:
        n, rivals = self.pop_size, self.members + children
        F = self._scaled(rivals)
        held = self._subproblems.values(F[:n], np.arange(n)[:, None])[:, 0]
        offered = self._subproblems.values(F[n:], neighbours)
        self.members = rivals.take(
            replace_neighbours(held, self.members.cv, offered, children.cv, neighbours)
        )
