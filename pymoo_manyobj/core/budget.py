"""Reading the budget from a termination. Its own `perc` jumps about, so it is no schedule."""

import math
import time
from typing import Any

from pymoo.core.termination import TerminateIfAll, Termination
from pymoo.util.misc import termination_from_tuple

DEFAULT_HORIZON = 300  # the dissertation's run length
LIMITS = ("n_max_gen", "n_max_evals", "max_time")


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
    n_done = (algorithm.n_gen or 1) - 1
    horizon = getattr(algorithm, "horizon", None)
    spent = None if horizon else _spent(algorithm.termination, algorithm, n_done)
    return min(n_done / (horizon or DEFAULT_HORIZON) if spent is None else spent, 1.0)


def cautious_progress(algorithm: Any) -> float:
    """For a schedule that must end in time: a run that may stop early counts as at most 300 generations."""
    if getattr(algorithm, "horizon", None) or _is_fixed(algorithm.termination):
        return progress(algorithm)
    return min(max(progress(algorithm), ((algorithm.n_gen or 1) - 1) / DEFAULT_HORIZON), 1.0)


def evaluation_limit(termination: Any) -> float:
    """The number of evaluations after which the run is sure to stop."""
    limits = [evaluation_limit(part) for part in _parts(termination)]
    if isinstance(termination, TerminateIfAll):
        return max(limits, default=math.inf)
    return min([*limits, _limit(termination, "n_max_evals")])


def _spent(termination: Any, algorithm: Any, n_done: int) -> float | None:
    shares = [s for part in _parts(termination) if (s := _spent(part, algorithm, n_done)) is not None]
    if isinstance(termination, TerminateIfAll):
        return min(shares, default=None)
    used = n_done, algorithm.evaluator.n_eval, time.time() - (algorithm.start_time or time.time())
    limits = [_limit(termination, name) for name in LIMITS]
    shares += [amount / limit for amount, limit in zip(used, limits, strict=True) if limit < math.inf]
    return max(shares, default=None)


def _is_fixed(termination: Any) -> bool:
    if parts := _parts(termination):
        return all(map(_is_fixed, parts))
    return any(_limit(termination, name) < math.inf for name in LIMITS)


def _limit(termination: Any, name: str) -> float:
    return getattr(termination, name, None) or math.inf


def _parts(termination: Any) -> Any:
    return getattr(termination, "criteria", None) or getattr(termination, "terminations", ())
