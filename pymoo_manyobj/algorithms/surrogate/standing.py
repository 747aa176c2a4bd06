"""Where each design stands, by the conditions that it has been in and by the model of the rest."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.plan import Record
from ...kernels.dominance import front_numbers, non_dominated
from ...models.conditions import ConditionsModel
from ...models.outputs import Derived
from ...models.spread import Response
from ...space.solutions import Solutions

MOST_ASSESSED = 40  # designs, from which the margins of all others are interpolated
LEAST_BREACH = 1e-9  # of a design that a simulation has ruled out, whatever the model says


class Standing:
    """It answers a search as a `MeasurementModel` does, with whole designs in the place of trials."""

    has_norm = False

    def __init__(self, specification: Any, records: list[Record], model: ConditionsModel) -> None:
        self.records, self.model = records, model
        self.models, self.outputs = model.of_trials.models, model.of_trials.outputs
        n_obj, n_scenarios = specification.widths["F"], specification.conditions.n_scenarios
        designs = np.array([record.codes for record in records])
        self.by_scenario = model.by_scenario(designs)
        self.is_missing = np.array(
            [[each not in record.nominal for each in range(n_scenarios)] for record in records]
        )
        self.is_lost = np.array([any(trial.failed[0] for trial in record.trials) for record in records])

        F = specification.reduction.objectives(self.by_scenario[..., :n_obj])
        gaps = self.by_scenario[..., n_obj:].max(axis=1)
        breaches = LEAST_BREACH * np.array([record.is_broken for record in records])
        breaches += specification.variables.excess(designs)
        self.assessed = self._most_promising(F, np.maximum(gaps, 0.0).sum(axis=1) + breaches)
        model.watch(self.by_scenario[self.assessed])
        self.responses: list[Response] = []
        if specification.has_scatter:
            self.responses = model.responses(designs[self.assessed], self.by_scenario[self.assessed])
            self.doubts = model.doubts(self.responses)
            self.assessments = model.assess(self.responses, self.doubts)
            model.learn_margins(designs[self.assessed], self.by_scenario[self.assessed], self.assessments)
        F, self.gaps = model.with_margins(designs, F, gaps)

        cv = np.maximum(self.gaps, 0.0).sum(axis=1)
        for row, assessment in zip(self.assessed, self.assessments if self.responses else (), strict=False):
            cv[row] *= not assessment.is_sound  # the margins are a little wider than they must be
        born = np.array([min(trial.born[0] for trial in record.trials) for record in records])
        everything = Solutions(designs, F, self.gaps, cv + breaches, born, born * 0, np.full(len(born), None))
        self.evaluated = replace(everything, cv=np.where(self.is_lost, np.inf, everything.cv))
        self.ranked = everything if self.is_lost.all() else everything.where(~self.is_lost)
        # A design that has been tried only with scatter does not count as found.
        self.complete = self.evaluated.where(~self.is_lost & ~self.is_missing.all(axis=1))

    def samples(self, codes: NDArray, shifts: Sequence[NDArray], has_floors: bool = False) -> Derived:
        return self.model.samples(codes, shifts, has_floors)

    def noise(self) -> NDArray:
        return self.model.of_trials.noise()

    @property
    def front(self) -> NDArray:
        """The rows that can still win."""
        feasible = np.flatnonzero(self.evaluated.cv == 0)
        return feasible[non_dominated(self.evaluated.F[feasible])]

    def _most_promising(self, F: NDArray, violations: NDArray) -> NDArray:
        """Half are the latest designs, which lie where the search works, and half the best."""
        latest = np.arange(len(F))[-MOST_ASSESSED // 2 :]
        best = np.lexsort((-np.arange(len(F)), front_numbers(F), violations))
        rows = np.array(list(dict.fromkeys([*latest.tolist(), *best.tolist()]))[:MOST_ASSESSED])
        is_near = violations[rows] <= np.median(violations[rows])  # the margins of the others would mislead
        return rows[is_near]
