"""Making a model of each output at each step, without fitting all of it anew."""

import copy
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..space.codes import Variables
from .features import Features
from .fitting import MOST_POINTS, N_STEPS, has_floor, hyperparameters_for, is_constant
from .interface import Model
from .likelihood import Hyperparameters
from .posterior import Constant, Posterior

LONGEST_WAIT = 200  # evaluations between two fits of hyperparameters
MOST_CONSULTED = 8  # outputs that have a say in the scales of the variables


@dataclass(frozen=True)
class FitSettings:
    refit_growth: float = 1.2  # hyperparameters are fitted again when the evaluations have grown by this
    n_fit_steps: int = N_STEPS
    most_fitted: int = MOST_POINTS
    least_log_ratio: float = 100.0  # of a positive variable's bounds, from which its scale is in question


class UsersModel:
    """A copy of the user's model, which learns the values `y` in units of their standard deviation."""

    noise = 0.0  # for all that the interface tells

    def __init__(self, model: Model, U: NDArray, y: NDArray) -> None:
        self._y = y
        self._centre, self._unit = y.mean(), y.std()
        self._model = copy.deepcopy(model)
        self._model.fit(U, (y - self._centre) / self._unit)

    def quantiles(self, U: NDArray, shifts: NDArray, with_noise: bool = False) -> NDArray:
        means, variances = np.ravel(self._model.mean(U)), np.ravel(self._model.variance(U))
        if not (means.shape == variances.shape == (len(U),) and np.isfinite([means, variances]).all()):
            raise ValueError("the model's mean and variance must give one finite number for each row")
        deviations = np.sqrt(np.maximum(variances, 0.0))
        return self._centre + self._unit * (means[:, None] + deviations[:, None] * shifts)

    def left_out_predictions(self) -> NDArray:
        """The values themselves, since a fit without each point would cost too much."""
        return self._y


Predictor = Posterior | Constant | UsersModel


class Fit(NamedTuple):
    hyper: Hyperparameters
    floored: bool
    due: float  # the number of evaluations at which it is out of date


class Learner:
    """Keeps each output's hyperparameters, since they are the slow part. `n_evaluated` is its clock."""

    def __init__(
        self, variables: Variables, settings: FitSettings | None = None, model: Model | None = None
    ) -> None:
        self._settings = settings or FitSettings()
        self.features = Features(variables, self._settings.least_log_ratio)
        self.users_model = model
        self.n_evaluated = 0
        self._fits: dict[str, Fit] = {}
        self._scales_due = 0.0

    def model(self, name: str, U: NDArray, y: NDArray) -> Predictor:
        """The model of an output from its values `y` at the features `U`."""
        if len(y) == 0 or is_constant(y):
            return Constant(y[0] if len(y) else 0.0, len(y))
        if self.users_model is not None:
            return UsersModel(self.users_model, U, y)
        fit = self._fits.get(name)
        if fit is None or self.n_evaluated >= fit.due or (has_floor(y) and not fit.floored):
            hyper = self._hyperparameters(U, y, fit.hyper if fit else None)
            fit = self._fits[name] = Fit(hyper, has_floor(y), self._next_due())
        return Posterior(U, y, fit.hyper)

    def choose_scales(self, codes: NDArray, outputs: list[NDArray]) -> None:
        """Give each wide variable the scale that the `outputs` favour. These are NaN where they are missing.

        A Gaussian process gets the variable on both scales, and its length scales show which one it uses.
        """
        features, wide = self.features, self.features.wide
        if features.cover(codes):
            self._fits.clear()
        if len(wide) == 0 or self.n_evaluated < self._scales_due:
            return
        self._scales_due = self._next_due()
        before, features.logarithmic = features.logarithmic, wide[:0]
        U = np.hstack([features.of(codes), features.shares(codes, wide)[:, wide]])
        relevance = np.zeros(U.shape[1])
        for y in [y for y in outputs if np.isfinite(y).any() and not is_constant(y[~np.isnan(y)])][
            :MOST_CONSULTED
        ]:
            known = ~np.isnan(y)
            hyper = self._hyperparameters(U[known], y[known], None)
            spreads = hyper.place(U[known]).std(axis=0)
            relevance += spreads / spreads.sum()
        linear = relevance[np.searchsorted(features.ordered, wide)]
        features.logarithmic = wide[relevance[-len(wide) :] > linear]
        if not np.array_equal(before, features.logarithmic):
            self._fits.clear()

    def _hyperparameters(self, U: NDArray, y: NDArray, last: Hyperparameters | None) -> Hyperparameters:
        return hyperparameters_for(U, y, last, self._settings.n_fit_steps, self._settings.most_fitted)

    def _next_due(self) -> float:
        return min(self._settings.refit_growth * self.n_evaluated, self.n_evaluated + LONGEST_WAIT)
