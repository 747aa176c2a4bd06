"""One run, as a worker does it."""

import contextlib
import functools
import math
import os
import random
import time
import traceback
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.algorithms.moo.rvea import RVEA
from pymoo.core.population import Population
from pymoo.optimize import minimize
from threadpoolctl import threadpool_limits

from ...algorithms.base import ArrayAlgorithm
from ...decision.scored_set import scored_set, topped_up
from ...engine.engine import MOST_FIRST_ERRORS
from ...execution.supervised.worker import on_the_clock
from ...indicators import CornerKneeIGD, FrontDistance
from ...patching import replaced
from ...problem.specification import specification_of, variables_fitting
from ...problems.reference_front import ReferenceFront
from ...problems.suites import dtlz
from ...space.json_values import storable
from ...trials.measurements import column_of, errors_in, measurements_in
from ..storage.record import Record, RunKey, checkpoints, installed_version
from .budget import Budget
from .packing import RunInputs
from .stock_operators import equip

MOST_WARNINGS = 5  # kept of a run
CLOSED_FORM_SCORES = {"distance": FrontDistance, "corner_knee_igd": CornerKneeIGD}


@dataclass
class Task:
    key: RunKey
    run_inputs: RunInputs
    evaluations: int
    pop_size: int
    reference_front: ReferenceFront | None

    @property
    def budget(self) -> int:
        """Rounded down to whole populations."""
        return self.evaluations // self.pop_size * self.pop_size


def perform(task: Task) -> Record:
    """Never raises, short of Ctrl-C: a failure becomes the record's traceback."""
    try:
        with (
            threadpool_limits(1),
            _global_seed(task.key.seed),
            _same_folder_afterwards(),
            task.run_inputs.opened() as (problem, algorithm),
        ):
            warm_up(algorithm)
            equip(algorithm, problem)
            with on_the_clock(), warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("default")
                record = _optimise(task, problem, algorithm)
            messages = {str(warning.message) for warning in caught if warning.category is RuntimeWarning}
            record.warnings = sorted(messages)[:MOST_WARNINGS]
            _score(record, task, problem)
    except KeyboardInterrupt:
        raise
    except BaseException:  # `sys.exit` too
        record = Record(task.key, error=traceback.format_exc())
    record.release = installed_version("pymoo_manyobj")
    return record


def warm_up(algorithm: Any) -> None:
    """Load the compiled kernels, or the first run of each worker would be charged for it."""
    _take_one_snapshot()
    kind: Any = type(algorithm)
    if kind.__module__.startswith("pymoo_manyobj."):
        _run_briefly(kind)


@functools.cache
def _take_one_snapshot() -> None:
    corners = Population.new(X=np.eye(3), F=np.eye(3))
    scored_set(None, corners, most=2)


@functools.cache
def _run_briefly(kind: type) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        minimize(dtlz(2), kind(pop_size=10), ("n_gen", 5), seed=0)


def _optimise(task: Task, problem: Any, algorithm: Any) -> Record:
    record = Record(task.key)
    limit = Budget(problem, task.budget)

    def spent() -> int:
        return max(int(algorithm.evaluator.n_eval), limit.spent)

    began = time.perf_counter()
    seconds_of_snapshots = 0.0
    spent_before = 0  # the last step
    with limit.enforced():
        algorithm.setup(problem, termination=_termination(algorithm, task.budget), seed=task.key.seed)
        while algorithm.has_next() and spent() < task.budget:
            step = spent() - spent_before
            if algorithm.is_initialized and _is_snapshot_due(record, spent(), step, task.budget):
                paused = time.perf_counter()
                record.snapshots.append(_snapshot(algorithm, task.pop_size))
                record.evaluations.append(spent())
                seconds_of_snapshots += time.perf_counter() - paused
            spent_before = spent()
            algorithm.next()
            _check_simulator(algorithm, spent())
    best, others = _final_populations(algorithm, limit.last_points)
    final = scored_set(best, others, task.pop_size)
    record.scores["seconds"] = time.perf_counter() - began - seconds_of_snapshots
    record.evaluations.append(spent())
    record.F = final.F
    _keep_points(record, final.X, problem)
    if specification_of(problem).is_named:
        record.measurements = _measurements(final.X, Population.merge(best, others), algorithm)
    return record


