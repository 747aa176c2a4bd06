"""The model of a problem's measurements. It needs evaluated designs, and no run."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..problem.specification import Specification
from ..space.codes import Variables
from ..space.solutions import Solutions
from .design_outputs import DesignOutputs
from .fitting import has_floor
from .learner import Learner, Predictor
from .outputs import Derived, PlainOutputs
from .targets import has_holes, unusable

SPREAD = np.array([-1.68, -0.97, -0.53, -0.17, 0.17, 0.53, 0.97, 1.68])  # normal scores with a deviation of 1


class MeasurementModel:
    """A regression of each output on the `evaluated` points, which it keeps oldest first.

    A point is `taught` unless it has no output or holds a penalty. One that `is_lost` shows where the
    simulator fails. `ranked` holds the others, with estimates for what nobody has measured.
    """

    has_norm = True  # whether it can tell `left_out_objectives`

    def __init__(
        self,
        specification: Specification,
        variables: Variables,
        evaluated: Solutions,
        learner: Learner,
        has_all: bool = False,
    ) -> None:
        self.features = learner.features
        self.evaluated = evaluated.take(np.argsort(evaluated.born, kind="stable"))
        kind: Any = DesignOutputs if specification.is_named else PlainOutputs
        is_complete = ~unusable(self.evaluated)
        is_partial = has_holes(kind.measured(specification, self.evaluated), is_complete)
        self.is_lost = ~is_complete & ~specification.are_incomplete(self.evaluated)
        is_taught = is_complete | is_partial
        self.taught = self.evaluated.where(is_taught)
        self.complete = self.evaluated.where(is_complete)
        self.outputs: DesignOutputs | PlainOutputs = kind(specification, variables, self.taught, has_all)

        columns = self.outputs.columns
        learner.choose_scales(self.taught.X, list(columns.values()))
        U = self.features.of(self.taught.X)
        self.models: dict[str, Predictor] = {}
        self._floors: dict[str, float] = {}
        for name, y in columns.items():
            known = ~np.isnan(y)
            self.models[name] = learner.model(name, U[known], y[known])
            if known.any() and has_floor(y[known]):  # or a search would chase errors below a value such as 0
                self._floors[name] = y[known].min()

        self._is_ranked = ~self.is_lost[is_taught]
        self._values = {name: self._filled(name, y, U)[self._is_ranked, None] for name, y in columns.items()}
        self.ranked = self._with_estimates(self.taught.where(self._is_ranked), variables)

    def samples(
        self, codes: NDArray, shifts: Sequence[NDArray], has_floors: bool = False, with_noise: bool = False
    ) -> Derived:
        """The outputs where each model lies its own row of `shifts`, in deviations, above its median."""
        U = self.features.of(codes)
        pairs = zip(self.models.items(), shifts, strict=True)
        samples = {name: model.quantiles(U, row, with_noise) for (name, model), row in pairs}
        if has_floors:
            samples |= {name: np.maximum(samples[name], floor) for name, floor in self._floors.items()}
        return self.outputs.derived(codes, samples, len(shifts[0]) if len(shifts) else 1)

    def medians(self, codes: NDArray) -> Derived:
        """The outputs that these points probably have without their noise, with no axis of samples."""
        return Derived(*[each[:, 0] for each in self.samples(codes, list(np.zeros((len(self.models), 1))))])

    def deviations(self, codes: NDArray) -> Derived:
        """The standard deviation of a new measurement of each output, with no axis of samples."""
        shifts = np.random.default_rng(0).permuted(np.tile(SPREAD, (len(self.models), 1)), axis=1)
        return Derived(*[each.std(axis=1) for each in self.samples(codes, list(shifts), with_noise=True)])

    def noise(self) -> NDArray:
        """The standard deviation of what the models do not explain of each objective."""
        noisy = {name: y + self.models[name].noise for name, y in self._values.items()}
        return np.median(np.abs(self._objectives(noisy) - self._objectives(self._values)), axis=0)

    def left_out_objectives(self) -> NDArray:
        """For each ranked point, what the others predict of it."""
        left_out = {}
        for name, y in self.outputs.columns.items():
            predicted = y.copy()
            predicted[~np.isnan(y)] = self.models[name].left_out_predictions()
            own = predicted[self._is_ranked, None]
            left_out[name] = np.where(np.isnan(own), self._values[name], own)
        return self._objectives(left_out)

    def _objectives(self, values: dict[str, NDArray]) -> NDArray:
        return self.outputs.derived(self.ranked.X, values, 1).F[:, 0]

    def _filled(self, name: str, y: NDArray, U: NDArray) -> NDArray:
        filled, is_gap = y.copy(), np.isnan(y)
        if is_gap.any():
            filled[is_gap] = self.models[name].quantiles(U[is_gap], np.zeros(1))[:, 0]
        return filled

    def _with_estimates(self, ranked: Solutions, variables: Variables) -> Solutions:
        if not ranked.failed.any():
            return ranked
        F, G, _ = self.outputs.derived(ranked.X, self._values, 1)
        cv = np.maximum(G[:, 0], 0.0).sum(axis=1) + variables.excess(ranked.X)
        return replace(
            ranked,
            F=np.where(ranked.failed[:, None], F[:, 0], ranked.F),
            cv=np.where(ranked.failed, cv, ranked.cv),
        )
