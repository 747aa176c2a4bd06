"""The base of our survivals, and the adapter for pymoo's."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.population import Population
from pymoo.core.survival import Survival

from .. import checks
from ..engine.run import Run, RunScoped
from ..kernels.conflict import along_the_conflict
from ..kernels.dominance import front_numbers
from ..kernels.scaling import RunningRange
from ..problem.specification import variables_fitting
from ..space.solutions import Solutions


class ArraySurvival(RunScoped, Survival):
    """Feasible points by the subclass's rule, then the least violating, then failed evaluations."""

    _follows_conflict = False  # while nothing is feasible, so that `explain` can say what must give

    def __init__(self) -> None:
        super().__init__(filter_infeasible=False)
        self.opt: Population | None = None

    def select(self, run: Run, solutions: Solutions, n: int) -> NDArray:
        """Indices of at most `n` survivors, best first."""
        self.enter(run, solutions.F.shape[1])
        if not solutions.cv.any():
            return self._choose(run, solutions, min(n, len(solutions)))
        by_violation = np.argsort(solutions.cv, kind="stable")
        if self._follows_conflict and solutions.cv[by_violation[0]] > 0 and run.specification.is_named:
            return along_the_conflict(solutions.GH[:, : run.problem.n_ieq_constr], solutions.cv)[:n]
        n_feasible = int(np.count_nonzero(solutions.cv == 0))
        feasible, infeasible = by_violation[:n_feasible], by_violation[n_feasible:]
        if n_feasible:
            chosen = self._choose(run, solutions.take(feasible), min(n, n_feasible))
            feasible = feasible[chosen]
        return np.concatenate([feasible, infeasible])[:n]

    def _choose(self, run: Run, feasible: Solutions, n: int) -> NDArray:
        """Indices of exactly `n` rows, best first."""
        raise NotImplementedError

    def _do(
        self, problem: Any, pop: Population, *args: Any, n_survive: int, random_state: Any, **kwargs: Any
    ) -> Population:
        if n_survive < 1:
            return pop[:0]
        seen = Solutions.seen_in(pop)
        variables = variables_fitting(problem, seen.X)
        solutions = replace(seen, X=variables.encode(seen.X))
        run = Run(problem, random_state, kwargs.get("algorithm"), variables)
        rows = self.select(run, solutions, n_survive)
        survivors = _ranked(pop[rows], solutions.take(rows))
        self.opt = survivors[survivors.get("rank") == 0]  # stock NSGA3 takes its result from here
        return survivors


class RangeSurvival(ArraySurvival):
    """Compares objectives scaled by their range since the start of the run, as the dissertation does."""

    def _reset(self, run: Run, n_obj: int) -> None:
        self._range = RunningRange(n_obj)


class StockSurvival:
    """Gives any pymoo survival the array-level method."""

    def __init__(self, survival: Survival) -> None:
        self.survival = survival

    def select(self, run: Run, solutions: Solutions, n: int) -> NDArray:
        failed = np.flatnonzero(solutions.failed)
        sound = np.flatnonzero(~solutions.failed)
        pop = run.population(solutions.take(sound)).set("row", sound)
        with warnings.catch_warnings():  # NSGA-III's survival silences all warnings for good
            survivors = self.survival.do(run.problem, pop, n_survive=n, **run.keywords)
        best_first = [individual.get("row") for individual in sorted(survivors, key=merit)]
        return np.array([*best_first, *failed][:n], dtype=np.int64)


def as_array_survival(survival: Survival) -> ArraySurvival | StockSurvival:
    checks.optional("survival", survival, Survival)
    return survival if isinstance(survival, ArraySurvival) else StockSurvival(survival)


def merit(individual: Any) -> tuple[float, float, float]:
    """A sort key, best first, from what stock survivals leave on an individual."""
    rank, crowding = individual.get("rank", "crowding")
    return individual.cv, rank or 0, -(crowding or 0.0)


def ranked_population(run: Run, best_first: Solutions) -> Population:
    return _ranked(run.population(best_first, with_idle=True), best_first)


def _ranked(pop: Population, best_first: Solutions) -> Population:
    """Set what stock tournaments read. `rank` is the Pareto front, since NSGA2 returns those with 0."""
    feasible = best_first.cv == 0
    rank = np.zeros(len(pop), dtype=int)
    n_fronts = 0
    if feasible.any():
        rank[feasible] = front_numbers(best_first.F[feasible])
        n_fronts = rank.max() + 1
    rank[~feasible] = n_fronts + np.arange(np.count_nonzero(~feasible))
    falling_from_one = np.arange(len(pop), 0, -1) / len(pop)
    return pop.set("rank", rank, "crowding", falling_from_one)
