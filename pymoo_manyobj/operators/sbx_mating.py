"""The classic mating of genetic algorithms."""

import numpy as np
from numpy.typing import NDArray
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation

from .. import checks
from ..core.run import Run
from ..core.solutions import Solutions
from ..kernels.variation import integers, polynomial_mutation, sbx
from .mating import ArrayMating, Brood, own_copy, stock_crossover, stock_mutation, untagged


class SBXMating(ArrayMating):
    """Binary tournaments, SBX and polynomial mutation, or pymoo operators in place of the last two."""

    def __init__(
        self,
        crossover_eta: float,
        mutation_eta: float,
        crossover: Crossover | None,
        mutation: Mutation | None,
    ) -> None:
        super().__init__()
        self.crossover_eta = checks.number("crossover_eta", crossover_eta)
        self.mutation_eta = checks.number("mutation_eta", mutation_eta)
        self.crossover = own_copy("crossover", crossover, Crossover)
        self.mutation = own_copy("mutation", mutation, Mutation)

    def _mate(self, run: Run, parents: Solutions, n: int) -> Brood:
        if self.crossover is None:
            X = sbx_children(run, parents.X, n, self.crossover_eta)
        else:
            shape = -(-n // self.crossover.n_offsprings), self.crossover.n_parents
            X = stock_crossover(run, self.crossover, parents.X, winners(run, len(parents), shape))[:n]
        if self.mutation is None:
            return untagged(polynomial_mutation(run.rng, X, run.xl, run.xu, self.mutation_eta))
        return untagged(stock_mutation(run, self.mutation, X))


def winners(run: Run, n_parents: int, shape: tuple[int, ...]) -> NDArray:
    """Winners of binary tournaments among parents that come best first."""
    return np.minimum(*integers(run.rng, n_parents, (2, *shape)))


def sbx_children(run: Run, X: NDArray, n: int, eta: float) -> NDArray:
    a, b = winners(run, len(X), (2, (n + 1) // 2))
    return sbx(run.rng, X[a], X[b], run.xl, run.xu, eta)[:n]
