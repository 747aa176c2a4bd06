"""Choosing a Gaussian process's hyperparameters: the most probable ones, given the data and weak priors."""

from collections.abc import Collection
from dataclasses import fields, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..kernels.compiled import deferred
from .likelihood import Hyperparameters, negative_log_likelihood


class Prior(NamedTuple):
    """A normal distribution between bounds. The solver measures the hyperparameter in `step`s."""

    mean: float
    deviation: float
    least: float
    most: float
    step: float = 1.0


PRIORS = {
    "log_rates": Prior(0.2, 2.0, -8.0, 4.0),  # the mean is for one feature, and falls with their number
    "bends": Prior(0.0, 0.7, -6.0, 6.0),
    "output_bend": Prior(0.0, 2.0, -6.0, 14.0),  # up to six orders of magnitude
    "log_roughness": Prior(-5.0, 5.0, -20.0, 3.0, step=4.0),
    "log_noise": Prior(-10.0, 6.0, -23.0, 2.0, step=4.0),  # down to five digits, as equalities need
}
FIRST_LOG_NOISE = -6.0  # the likelihood is flat in a noise that is far too small
N_WARM_STEPS, N_COLD_STEPS = 30, 60  # evaluations of the likelihood
LEAST_PROGRESS = 1e-4  # of the loss in one step, below which a fit ends
N_CURVATURE_STEPS = 20  # the past steps from which L-BFGS estimates the curvature
RESTART_BELOW = 200  # with fewer points, the last fit may be a poor local optimum, and a new one is cheap


def most_probable(
    U: NDArray, y: NDArray, last: Hyperparameters | None = None, may_bend: bool = True
) -> Hyperparameters:
    """The hyperparameters for features `U` and values `y` in [0, 1]. The search starts from the `last`."""
    starts = []
    if last is not None:
        starts.append((last if may_bend else replace(last, output_bend=0.0), N_WARM_STEPS))
    if last is None or len(y) < RESTART_BELOW:
        prior_means, *_ = _priors(U.shape[1])
        usual = Hyperparameters.of(prior_means)
        starts.append((replace(usual, log_noise=FIRST_LOG_NOISE), N_COLD_STEPS))
    held = [] if may_bend else ["output_bend"]
    found = [_descend(U, y, start, n_steps, held) for start, n_steps in starts]
    return min(found, key=lambda pair: pair[0])[1]


def roughened(U: NDArray, y: NDArray, hyper: Hyperparameters) -> Hyperparameters:
    """`hyper` with the roughness and the noise that these points call for."""
    start = replace(hyper, log_roughness=PRIORS["log_roughness"].mean, log_noise=FIRST_LOG_NOISE)
    return _descend(U, y, start, N_WARM_STEPS, held=["log_rates", "bends", "output_bend"])[1]


def _descend(
    U: NDArray, y: NDArray, start: Hyperparameters, n_steps: int, held: Collection[str]
) -> tuple[float, Hyperparameters]:
    """The least loss that L-BFGS finds, and where. The `held` fields stay as they start."""
    mean, deviation, least, most, step = _priors(U.shape[1])
    first = start.vector()
    is_held = np.array([name in held for name in _names(U.shape[1])])
    bounds = np.where(is_held, first, [least, most]) / step

    def loss(scaled: NDArray) -> tuple[float, NDArray]:
        vector = scaled * step
        value, gradient = negative_log_likelihood(Hyperparameters.of(vector), U, y)
        surprise = (vector - mean) / deviation
        return (value + surprise @ surprise / 2) / len(y), (gradient + surprise / deviation) * step / len(y)

    options = {"maxfun": n_steps, "ftol": LEAST_PROGRESS, "maxcor": N_CURVATURE_STEPS}
    found = deferred("scipy.optimize").minimize(
        loss, first / step, jac=True, method="L-BFGS-B", bounds=bounds.T, options=options
    )
    return found.fun, Hyperparameters.of(found.x * step)


def _names(n_features: int) -> list[str]:
    """The field behind each entry of `Hyperparameters.vector`."""
    rates, bends, *scalars = [field.name for field in fields(Hyperparameters)]
    return [rates] * n_features + [bends] * n_features + scalars


def _priors(n_features: int) -> NDArray:
    """A row for each field of `Prior`, and a column for each hyperparameter."""
    table = np.array([PRIORS[name] for name in _names(n_features)]).T
    table[0, :n_features] -= np.log(n_features) / 2  # distances in a cube grow with √(dimension)
    return table
