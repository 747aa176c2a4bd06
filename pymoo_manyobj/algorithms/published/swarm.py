"""The one loop of all swarms, and the two ways in which they move."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.mutation import Mutation

from ... import checks
from ...kernels import variation
from ...kernels.dominance import compare_rows, front_numbers
from ...kernels.flight import constricted_weights, fly
from ...kernels.scaling import RunningRange
from ...operators.mating import own_copy, stock_mutation
from ...space.solutions import Solutions
from ..base import ArrayAlgorithm
from ..options import Options

if TYPE_CHECKING:
    from typing_extensions import Unpack

PULL = 1.49445  # MOPSO-CDR's c₁ and c₂, which are also the customary ones of single-objective swarms
FADING = 5  # the shrinking mutation's exponent at a rate of 1, as MOPSO-CDR has it


class Swarm(ArrayAlgorithm):
    """Particles follow their personal bests and an archive of `leaders`, which is the result.

    Less violation beats more, so the leaders are feasible or else the one least violating point.
    A particle whose evaluation fails goes back to where it was.
    """

    leaders: Solutions
    worth: NDArray  # of each leader
    bests: Solutions  # each particle's personal best
    max_velocity: float

    def __init__(
        self, pop_size: int, archive_size: int | None, mutation: Mutation | None, **options: Any
    ) -> None:
        super().__init__(pop_size, **options)
        size = self.pop_size if archive_size is None else archive_size
        self.archive_size = checks.whole("archive_size", size, 1, checks.MOST_INDIVIDUALS)
        self.mutation = own_copy("mutation", mutation, Mutation)

    # What a swarm writes. Objectives come scaled.

    def _pick_leaders(self, n: int) -> NDArray:
        """A row of the archive for each particle."""
        return variation.tournament(self.random_state, self.worth, n)

    def _weights(self, n: int) -> NDArray:
        """Three rows: each particle's weight for its old velocity, its best and its leader."""
        raise NotImplementedError

    def _mutate(self, X: NDArray) -> NDArray:
        """The particles after the swarm's own mutation."""
        raise NotImplementedError

    def _prefers_new(self, new: NDArray, best: NDArray) -> NDArray:
        """Where a new point replaces a personal best if neither dominates."""
        raise NotImplementedError

    def _admit(self, F: NDArray, n_members: int) -> tuple[NDArray, NDArray]:
        """Offer the other rows to the archive, which is now the first `n_members`.

        Returns the rows of the new archive and the worth of each, of which more is better.
        """
        raise NotImplementedError

    # The loop

    def _prepare(self) -> None:
        self._range = RunningRange(self.problem.n_obj)

    def _start(self, first: Solutions) -> None:
        no_leaders = first.take(np.arange(0))
        self._offer(self.leaders if self.context.is_started else no_leaders, first)
        self.members = self.bests = first.take(self._first_particles(first))
        self.velocity = self._next_velocity = np.zeros_like(self.members.X)

    def _resume(self, evaluated: Solutions) -> None:
        """The particles fly on, with their velocities, their bests and their leaders."""
        self._offer(self.leaders, self.leaders.take(np.arange(0)))

    def _first_particles(self, first: Solutions) -> NDArray:
        """Too few points are repeated. Of too many, the best are taken."""
        if len(first) <= self.pop_size:
            return np.arange(self.pop_size) % len(first)
        feasible = first.cv == 0
        fronts = np.zeros(len(first), dtype=int)
        fronts[feasible] = front_numbers(first.F[feasible])
        return np.lexsort((fronts, first.cv))[: self.pop_size]

    def _propose(self) -> NDArray:
        run, X = self.context, self.members.X
        leaders = self.leaders.X.take(self._pick_leaders(len(X)), axis=0)
        weights = self._weights(len(X))
        X, self._next_velocity = fly(
            X, self.velocity, self.bests.X, leaders, weights, self.max_velocity, run.xl, run.xu
        )
        if self.mutation is None:
            return self._mutate(X)
        return stock_mutation(run, self.mutation, X)

    def _absorb(self, children: Solutions, slots: NDArray) -> None:
        self._offer(self.leaders, children)
        self._move(children, slots)
        self.bests = _replaced(self.bests, children, slots, self._beat_their_bests(children, slots))

    def _move(self, children: Solutions, slots: NDArray) -> None:
        is_whole_swarm = len(slots) == self.pop_size and (slots == np.arange(self.pop_size)).all()
        if is_whole_swarm and not children.failed.any():
            self.members, self.velocity = children, self._next_velocity
            return
        self.velocity = self.velocity.copy()
        self.velocity[slots] = self._next_velocity[slots]
        moves = ~children.failed | self.members.failed[slots]
        self.members = _replaced(self.members, children, slots, moves)

    def _beat_their_bests(self, children: Solutions, slots: NDArray) -> NDArray:
        """By less violation, then by dominance, then by the swarm's own rule."""
        best_cv = self.bests.cv[slots]
        best_F = self.bests.F.take(slots, axis=0)
        if np.count_nonzero(children.cv) + np.count_nonzero(best_cv) == 0:
            return self._wins_among_feasible(children.F, best_F)
        wins = children.cv < best_cv
        both_feasible = (children.cv == 0) & (best_cv == 0)
        if both_feasible.any():
            wins[both_feasible] = self._wins_among_feasible(children.F[both_feasible], best_F[both_feasible])
        return wins

    def _wins_among_feasible(self, new: NDArray, best: NDArray) -> NDArray:
        new, best = self._range.scale(new), self._range.scale(best)
        relation = compare_rows(new, best)
        return np.where(relation == 0, self._prefers_new(new, best), relation > 0)

    def _revise(self, members: Solutions, rows: NDArray) -> None:
        """A particle that the user has moved starts afresh, and the others fly on."""
        moved = members.take(rows)
        self.members = members
        self.bests = _replaced(self.bests, moved, rows, np.ones(len(rows), dtype=bool))
        self.velocity[rows] = 0.0
        self._offer(self.leaders, moved)

    def _offer(self, leaders: Solutions, newcomers: Solutions) -> None:
        offered = leaders + newcomers
        if np.count_nonzero(offered.cv):
            if offered.cv.min() > 0:
                self.leaders, self.worth = offered.least_violating(), np.ones(1)
                return
            offered = offered.where(offered.cv == 0)
        F = self._range.update(offered.F)
        rows, self.worth = self._admit(F, int(np.count_nonzero(leaders.cv == 0)))
        self.leaders = offered.take(rows)

    def _optimum(self) -> Solutions:
        return self.leaders.optimum()