def _check_simulator(algorithm: Any, spent: int) -> None:
    """Ours stop by themselves where every simulation fails. pymoo's would go on, and hide the cause."""
    if isinstance(algorithm, ArrayAlgorithm):
        return
    if spent >= MOST_FIRST_ERRORS:
        errors = errors_in(individual.data for individual in algorithm.pop)
        if len(errors) == len(algorithm.pop):
            raise RuntimeError(f"no design is usable after {spent} simulations. One says:\n{errors[0]}")


def _measurements(X: NDArray, pop: Population, algorithm: Any) -> dict[str, NDArray]:
    """By name, of the members of `pop` whose designs are `X`."""
    member_with = {id(individual.X): individual for individual in pop}
    rows = []
    for design in X:
        member = member_with[id(design)]
        outputs = member.data
        if member.evaluated and not isinstance(algorithm, ArrayAlgorithm):  # pymoo's add notes of their own
            outputs = {key: value for key, value in outputs.items() if key in member.evaluated}
        rows.append(measurements_in(outputs))
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: storable(column_of([row.get(name) for row in rows])) for name in names}


def _is_snapshot_due(record: Record, spent: int, step: int, budget: int) -> bool:
    """At the start, and whenever one more step like the last would pass a checkpoint."""
    if not record.evaluations:
        return True
    last_snapshot = record.evaluations[-1]
    if spent == last_snapshot:
        return False
    early = checkpoints(budget)[:-1]
    passed = [checkpoint for checkpoint in early if last_snapshot < checkpoint < spent]
    is_overdue = len(passed) > 1  # the steps have grown
    return is_overdue or any(spent <= checkpoint < spent + step for checkpoint in early)


def _keep_points(record: Record, X: NDArray, problem: Any) -> None:
    """In the declared type, whichever the algorithm has used."""
    variables = variables_fitting(problem, X)
    if variables.numeric:
        codes = variables.encode(X)
        X = variables.decode(codes)
        if (codes[:, ~variables.real] % 1).any():
            message = "its solutions have fractions in discrete variables, so give it operators for them"
            warnings.warn(message, RuntimeWarning, stacklevel=1)
        if variables.as_dict:
            record.codes = codes
    record.X = storable(X)


def _termination(algorithm: Any, budget: int) -> tuple[str, int]:
    if isinstance(algorithm, RVEA):  # it would turn a number of evaluations into one generation too few
        n_later = math.ceil((budget - algorithm.pop_size) / algorithm.n_offsprings)
        return "n_gen", 1 + max(n_later, 0)
    return "n_eval", budget


def _snapshot(algorithm: Any, most: int) -> NDArray:
    if not isinstance(algorithm, ArrayAlgorithm):
        return scored_set(algorithm.opt, algorithm.pop, most).F
    best = algorithm._engine.optimum()  # building populations would add a quarter to a short run
    return topped_up(best + algorithm.members, len(best), most).F


def _final_populations(algorithm: Any, last_points: Population) -> tuple[Population | None, Population]:
    """The result, and the points that may top it up."""
    if not algorithm.is_initialized and len(last_points):  # its first generation was larger than the budget
        return None, last_points
    result = algorithm.result()
    return result.opt, Population.merge(result.pop, last_points)


def _score(record: Record, task: Task, problem: Any) -> None:
    for name, indicator in CLOSED_FORM_SCORES.items():
        with contextlib.suppress(ValueError):  # this problem has no closed form
            record.scores[name] = indicator(problem).do(record.F)
    if task.reference_front:
        record.score(task.reference_front, task.pop_size)


@contextlib.contextmanager
def _global_seed(seed: int) -> Iterator[None]:
    """For code that draws from NumPy's or Python's global generator, or makes its own without a seed.

    Several of pymoo's algorithms do the last, such as CMOPSO, and U-NSGA-III to break ties.
    """
    make_generator, seeds = np.random.default_rng, np.random.SeedSequence(seed)

    def seeded_generator(seed: Any = None) -> np.random.Generator:
        return make_generator(seeds.spawn(1)[0] if seed is None else seed)

    numpy_state, python_state = np.random.get_state(), random.getstate()
    np.random.seed(seed)
    random.seed(seed)
    try:
        with replaced(np.random, "default_rng", seeded_generator):
            yield
    finally:
        np.random.set_state(numpy_state)
        random.setstate(python_state)


@contextlib.contextmanager
def _same_folder_afterwards() -> Iterator[None]:
    """A simulator that raises may leave the process in its own working folder."""
    folder = os.getcwd()
    try:
        yield
    finally:
        os.chdir(folder)
