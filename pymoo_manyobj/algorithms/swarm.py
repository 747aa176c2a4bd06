"""The one loop of all swarms, and the two ways in which they move."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.mutation import Mutation

from .. import checks
from ..core.solutions import Solutions
from ..kernels import variation
from ..kernels.dominance import compare_rows, front_numbers
from ..kernels.flight import constricted_weights, fly
from ..kernels.scaling import RunningRange
from ..operators.mating import own_copy, stock_mutation
from .base import ArrayAlgorithm
from .options import Options

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Swarm(ArrayAlgorithm):
    """Particles follow their personal bests and an archive of `leaders`, which is the result.

    Less violation beats more, so the leaders are feasible or else the one least violating point.
    A particle whose evaluation fails goes back to where it was.
    """

    leaders: Solutions
    max_velocity: float

    def __init__(
        self, pop_size: int, archive_size: int | None, mutation: Mutation | None, **options: Any
    ) -> None:
        super().__init__(pop_size, **options)
        size = self.pop_size if archive_size is None else archive_size
        self.archive_size = checks.whole("archive_size", size, 1, checks.MOST_INDIVIDUALS)
        self.mutation = own_copy("mutation", mutation, Mutation)

    # What a swarm writes. Objectives come scaled.

    def _worth(self, F: NDArray) -> NDArray:
        """Each leader's worth: higher is better."""
        raise NotImplementedError

    def _pick_leaders(self, n: int) -> NDArray:
        """A row of the archive for each particle."""
        return variation.tournament(self.random_state, self.worth, n)

    def _weights(self, n: int) -> NDArray:
        """Three rows: each particle's weight for its old velocity, its best and its leader."""
        raise NotImplementedError

    def _mutate(self, X: NDArray) -> NDArray:
        raise NotImplementedError

    def _prefers_new(self, new: NDArray, best: NDArray) -> NDArray:
        """Where a new point replaces a personal best if neither dominates."""
        raise NotImplementedError

    def _admit(self, F: NDArray, n_members: int) -> NDArray:
        """Rows of the archive, now the first `n_members`, once the others have been offered to it."""
        raise NotImplementedError

    # The loop

    def _prepare(self) -> None:
        self._range = RunningRange(self.problem.n_obj)

    def _start(self, first: Solutions) -> None:
        self._offer(self.leaders if self._started else first.take(np.arange(0)), first)
        rows = np.arange(self.pop_size) % len(first)
        if len(first) > self.pop_size:
            fronts = np.zeros(len(first), dtype=int)
            fronts[first.cv == 0] = front_numbers(first.F[first.cv == 0])
            rows = np.lexsort((fronts, first.cv))[: self.pop_size]
        self.members = self.bests = first.take(rows)
        self.velocity = self._next_velocity = np.zeros_like(self.members.X)

    def _propose(self) -> NDArray:
        X, run = self.members.X, self.context
        leaders = self.leaders.X.take(self._pick_leaders(len(X)), axis=0)
        X, self._next_velocity = fly(
            X, self.velocity, self.bests.X, leaders, self._weights(len(X)), self.max_velocity, run.xl, run.xu
        )
        return self._mutate(X) if self.mutation is None else stock_mutation(self.context, self.mutation, X)

    def _absorb(self, children: Solutions, slots: NDArray) -> None:
        self.velocity = self.velocity.copy()
        self.velocity[slots] = self._next_velocity[slots]
        self._offer(self.leaders, children)
        self.members = _replaced(self.members, children, slots, ~children.failed | self.members.failed[slots])
        cv, best_cv = children.cv, self.bests.cv[slots]
        wins = cv < best_cv
        rivals = np.flatnonzero((cv == 0) & (best_cv == 0))
        if len(rivals):
            new = self._range.scale(children.F.take(rivals, axis=0))
            best = self._range.scale(self.bests.F.take(slots[rivals], axis=0))
            relation = compare_rows(new, best)
            wins[rivals] = (relation > 0) | ((relation == 0) & self._prefers_new(new, best))
        self.bests = _replaced(self.bests, children, slots, wins)

    def _revise(self, members: Solutions, rows: NDArray) -> None:
        """A particle that the user has moved starts afresh, and the others fly on."""
        moved = members.take(rows)
        self.members = members
        self.bests = _replaced(self.bests, moved, rows, np.ones(len(rows), dtype=bool))
        self.velocity[rows] = 0.0
        self._offer(self.leaders, moved)

    def _offer(self, leaders: Solutions, newcomers: Solutions) -> None:
        offered = leaders + newcomers
        feasible = offered.cv == 0
        if not feasible.any():
            self.leaders, self.worth = offered.least_violating(), np.ones(1)
            return
        offered = offered.where(feasible)
        F = self._range.update(offered.F)
        rows = self._admit(F, int(np.count_nonzero(leaders.cv == 0)))
        self.leaders, self.worth = offered.take(rows), self._worth(F[rows])

    def _optimum(self) -> Solutions:
        return self.leaders.optimum()


def _replaced(old: Solutions, new: Solutions, slots: NDArray, wins: NDArray) -> Solutions:
    rows = np.arange(len(old))
    if wins.all() and np.array_equal(slots, rows):
        return new
    rows[slots[wins]] = len(old) + np.flatnonzero(wins)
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
        weights = self.random_state.random((3, n)) * [[0.0], [self.c1], [self.c2]]
        weights[0] = self.inertia + self.context.progress * (self.final_inertia - self.inertia)
        return weights

    def _mutate(self, X: NDArray) -> NDArray:
        run = self.context
        strength = (1 - run.progress) ** (5 / self.mutation_rate) if self.mutation_rate else 0.0
        return variation.shrinking_mutation(run.rng, X, run.xl, run.xu, strength)
