"""Finding out whether a problem is noisy, so that the result need not be the lucky draws.

To a model, an output that is merely rugged looks like noise too, and there a good value is no luck. Only
*replicates*, two points a hair apart, can tell one from the other.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...engine.run import Run
from ...kernels.distances import mutual_squared_distances
from ...models.measurements import MeasurementModel
from ...space.solutions import Solutions
from ...space.variables import Variables

HAIR = 1e-6  # of a range
LEAST_NOISE = 1e-3  # of an objective's range: replicates that differ by less may merely lie on a steep slope
LEAST_RANGE = 1e-9  # of its size, so that the rounding of a constant objective is no noise


def first_replicate(run: Run, point: NDArray, tried: NDArray) -> NDArray:
    """`point` with each real variable moved by a hair, or no point if some `tried` ones are replicates."""
    variables = run.variables
    steps = HAIR * (run.xu - run.xl) * np.where(point < (run.xl + run.xu) / 2, 1.0, -1.0)
    replicate = run.legal(point + np.where(variables.continuous, steps, 0.0))
    is_new = (replicate != point).any() and len(_replicates(np.vstack([point, replicate]), variables)[0])
    return replicate if is_new and len(_replicates(tried, variables)[0]) == 0 else point[:0]


def _replicates(codes: NDArray, variables: Variables) -> tuple[NDArray, NDArray]:
    distances = mutual_squared_distances(variables.coordinates(codes))
    return np.nonzero(np.triu(distances <= len(variables.xl) * (2 * HAIR) ** 2, k=1))  # type: ignore[return-value]


def noisy_objectives(evaluated: Solutions, variables: Variables) -> NDArray:
    """A mask of the objectives in which some replicates differ, or some repeats in earlier data."""
    first, second = _replicates(evaluated.X, variables)
    differences = np.abs(evaluated.F[first] - evaluated.F[second])
    ranges = np.maximum(np.ptp(evaluated.F, axis=0), np.abs(evaluated.F).max(axis=0) * LEAST_RANGE)
    return (differences > LEAST_NOISE * ranges).any(axis=0)


def denoised(feasible: Solutions, is_noisy: NDArray, model: MeasurementModel) -> Solutions:
    """The points that probably are feasible, with the models' estimates for their noisy objectives."""
    F, G, _ = model.medians(feasible.X)
    violations = np.maximum(G, 0.0).sum(axis=1)
    return replace(feasible, F=np.where(is_noisy, F, feasible.F)).where(violations == violations.min())
