"""The base of our matings, and the adapters for pymoo's mating, crossover and mutation."""

import copy
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.crossover import Crossover
from pymoo.core.duplicate import DefaultDuplicateElimination, DuplicateElimination
from pymoo.core.infill import InfillCriterion
from pymoo.core.mating import Mating
from pymoo.core.mixed import MixedVariableDuplicateElimination
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.repair import Repair

from .. import checks
from ..engine.run import Run, RunScoped
from ..problem.specification import variables_of
from ..space.solutions import TAG, Solutions, tags_of
from .survival import merit, ranked_population

Offspring = tuple[NDArray, NDArray]  # the children's codes, and their tags


class ArrayMating(RunScoped, Mating):
    """Without a `repair` or `eliminate_duplicates` of its own, it takes those of a stock algorithm."""

    def __init__(
        self, *, repair: Repair | None = None, eliminate_duplicates: DuplicateElimination | bool | None = None
    ) -> None:
        if eliminate_duplicates is True:
            eliminate_duplicates = DefaultDuplicateElimination()
        elif eliminate_duplicates is False:
            eliminate_duplicates = DuplicateElimination()  # which finds none
        checks.optional("repair", repair, Repair)
        checks.optional("eliminate_duplicates", eliminate_duplicates, DuplicateElimination)
        self._own = {"repair": repair, "eliminate_duplicates": eliminate_duplicates}
        super().__init__(None, None, None, **self._own)

    @property
    def is_users_own(self) -> bool:
        """Whether only the user's operators touch a child."""
        return False

    @property
    def has_own_repair(self) -> bool:
        return self._own["repair"] is not None

    def breed(self, run: Run, parents: Solutions, n: int) -> Offspring:
        """One generation's `n` children of `parents`, which come best first."""
        if any(self._own.values()):  # these work on populations
            return StockMating(self).breed(run, parents, n)
        self._begin_generation(run, parents)
        return self._mate(run, parents, n)

    def breed_more(self, run: Run, parents: Solutions, n: int) -> Offspring:
        """More children for the same generation, in place of duplicates."""
        if any(self._own.values()):
            return StockMating(self).breed(run, parents, n)
        return self._mate(run, parents, n)

    def learn(self, run: Run, children: Solutions) -> None:
        """Take in evaluated children, with the tags that they were given, whether or not they survive."""

    def _begin_generation(self, run: Run, parents: Solutions) -> None:
        self.enter(run, parents.F.shape[1])

    def _mate(self, run: Run, parents: Solutions, n: int) -> Offspring:
        """May be called several times in a generation."""
        raise NotImplementedError

    def do(
        self, problem: Any, pop: Population, n_offsprings: int, random_state: Any = None, **kwargs: Any
    ) -> Population:
        """pymoo's way to call a mating."""
        run = Run(
            problem, np.random.default_rng(random_state), kwargs.get("algorithm"), variables_of(problem)
        )
        parents = _best_first(run, pop)
        last_children = getattr(run.algorithm, "off", None)
        if _are_evaluated(last_children):
            self.learn(run, _encoded(run, last_children))
        self._begin_generation(run, parents)
        # pymoo's loop repairs, drops duplicates and asks for more.
        loop = InfillCriterion(self._repair_in(run), self._duplicates_rule_in(run), self.n_max_iterations)
        loop._do = lambda problem, pop, n, **_: self._children(run, parents, n)
        return loop.do(problem, pop, n_offsprings, random_state=run.rng, **kwargs)

    def _repair_in(self, run: Run) -> Repair | None:
        return self._own["repair"] or getattr(run.algorithm, "repair", None)

    def _duplicates_rule_in(self, run: Run) -> DuplicateElimination | None:
        rule = self._own["eliminate_duplicates"] or getattr(run.algorithm, "eliminate_duplicates", None)
        if type(rule) is DefaultDuplicateElimination and run.variables.as_dict:
            return MixedVariableDuplicateElimination()  # the default one cannot read dicts
        return rule if isinstance(rule, DuplicateElimination) else None

    def _children(self, run: Run, parents: Solutions, n: int) -> Population:
        if parents.failed.all():
            return run.unevaluated(run.variables.sample(run.rng, n))
        codes, tags = self._mate(run, parents, n)
        return run.unevaluated(run.variables.snap(run.rng, codes)).set(TAG, tags)


class StockMating:
    """Gives any pymoo mating the array-level methods."""

    is_users_own = has_own_repair = True

    def __init__(self, mating: InfillCriterion) -> None:
        self.mating = mating

    def breed(self, run: Run, parents: Solutions, n: int) -> Offspring:
        pop = ranked_population(run, parents).set(TAG, parents.tag)
        children = self.mating.do(run.problem, pop, n, **run.keywords)[:n]
        if len(children) == 0:
            return untagged(parents.X[:0])
        return run.codes_of(children, "what mating returned"), tags_of(children)

    breed_more = breed

    def learn(self, run: Run, children: Solutions) -> None:
        """A stock mating looks at `algorithm.off` if it wants to."""


def as_array_mating(mating: InfillCriterion) -> ArrayMating | StockMating:
    checks.optional("mating", mating, InfillCriterion)
    return mating if isinstance(mating, ArrayMating) else StockMating(mating)


def own_copy(name: str, operator: Any, kind: type) -> Any:
    """A checked copy, so that a run leaves nothing in the caller's operator."""
    return copy.deepcopy(checks.optional(name, operator, kind))


def untagged(codes: NDArray) -> Offspring:
    return codes, np.zeros(len(codes), dtype=np.int64)


def stock_crossover(run: Run, crossover: Crossover, codes: NDArray, matings: NDArray) -> NDArray:
    """Children of the rows that each row of `matings` names: every mating's first child, and so on."""
    parents = run.unevaluated(codes)[matings]
    return run.codes_of(crossover(run.problem, parents, **run.keywords), "what crossover returned")


def stock_mutation(run: Run, mutation: Mutation, codes: NDArray) -> NDArray:
    if not run.variables.all_real:  # one of our steps may have left a bit at 0.3
        codes = run.variables.snap(run.rng, codes)
    mutated = mutation(run.problem, run.unevaluated(codes), **run.keywords)
    return run.codes_of(mutated, "what mutation returned")


def _are_evaluated(pop: Any) -> bool:
    return isinstance(pop, Population) and len(pop) > 0 and all(np.size(each.F) for each in pop)


def _encoded(run: Run, pop: Population) -> Solutions:
    GH = np.hstack([np.reshape(values, (len(pop), -1)) for values in pop.get("G", "H")])
    return replace(Solutions.seen_in(pop), X=run.codes_of(pop, "the population's X"), GH=GH)


def _best_first(run: Run, pop: Population) -> Solutions:
    parents = _encoded(run, Population(sorted(pop, key=merit)))
    return parents.take(np.argsort(parents.cv, kind="stable"))  # failed evaluations go last
