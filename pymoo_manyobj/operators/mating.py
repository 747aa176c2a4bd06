"""The base of our matings, and the adapters for pymoo's mating, crossover and mutation."""

import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.crossover import Crossover
from pymoo.core.duplicate import DefaultDuplicateElimination, DuplicateElimination
from pymoo.core.infill import InfillCriterion
from pymoo.core.mating import Mating
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.repair import Repair

from .. import checks
from ..core.run import Run, RunScoped
from ..core.solutions import TAG, Solutions
from ..kernels.variation import clip
from .survival import merit, ranked_population

Brood = tuple[NDArray, NDArray]  # the children's variables, and their tags


class ArrayMating(RunScoped, Mating):
    """Without a `repair` or `eliminate_duplicates` of its own, it takes those of a stock algorithm."""

    def __init__(
        self, *, repair: Repair | None = None, eliminate_duplicates: DuplicateElimination | bool | None = None
    ) -> None:
        if isinstance(eliminate_duplicates, bool):
            eliminate_duplicates = (
                DefaultDuplicateElimination if eliminate_duplicates else DuplicateElimination
            )()
        self._own = {
            "repair": checks.optional("repair", repair, Repair),
            "eliminate_duplicates": checks.optional(
                "eliminate_duplicates", eliminate_duplicates, DuplicateElimination
            ),
        }
        super().__init__(None, None, None, **self._own)

    def breed(self, run: Run, parents: Solutions, n: int) -> Brood:
        """One generation's `n` children of `parents`, which come best first."""
        if any(self._own.values()):  # these work on populations
            return StockMating(self).breed(run, parents, n)
        self._begin_generation(run, parents)
        return self._mate(run, parents, n)

    def _begin_generation(self, run: Run, parents: Solutions) -> None:
        self.enter(run, parents.F.shape[1])

    def _mate(self, run: Run, parents: Solutions, n: int) -> Brood:
        """May be called several times in a generation."""
        raise NotImplementedError

    def do(
        self, problem: Any, pop: Population, n_offsprings: int, random_state: Any = None, **kwargs: Any
    ) -> Population:
        algorithm = kwargs.get("algorithm")
        run = Run(problem, np.random.default_rng(random_state), algorithm, *checks.box(problem))
        parents = Solutions.seen_in(Population(sorted(pop, key=merit)))
        parents = parents.take(np.argsort(parents.cv, kind="stable"))
        self._begin_generation(run, parents)
        helpers = {name: own or getattr(algorithm, name, None) for name, own in self._own.items()}
        loop = InfillCriterion(n_max_iterations=self.n_max_iterations, **helpers)
        loop._do = lambda problem, pop, n, **_: self._children(run, parents, n)
        return loop.do(problem, pop, n_offsprings, random_state=run.rng, **kwargs)

    def _children(self, run: Run, parents: Solutions, n: int) -> Population:
        if parents.failed.all():
            return Population.new(X=run.rng.uniform(run.xl, run.xu, (n, len(run.xl))))
        X, tags = self._mate(run, parents, n)
        return Population.new("X", clip(X, run.xl, run.xu), TAG, tags)


class StockMating:
    """Gives any pymoo mating the array-level method."""

    def __init__(self, mating: InfillCriterion) -> None:
        self.mating = mating

    def breed(self, run: Run, parents: Solutions, n: int) -> Brood:
        pop = ranked_population(run, parents).set(TAG, parents.tag)
        children = self.mating.do(run.problem, pop, n, **run.keywords)
        tags = np.array([child.data.get(TAG, 0) for child in children], dtype=np.int64)
        return children.get("X").astype(float).reshape(len(children), len(run.xl)), tags


def as_array_mating(mating: InfillCriterion) -> ArrayMating | StockMating:
    checks.optional("mating", mating, InfillCriterion)
    return mating if isinstance(mating, ArrayMating) else StockMating(mating)


def own_copy(name: str, operator: Any, kind: type) -> Any:
    """A checked copy, so that a run leaves nothing in the caller's operator."""
    return copy.deepcopy(checks.optional(name, operator, kind))


def untagged(X: NDArray) -> Brood:
    return X, np.zeros(len(X), dtype=np.int64)


def stock_crossover(run: Run, crossover: Crossover, X: NDArray, matings: NDArray) -> NDArray:
    """Children of the rows of `X` that each row of `matings` names: every mating's first child, and so on."""
    return crossover(run.problem, Population.new(X=X)[matings], **run.keywords).get("X").astype(float)


def stock_mutation(run: Run, mutation: Mutation, X: NDArray) -> NDArray:
    return mutation(run.problem, Population.new(X=X), **run.keywords).get("X").astype(float)
