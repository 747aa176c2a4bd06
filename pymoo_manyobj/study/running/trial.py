"""One run, as a worker does it."""

import contextlib
import copy
import functools
import pickle
import time
import traceback
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pymoo.algorithms.moo.rvea import RVEA
from pymoo.optimize import minimize
from threadpoolctl import threadpool_limits

from ...algorithms.base import ArrayAlgorithm
from ...core.scored_set import scored_set, topped_up
from ...indicators import CornerKneeIGD, FrontDistance
from ...problems.suites import dtlz
from ...problems.yardstick import Yardstick

N_CHECKPOINTS = 10


class RunKey(NamedTuple):
    problem: str
    n_obj: int
    algorithm: str
    seed: int


@dataclass
class Task:
    key: RunKey
    payload: bytes | tuple[Any, Any]  # the problem and the algorithm, pickled if they go to another process
    evaluations: int
    pop_size: int
    yardstick: Yardstick | None


@dataclass
class Record:
    """Without a yardstick, the scores that need one are missing and the snapshots are kept instead."""

    key: RunKey
    scores: dict[str, float] = field(default_factory=dict)
    evaluations: list[int] = field(default_factory=list)  # at each checkpoint; the last is the end
    curve: list[float] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    error: str | None = None
    X: NDArray = field(default_factory=lambda: np.empty((0, 0)))
    F: NDArray = field(default_factory=lambda: np.empty((0, 0)))
    snapshots: list[NDArray] = field(default_factory=list)

    def score(self, yardstick: Yardstick, pop_size: int) -> None:
        self.scores |= yardstick.scores(self.F, pop_size)
        self.curve, self.snapshots = yardstick.curve([*self.snapshots, self.F]), []


def perform(task: Task) -> Record:
    """Never raises, short of Ctrl-C: a failure becomes the record's traceback."""
    try:
        with (
            threadpool_limits(1),
            _global_seed(task.key.seed),
            warnings.catch_warnings(record=True) as caught,
        ):
            warnings.simplefilter("default")
            problem, algorithm = _fresh(task.payload)
            record = _optimise(task, problem, algorithm)
            record.warnings = sorted({str(w.message) for w in caught if w.category is RuntimeWarning})[:5]
            for name, indicator in (("distance", FrontDistance), ("corner_knee_igd", CornerKneeIGD)):
                with contextlib.suppress(ValueError):  # no closed form
                    record.scores[name] = indicator(problem).do(record.F)
            if task.yardstick:
                record.score(task.yardstick, task.pop_size)
            return record
    except (Exception, SystemExit):
        return Record(task.key, error=traceback.format_exc())


def _snapshot(algorithm: Any, most: int) -> NDArray:
    if not isinstance(algorithm, ArrayAlgorithm):
        return scored_set(algorithm.opt, algorithm.pop, most).F
    best = algorithm._interim_optimum()  # building populations would add a quarter to a short run
    return topped_up(best + algorithm.members, len(best), most).F


def _fresh(payload: bytes | tuple[Any, Any]) -> tuple[Any, Any]:
    """Each run gets its own copies. Unpickling where they came from would rewrite the user's classes."""
    if isinstance(payload, bytes):
        return pickle.loads(payload)
    problem, algorithm = payload
    with contextlib.suppress(Exception):  # one that holds a pool or a connection is shared, as in `minimize`
        problem = copy.deepcopy(problem)
    return problem, copy.deepcopy(algorithm)


def _optimise(task: Task, problem: Any, algorithm: Any) -> Record:
    kind: Any = type(algorithm)
    if kind.__module__.startswith("pymoo_manyobj."):
        _warm_up(kind)
    size = getattr(algorithm, "pop_size", None) or task.pop_size
    budget = task.evaluations // task.pop_size * task.pop_size
    # RVEA turns a number of evaluations into one generation too few.
    termination = ("n_gen", max(budget // size, 1)) if isinstance(algorithm, RVEA) else ("n_eval", budget)
    record, step, paused, began = Record(task.key), 0, 0.0, time.perf_counter()
    algorithm.setup(problem, termination=termination, seed=task.key.seed)
    evaluator, due = algorithm.evaluator, 0
    while algorithm.has_next() and evaluator.n_eval + step <= budget:  # never a generation over the budget
        if algorithm.is_initialized and evaluator.n_eval * N_CHECKPOINTS >= due * budget:
            pause = time.perf_counter()
            record.snapshots.append(_snapshot(algorithm, task.pop_size))
            record.evaluations.append(int(evaluator.n_eval))
            due = evaluator.n_eval * N_CHECKPOINTS // budget + 1
            paused += time.perf_counter() - pause
        before = evaluator.n_eval
        algorithm.next()
        step = evaluator.n_eval - before
    result = algorithm.result()
    record.scores["seconds"] = time.perf_counter() - began - paused
    final = scored_set(result.opt, result.pop, task.pop_size)
    record.X, record.F = final.X.astype(float), final.F
    record.evaluations.append(int(evaluator.n_eval))
    return record


@functools.cache
def _warm_up(kind: type) -> None:
    """Load compiled kernels now, or the first run of each worker would be charged for it."""
    minimize(dtlz(2), kind(pop_size=10), ("n_gen", 5), seed=0)


@contextlib.contextmanager
def _global_seed(seed: int) -> Iterator[None]:
    """For users' problems and operators that draw from NumPy's global generator."""
    state = np.random.get_state()
    np.random.seed(seed)
    try:
        yield
    finally:
        np.random.set_state(state)
