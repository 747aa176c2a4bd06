"""The first points of a run: the user's `sampling`, topped up with uniform ones."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.population import Population
from pymoo.core.sampling import Sampling

from .. import checks
from .outputs import OutputReader
from .run import Run
from .solutions import Solutions


def read_sampling(run: Run, sampling: Any, reader: OutputReader) -> tuple[NDArray, Solutions | None]:
    """The given points that are still to be evaluated, and those that have been."""
    nothing = np.empty((0, len(run.xl)))
    if sampling is None or isinstance(sampling, Sampling):
        return nothing, None
    if callable(sampling) or np.isscalar(sampling):
        checks.optional("sampling", sampling, Sampling)
    if not isinstance(sampling, Population):
        return _checked(run, sampling), None
    X = _checked(run, [individual.X for individual in sampling])
    known = np.array([reader.is_evaluated(individual) for individual in sampling])
    known &= getattr(run.algorithm.evaluator, "skip_already_evaluated", True)
    return X[~known], reader.from_population(sampling[known], 1) if known.any() else None


def sample(run: Run, sampling: Any, n: int) -> NDArray:
    """`n` new points, from the user's operator if there is one."""
    if isinstance(sampling, Sampling):
        X = sampling(run.problem, n, **run.keywords).get("X")
        return checks.matrix("what sampling returned", X, len(run.xl))
    return run.xl + run.rng.random((n, len(run.xl))) * (run.xu - run.xl)


def _checked(run: Run, table: Any) -> NDArray:
    return checks.inside_box("sampling", checks.points("sampling", table, len(run.xl)), run.xl, run.xu)
