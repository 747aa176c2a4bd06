"""MOEA/D with the transformed Tchebycheff decomposition."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pymoo.core.crossover import Crossover
from pymoo.core.decomposition import Decomposition
from pymoo.core.mutation import Mutation

from ... import checks
from ...engine.run import DEFAULT_POP_SIZE
from ...kernels import variation
from ...kernels.compiled import deferred
from ...kernels.distances import nearest, squared_distances
from ...kernels.scalarising import replace_neighbours
from ...kernels.scaling import SmoothedRange, front_nadir
from ...operators.decomposition import Subproblems, TransformedTchebycheff
from ...operators.mating import own_copy, stock_crossover, stock_mutation
from ...problem.directions import checked_directions, directions_for
from ...space.solutions import Solutions
from ..base import ArrayAlgorithm
from ..options import Options

if TYPE_CHECKING:
    from typing_extensions import Unpack

NADIR_RATE = 0.1  # the share of the way to the population's nadir that the scaling goes in a generation
DISTANCE_DIGITS = 12  # distances that differ only by rounding tie, so all machines find the same neighbours


class MOEADT(ArrayAlgorithm):
    """MOEA/D with the transformed Tchebycheff decomposition, as Sánchez López and Batista run it.

    Each direction is a subproblem that one individual holds. Children come from DE/rand/1/bin and
    polynomial mutation, and take over the neighbouring subproblems on which they do better.

    It departs from the paper in three ways. Objectives are scaled. A whole generation of children is made
    before any replaces a neighbour, so that parallel evaluators stay busy. And less constraint violation
    wins before a lower value does.

    Parameters
    ----------
    ref_dirs
        The directions, one in each row; by default `pop_size` well-spread ones.
    decomposition
        Any pymoo `Decomposition`; by default `TransformedTchebycheff()`.
    normalize
        False takes the objectives in their own units, as the paper does.
    pop_size
        The number of directions, if `ref_dirs` is not given; by default 100.
    n_neighbors
        The number of directions in a neighbourhood.
    prob_neighbor_mating
        The chance that a child's parents come from its neighbourhood, and not from everyone.
    scale_factor, crossover_rate
        Differential evolution's F and CR.
    mutation_eta
        The index of polynomial mutation: the larger, the shorter its steps.
    crossover, mutation
        pymoo operators in place of differential evolution and of that mutation.
    **options
        The keywords that every algorithm takes, such as `sampling` and `repair`: see `ArrayAlgorithm`.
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
        n_directions = DEFAULT_POP_SIZE if self.ref_dirs is None else len(self.ref_dirs)
        super().__init__(n_directions if pop_size is None else pop_size, **options)
        if self.ref_dirs is not None and self.pop_size != n_directions:
            raise ValueError(f"pop_size={pop_size} differs from the {n_directions} ref_dirs: give only one")
        if decomposition is None:
            decomposition = TransformedTchebycheff()
        self.decomposition = own_copy("decomposition", decomposition, Decomposition)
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
        distances = squared_distances(directions, directions).round(DISTANCE_DIGITS)
        self.neighbors = nearest(distances, self.n_neighbors)
        self._subproblems = Subproblems(self.decomposition, directions)
        self._range = SmoothedRange(self.problem.n_obj, NADIR_RATE)

    def _start(self, first: Solutions) -> None:
        self._observe(first, first)
        self.members = first.take(np.arange(self.pop_size) % len(first))
        n_given = self.context.n_chosen + self.context.n_earlier
        if n_given and not self.context.is_started:
            self._seat(np.arange(min(n_given, self.pop_size)))
        for start in range(self.pop_size, len(first), self.pop_size):  # a surplus competes everywhere
            surplus = first.take(np.arange(start, min(start + self.pop_size, len(first))))
            self._replace(surplus, np.tile(np.arange(self.pop_size), (len(surplus), 1)))

    def _resume(self, evaluated: Solutions) -> None:
        self._observe(self.members, self.members)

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
            X = variation.differential_children(
                run.rng, X, np.arange(len(X)), self._parents(3), self.scale_factor, self.crossover_rate
            )
        else:
            matings = self._parents(self.crossover.n_parents).T
            X = stock_crossover(run, self.crossover, X, matings)[: len(X)]
        if self.mutation is None:
            return variation.polynomial_mutation(run.rng, X, run.xl, run.xu, self.mutation_eta)
        if run.variables.numeric:
            X = variation.clip(X, run.xl, run.xu)
        return stock_mutation(run, self.mutation, X)

    def _parents(self, count: int) -> NDArray:
        """A column of `count` different members for each subproblem."""
        n, n_neighbours = self.neighbors.shape
        is_local = self.random_state.random(n) < self.prob_neighbor_mating
        pool_sizes = np.full(n, n)
        pool_sizes[is_local] = n_neighbours
        picks = variation.distinct_integers(self.random_state, pool_sizes, (count, n))
        row_starts = np.arange(0, self.neighbors.size, n_neighbours)
        picked_neighbours = self.neighbors.take(row_starts + picks, mode="clip")  # unused unless local
        return np.where(is_local, picked_neighbours, picks)

    def _absorb(self, children: Solutions, slots: NDArray) -> None:
        self._observe(children, self.members)
        self._replace(children, self.neighbors.take(slots, axis=0))

    def _observe(self, new: Solutions, held: Solutions) -> None:
        """The ideal point takes in the `new` points, and the nadir follows those that are `held`."""
        new_F, held_F = _feasible_objectives(new), _feasible_objectives(held)
        if len(new_F):
            self._range.widen(new_F)
        if len(held_F) and self.normalize:
            self._range.follow(front_nadir(held_F)[None])

    def _scaled(self, solutions: Solutions) -> NDArray:
        """Objectives from the ideal point on; 0 for infeasible points, which go by their violation."""
        F = _feasible_objectives(solutions)
        if len(F):
            F = self._range.scale(F) if self.normalize else F - self._range.low
        if len(F) == len(solutions):
            return F
        everyone = np.zeros_like(solutions.F)
        everyone[solutions.cv == 0] = F
        return everyone

    def _replace(self, children: Solutions, neighbours: NDArray) -> None:
        """Each child takes over those of its row of `neighbours` on which it beats the holder."""
        n, rivals = self.pop_size, self.members + children
        F = self._scaled(rivals)
        held = self._subproblems.values(F[:n], np.arange(n)[:, None])[:, 0]
        offered = self._subproblems.values(F[n:], neighbours)
        holders = replace_neighbours(held, self.members.cv, offered, children.cv, neighbours)
        self.members = rivals.take(holders)


def _feasible_objectives(solutions: Solutions) -> NDArray:
    if np.count_nonzero(solutions.cv):
        return solutions.F[solutions.cv == 0]
    return solutions.F