def _replaced(old: Solutions, new: Solutions, slots: NDArray, wins: NDArray) -> Solutions:
    """`old`, with row i of `new` in row `slots[i]` wherever it wins."""
    rows = np.arange(len(old))
    winners = np.flatnonzero(wins)
    rows[slots[winners]] = len(old) + winners
    return (old + new).take(rows)


class ConstrictedSwarm(Swarm):
    """SMPSO's constricted velocity and polynomial mutation."""

    def __init__(
        self,
        pop_size: int = 100,
        *,
        archive_size: int | None = None,
        inertia: float = 0.1,
        c1: tuple[float, float] = (1.5, 2.5),
        c2: tuple[float, float] = (1.5, 2.5),
        max_velocity: float = 0.5,
        mutation_share: float = 0.15,
        mutation_eta: float = 20.0,
        mutation: Mutation | None = None,
        **options: "Unpack[Options]",
    ) -> None:
        super().__init__(pop_size, archive_size, mutation, **options)
        self.inertia = checks.number("inertia", inertia)
        self.c1, self.c2 = checks.interval("c1", c1), checks.interval("c2", c2)
        self.max_velocity = checks.positive("max_velocity", max_velocity)
        self.mutation_share = checks.number("mutation_share", mutation_share, 0, 1)
        self.mutation_eta = checks.number("mutation_eta", mutation_eta)

    def _weights(self, n: int) -> NDArray:
        return constricted_weights(self.random_state.random((4, n)), self.inertia, self.c1, self.c2)

    def _mutate(self, X: NDArray) -> NDArray:
        run = self.context
        return variation.polynomial_mutation(
            run.rng, X, run.xl, run.xu, self.mutation_eta, self.mutation_share
        )


class InertiaSwarm(Swarm):
    """The classic velocity, and a mutation that shrinks as the budget is spent."""

    def _configure(
        self, inertia: tuple[float, float], c1: float, c2: float, max_velocity: float, mutation_rate: float
    ) -> None:
        self.inertia = checks.number("inertia", inertia[0])
        self.final_inertia = checks.number("final_inertia", inertia[1])
        self.c1, self.c2 = checks.number("c1", c1), checks.number("c2", c2)
        self.max_velocity = checks.positive("max_velocity", max_velocity)
        self.mutation_rate = checks.number("mutation_rate", mutation_rate, 0, 1)

    def _weights(self, n: int) -> NDArray:
        weights = self.random_state.random((3, n))
        weights[0] = self.inertia + self.context.progress * (self.final_inertia - self.inertia)
        weights[1] *= self.c1
        weights[2] *= self.c2
        return weights

    def _mutate(self, X: NDArray) -> NDArray:
        run = self.context
        strength = 0.0
        if self.mutation_rate > 0:
            strength = (1 - run.progress) ** (FADING / self.mutation_rate)
        return variation.shrinking_mutation(run.rng, X, run.xl, run.xu, strength)
