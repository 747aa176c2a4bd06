"""The models of all outputs together, and what they say of points that have not been evaluated."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...kernels.compiled import deferred
from ...models.learner import Learner
from .norm import Norm, best_trust
from .settings import Settings

ONE_DEVIATION = np.array([0.0, 1.0])  # the shifts that give a median and a standard deviation
CERTAIN = 10.0  # the standard deviations by which a value that no model doubts counts as met or broken


@dataclass
class Forecast:
    """A row for each point. `F` has equally likely samples, and the constraints have their medians."""

    F: NDArray
    G: NDArray  # the risk of failure is one more inequality
    deviations: NDArray  # of G, on its side towards 0
    H: NDArray  # in units of their typical size

    @property
    def safety(self) -> NDArray:
        """The standard deviations by which each inequality holds."""
        certain = np.where(self.G <= 0, CERTAIN, -CERTAIN)
        return np.divide(-self.G, self.deviations, out=certain, where=self.deviations > 0)


class Surrogate:
    """The model of the measurements, with models of the objectives' norm and of where the simulator fails."""

    def __init__(self, model: Any, learner: Learner, settings: Settings) -> None:
        self._model = model
        self._features = learner.features
        self.has_equalities = model.outputs.has_equalities
        self._n_samples = settings.n_samples
        self._exploration = settings.exploration
        self._risk = None
        if model.is_lost.any() and settings.models_failures:
            self._risk = learner.model("risk", self._features.of(model.evaluated.X), 2.0 * model.is_lost - 1)
        self._trust = 0.0  # in the norm's own model, from 0 to 1
        if settings.models_norm and model.has_norm and learner.users_model is None:
            self._learn_norm(learner)

    def draw_shifts(self, rng: np.random.Generator) -> NDArray:
        """A Latin hypercube of standard normal numbers, with a row for each model and a column per sample.

        All points share them, so that points which lie close together are lucky together.
        """
        quantiles = deferred("scipy.special").ndtri((np.arange(self._n_samples) + 0.5) / self._n_samples)
        return rng.permuted(np.tile(quantiles, (len(self._model.models) + 1, 1)), axis=1)

    def forecast(self, codes: NDArray, shifts: NDArray, has_floors: bool = True) -> Forecast:
        """A floor may be only a plateau, with better values beyond, so it can be left out."""
        U = self._features.of(codes)
        shifts = shifts * self._exploration
        *own_shifts, norm_shifts = shifts
        F, G, H = self._model.samples(codes, own_shifts, has_floors)
        if self._trust > 0:
            F = self._norm.corrected(F, self._norm_model.quantiles(U, norm_shifts), self._trust)
        G, deviations = _medians_and_deviations(G, np.sort(norm_shifts))
        if self._risk is not None:
            risk, raised = self._risk.quantiles(U, ONE_DEVIATION).T
            G = np.column_stack([G, risk])
            deviations = np.column_stack([deviations, np.hypot(raised - risk, self._risk.noise)])
        return Forecast(F, G, deviations, H.mean(axis=1))

    def _learn_norm(self, learner: Learner) -> None:
        ranked = self._model.ranked
        norm = Norm.levelling(ranked.F)
        if norm is None:
            return
        norms = norm.of(ranked.F)
        self._norm = norm
        self._norm_model = learner.model("norm", self._features.of(ranked.X), norms)
        by_objectives = norm.of(self._model.left_out_objectives())
        self._trust = best_trust(norms, by_objectives, self._norm_model.left_out_predictions())


def _medians_and_deviations(samples: NDArray, shifts: NDArray) -> tuple[NDArray, NDArray]:
    """Of samples along axis 1. A skewed output has two deviations, and the one towards 0 counts."""
    ordered = np.sort(samples, axis=1)
    n = len(shifts)
    medians = (ordered[:, (n - 1) // 2] + ordered[:, n // 2]) / 2
    low = n // 6  # about one standard deviation below the median
    towards_zero = np.where(medians < 0, ordered[:, -1 - low] - medians, medians - ordered[:, low])
    return medians, towards_zero / -shifts[low]
