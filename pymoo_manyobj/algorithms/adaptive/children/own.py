"""Children of the user's own crossover and mutation."""

import math

import numpy as np
from numpy.typing import NDArray
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation

from ....engine.run import Run
from ....kernels.variation import clip, polynomial_mutation
from ....operators.mating import stock_crossover, stock_mutation
from ....operators.sbx_mating import sbx_children, stock_children, winners
from ....space.solutions import Solutions
from ....space.steps import nudged
from ..settings import Settings
from .crossing import neighbours
from .kind import Offspring, VariationOperator


class OwnOperators(VariationOperator):
    """Where the user gives only one of the two operators, a stock one for numbers stands in for the other."""

    def __init__(self, settings: Settings, crossover: Crossover | None, mutation: Mutation | None) -> None:
        super().__init__(settings)
        self._crossover = crossover
        self._mutation = mutation

    def _mutated(self, run: Run, codes: NDArray) -> NDArray:
        if self._mutation is not None:
            return stock_mutation(run, self._mutation, codes)
        if run.variables.all_real:
            return polynomial_mutation(run.rng, clip(codes, run.xl, run.xu), run.xl, run.xu)
        return nudged(run.variables, run.rng, run.variables.snap(run.rng, codes), n_steps=1)


class OwnCrossed(OwnOperators):
    """Crossover and then mutation, as in any genetic algorithm."""

    name = "crossed"

    def make(self, run: Run, parents: Solutions, n: int) -> Offspring:
        if self._crossover is None:
            crossed = sbx_children(run, parents.X, n, self.settings.sbx_eta)
        else:
            crossed = stock_children(run, self._crossover, parents.X, n)
        return self._mutated(run, crossed), None


class OwnLocal(OwnOperators):
    """Crossover of neighbours in objective space, which have more in common than any two parents."""

    name = "local"

    def make(self, run: Run, parents: Solutions, n: int) -> Offspring:
        assert self._crossover is not None
        rows = winners(run, len(parents), (math.ceil(n / self._crossover.n_offsprings),))
        mates = neighbours(run, parents, rows, self._crossover.n_parents - 1, self.settings.n_neighbours)
        matings = np.vstack([rows, mates]).T
        crossed = stock_crossover(run, self._crossover, parents.X, matings)[:n]
        return self._mutated(run, crossed), None


class OwnMutated(OwnOperators):
    """Mutation alone, for problems on which crossover breaks more than it builds."""

    name = "mutated"

    def make(self, run: Run, parents: Solutions, n: int) -> Offspring:
        return self._mutated(run, parents.X[winners(run, len(parents), (n,))]), None
