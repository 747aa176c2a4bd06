"""What a strategy or an operator may know of the run that calls it. Only the engine changes it."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.duplicate import NoDuplicateElimination
from pymoo.core.population import Population

from ..problem.directions import checked_directions, directions_for
from ..problem.specification import Specification, specification_of
from ..space.conditions import Conditions
from ..space.restrictions import Restriction
from ..space.solutions import Solutions
from ..space.variables import Variables, as_array
from ..storage.checkpoint import Checkpointed
from . import budget

DEFAULT_POP_SIZE = 100


@dataclass
class Run:
    problem: Any
    rng: np.random.Generator
    algorithm: Any  # None when an operator is called by hand
    variables: Variables
    is_started: bool = False  # whether some evaluation has succeeded, so that the strategy has members
    n_earlier: int = 0  # results that the run began with
    n_chosen: int = 0  # designs at the head of the first generation that the user has chosen one by one
    baseline: Solutions | None = None  # the problem's, once it has been evaluated
    restriction: Restriction | None = None  # of the designs that may be proposed just now

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: value for name, value in vars(self).items() if name not in ("specification", "conditions")
        }

    @functools.cached_property
    def specification(self) -> Specification:
        return specification_of(self.problem)

    @property
    def trial_variables(self) -> Variables:
        """What one simulation is made of: the design, and its condition if the problem has any."""
        return self.variables if self.conditions is None else self.conditions

    @functools.cached_property
    def conditions(self) -> Conditions | None:
        return self.specification.conditions

    @property
    def n_trials(self) -> int:
        """The results so far, earlier ones included. Schedules follow this, so that a restart keeps them."""
        return self.n_earlier + self.algorithm.evaluator.n_eval

    @property
    def may_repeat(self) -> bool:
        """Whether a strategy may have a design evaluated again on purpose."""
        if self.conditions is not None:
            return False
        setting = self.algorithm.eliminate_duplicates
        is_allowed = setting is False or isinstance(setting, NoDuplicateElimination)
        return is_allowed or (setting is None and not self.variables.discrete)

    @property
    def xl(self) -> NDArray:
        return self.variables.xl

    @property
    def xu(self) -> NDArray:
        return self.variables.xu

    @property
    def progress(self) -> float:
        return budget.progress(self.algorithm)

    @property
    def generation_share(self) -> float:
        """A generation's children as a share of the population, at most 1, for memories that fade by it."""
        return min(budget.children_per_member(self.algorithm), 1.0)

    @property
    def generations_done(self) -> float:
        """Counted so that generations of few children weigh less."""
        return budget.generations_done(self.algorithm) * self.generation_share

    @property
    def keywords(self) -> dict[str, Any]:
        """What a stock operator must be called with: without `random_state` it is unseeded."""
        return {"random_state": self.rng, "algorithm": self.algorithm}

    def directions(self, own: NDArray | None, n_obj: int) -> NDArray:
        """An operator's `own` directions, or else the algorithm's, or else one per individual."""
        given = checked_directions(getattr(self.algorithm, "ref_dirs", None)) if own is None else own
        pop_size = getattr(self.algorithm, "pop_size", None) or DEFAULT_POP_SIZE
        return directions_for(given, n_obj, pop_size)

    def population(self, solutions: Solutions, with_idle: bool = False) -> Population:
        """Evaluated points as users see them, or as pymoo's operators need them."""
        return solutions.to_population(
            self.problem.n_ieq_constr, self.variables.decode(solutions.X, with_idle)
        )

    def unevaluated(self, codes: NDArray) -> Population:
        return Population.new(X=self.variables.decode(codes))

    def codes_of(self, pop: Population, name: str) -> NDArray:
        """The codes of a population that `name` made."""
        return self.variables.encode([individual.X for individual in pop], name)

    def legal(self, codes: NDArray) -> NDArray:
        """The points inside the box, of their declared kinds, and through the user's repair."""
        if len(codes) == 0:
            return codes
        codes = (self.restriction or self.variables).snap(self.rng, codes)
        repair = self.algorithm.repair
        if repair is None:
            return codes
        try:
            repaired = repair(self.problem, self.unevaluated(codes), **self.keywords)
        except TypeError:
            if not self.variables.numeric or self.variables.dtype.kind == "f":
                raise
            # A repair that rounds may compute in place, which NumPy refuses on whole types.
            repaired = repair(self.problem, Population.new(X=codes.copy()), **self.keywords)
        X = as_array([individual.X for individual in repaired])
        self.variables.follow(X)
        return self.variables.encode(X, "what repair returned")


class RunScoped(Checkpointed):
    """An operator whose memory lasts for one run.

    Each run has a generator of its own, and that stays the same object through copying and pickling.
    """

    _rng: np.random.Generator | None = None
    _last_call = (0, 0)  # the number of objectives, and the generation

    def enter(self, run: Run, n_obj: int) -> None:
        """Forget the last run if this is another."""
        n_gen = getattr(run.algorithm, "n_gen", None) or 0
        last_n_obj, last_n_gen = self._last_call
        is_another_run = run.rng is not self._rng or n_obj != last_n_obj or n_gen < last_n_gen
        if is_another_run:
            self._reset(run, n_obj)
        self._rng = run.rng
        self._last_call = (n_obj, n_gen)

    def _reset(self, run: Run, n_obj: int) -> None:
        """Start from nothing."""

    def _recover(self, evaluated: list[Solutions]) -> None:
        self._rng = None  # so the next call starts afresh
