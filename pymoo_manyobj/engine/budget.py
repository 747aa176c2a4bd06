"""What a run may spend, and has spent. A termination's own `perc` jumps about, so it is no schedule."""

import math
import time
from typing import Any

import numpy as np
from pymoo.core.termination import TerminateIfAll, Termination
from pymoo.util.misc import termination_from_tuple

DEFAULT_HORIZON = 300  # the dissertation's run length
LIMITS = ("n_max_gen", "n_max_evals", "max_time")


class Budget:
    """Counts results and generations against the termination of an algorithm, which the user may replace."""

    def __init__(self, algorithm: Any) -> None:
        self.algorithm = algorithm
        self.n_told = algorithm.evaluator.n_eval
        self.n_generations = 0  # that have ended
        self.n_in_generation = 0  # results of the present one
        self.generation_size = 1

    @property
    def termination(self) -> Termination:
        if not isinstance(self.algorithm.termination, Termination):  # assigned as a tuple, to extend the run
            self.algorithm.termination = checked_termination(self.algorithm.termination)
        return self.algorithm.termination

    def is_running(self) -> bool:
        return not self.termination.has_terminated()

    @property
    def trials_per_design(self) -> int:
        return 1 if self.algorithm._plan is None else self.algorithm._plan.trials_per_design

    @property
    def n_open_places(self) -> int:
        return self.generation_size - self.n_in_generation

    def n_affordable(self) -> float:
        """The most designs of a whole proposal. As in pymoo, a script may ask on when the budget is spent."""
        n_left = evaluation_limit(self.termination) - self.n_told
        most = math.ceil(n_left) if 0 < n_left < math.inf else math.inf
        return min(most, self.n_open_places) if self.n_in_generation else most

    def n_left(self) -> float:
        """The number of results that may still come, by the budgets of evaluations and of generations."""
        termination = self.termination
        n_later_generations = generation_limit(termination) - self.n_generations - 1
        by_generations = (
            self.n_open_places + n_later_generations * self.algorithm.n_offsprings * self.trials_per_design
        )
        return float(np.ceil(min(evaluation_limit(termination) - self.n_told, by_generations)))

    def room(self, n_pending: int = 0) -> float:
        """The number of designs that may still be handed out."""
        is_running, termination = self.is_running(), self.termination
        is_time_up = time.time() - self.algorithm.start_time >= time_limit(termination)
        has_begun = self.n_told + n_pending + self.n_generations > 0
        if has_begun and (is_time_up or termination.force_termination or not is_running):
            return 0
        return max(self.n_left() - n_pending, 0)

    def add_places(self, n: int) -> None:
        """The generation ends with `n` more results."""
        self.generation_size = self.n_in_generation + n

    def count(self, n: int) -> None:
        self.n_told += n
        self.n_in_generation += n

    def end_generation(self, next_size: int, n_later: int) -> None:
        """The last `n_later` results belong to the next one."""
        self.show_count(n_later)
        self.n_generations += 1
        self.algorithm.n_iter = self.n_generations
        self.n_in_generation = n_later
        self.generation_size = next_size

    def show_count(self, n_later: int = 0) -> None:
        """pymoo reads the evaluator's count, which has the results already if the user went through it."""
        evaluator = self.algorithm.evaluator
        evaluator.n_eval = max(evaluator.n_eval, self.n_told - n_later)

    def follow_evaluator(self, n_untold: int = 0) -> None:
        """Take the evaluator's count, which includes what a callback has evaluated through it."""
        self.n_told = self.algorithm.evaluator.n_eval - n_untold


def checked_termination(given: Any) -> Termination:
    cure = 'write ("n_gen", 300), ("n_eval", 30_000), ("time", 60) or a pymoo Termination'
    try:
        termination = termination_from_tuple(given)
        limits = [getattr(termination, name, None) for name in LIMITS]
        sound = termination is not None and all(limit is None or limit > 0 for limit in limits)
    except Exception as error:  # pymoo raises a bare Exception for an unknown name
        raise ValueError(f"termination={given!r} is not understood: {cure}") from error
    if not sound:
        raise ValueError(f"termination={given!r} has no budget above 0: {cure}")
    return termination


def progress(algorithm: Any) -> float:
    """The share of the run that is over, from 0 to 1. Without a budget, the run counts as 300 generations."""
    if algorithm is None:
        return 0.0
    horizon = getattr(algorithm, "horizon", None)
    spent = generations_done(algorithm) / horizon if horizon else _spent(algorithm.termination, algorithm)
    if spent is None:
        spent = _share_of_default_horizon(algorithm)
    return min(spent, 1.0)


def cautious_progress(algorithm: Any) -> float:
    """For a schedule that must end in time: a run that may stop early counts as at most 300 generations."""
    if getattr(algorithm, "horizon", None) or _is_fixed(algorithm.termination):
        return progress(algorithm)
    return min(max(progress(algorithm), _share_of_default_horizon(algorithm)), 1.0)


def evaluation_limit(termination: Any) -> float:
    """The number of evaluations after which the run is sure to stop."""
    return _sure_limit(termination, "n_max_evals")


def generation_limit(termination: Any) -> float:
    """The number of generations after which the run is sure to stop."""
    return _sure_limit(termination, "n_max_gen")


def time_limit(termination: Any) -> float:
    """The seconds after which the run is sure to stop."""
    return _sure_limit(termination, "max_time")


def children_per_member(algorithm: Any) -> float:
    pop_size = getattr(algorithm, "pop_size", None) or 1
    n_offsprings = getattr(algorithm, "n_offsprings", None) or pop_size
    return n_offsprings / pop_size


def generations_done(algorithm: Any) -> int:
    return (algorithm.n_gen or 1) - 1


def _share_of_default_horizon(algorithm: Any) -> float:
    """Generations of fewer children than the population has members count for less."""
    return generations_done(algorithm) * children_per_member(algorithm) / DEFAULT_HORIZON


def _spent(termination: Any, algorithm: Any) -> float | None:
    """The share of the termination's budget that is used; None if it has none."""
    of_parts = [_spent(part, algorithm) for part in _parts(termination)]
    shares = [share for share in of_parts if share is not None]
    if isinstance(termination, TerminateIfAll):
        return min(shares, default=None)
    now = time.time()
    used = {
        "n_max_gen": generations_done(algorithm),
        "n_max_evals": algorithm.evaluator.n_eval,
        "max_time": now - (algorithm.start_time or now),
    }
    for name, amount in used.items():
        limit = _limit(termination, name)
        if limit < math.inf:
            shares.append(amount / limit)
    return max(shares, default=None)


def _is_fixed(termination: Any) -> bool:
    if parts := _parts(termination):
        return all(map(_is_fixed, parts))
    return any(_limit(termination, name) < math.inf for name in LIMITS)


def _sure_limit(termination: Any, name: str) -> float:
    limits = [_sure_limit(part, name) for part in _parts(termination)]
    if isinstance(termination, TerminateIfAll):
        return max(limits, default=math.inf)
    return min([*limits, _limit(termination, name)])


def _limit(termination: Any, name: str) -> float:
    return getattr(termination, name, None) or math.inf


def _parts(termination: Any) -> Any:
    return getattr(termination, "criteria", None) or getattr(termination, "terminations", ())
