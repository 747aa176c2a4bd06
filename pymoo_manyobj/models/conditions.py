"""The model under scenarios or scatter: learnt from single simulations, and asked about designs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..problem.goals import Target
from ..problem.reliability import RELIABILITY
from ..space.solutions import Solutions
from ..trials.measurements import BLAME, output_key
from ..trials.trials import objects
from .learner import Learner
from .measurements import MeasurementModel
from .outputs import Derived
from .spread import Assessment, MarginMap, Response, Spread

MOST_WATCHED = 6  # scenarios in which an untried design is predicted
MOST_NEEDED = 10  # scattered simulations, or one for each scattered name, before any reliability is claimed
PORTION = 4000  # trials that are predicted at a time, which bounds the memory
UNSOUND = 1e-6  # the least violation of a design whose parts would fail too often


class ConditionsModel:
    """Each measurement is one regression over the design and the condition together.

    Gaps are in the model's own units, and G begins with the limits.
    """

    def __init__(
        self, specification: Any, trials: Solutions, learner: Learner, spread: Spread | None
    ) -> None:
        self._specification, self._conditions, self._spread = specification, specification.conditions, spread
        inputs = replace(trials, X=self._conditions.inputs_of(trials.X))
        self.of_trials = MeasurementModel(specification, self._conditions.inputs, inputs, learner)
        self._n_limits = specification.widths["G"]
        n_scattered = np.count_nonzero(self._conditions.is_scattered(trials.X) & ~trials.failed)
        self.has_seen_scatter = n_scattered >= min(len(self._conditions.scatter), MOST_NEEDED)
        self._watched = np.arange(self._conditions.n_scenarios)
        self._margins: MarginMap | None = None

    def medians(self, trials: NDArray) -> NDArray:
        """F and the limits' gaps, side by side."""
        F, G, _ = self.of_trials.medians(self._conditions.inputs_of(trials))
        return np.hstack([F, G[:, : self._n_limits]])

    def deviations(self, trials: NDArray) -> NDArray:
        F, G, _ = self.of_trials.deviations(self._conditions.inputs_of(trials))
        return np.hstack([F, G[:, : self._n_limits]])

    def by_scenario(self, designs: NDArray) -> NDArray:
        """The medians of each design in each scenario."""
        return self.medians(self._conditions.in_scenarios(designs)).reshape(
            len(designs), self._conditions.n_scenarios, -1
        )

    # Scenarios

    def watch(self, by_scenario: NDArray) -> None:
        """From now on, predict only in the scenarios that govern these designs most often."""
        n_scenarios, reduction = self._conditions.n_scenarios, self._specification.reduction
        if n_scenarios <= MOST_WATCHED or reduction.is_mean.any():
            return
        spans = np.ptp(by_scenario.max(axis=1), axis=0)
        losses = (by_scenario.max(axis=1, keepdims=True) - by_scenario) / np.where(spans > 0, spans, np.inf)
        watched = list(dict.fromkeys(reduction.followed.values()))
        while len(watched) < MOST_WATCHED:
            left = losses[:, watched].min(axis=1, keepdims=True) if watched else np.inf
            totals = np.minimum(losses, left).sum(axis=(0, 2))
            totals[watched] = np.inf
            watched.append(int(totals.argmin()))
        self._watched = np.array(watched)

    def samples(self, designs: NDArray, shifts: Sequence[NDArray], has_floors: bool = False) -> Derived:
        """As `MeasurementModel.samples`, of whole designs: over their scenarios, and with their margins."""
        inputs = self._conditions.inputs_of(self._conditions.in_scenarios(designs, self._watched))
        shape = (len(designs), len(self._watched))
        F, G, H = (
            each.reshape(*shape, *each.shape[1:])
            for each in self.of_trials.samples(inputs, shifts, has_floors)
        )
        F, G = self._specification.reduction.objectives(F, self._watched), G.max(axis=1)
        F, G[..., : self._n_limits] = self.with_margins(designs, F, G[..., : self._n_limits])
        return Derived(F, G, H.mean(axis=1))

    # Scatter

    def responses(self, designs: NDArray, by_scenario: NDArray) -> list[Response]:
        spread: Any = self._spread
        n_obj = self._specification.widths["F"]
        scenarios = [spread.scenarios_for(values[:, n_obj:]) for values in by_scenario]
        at_arms = self._each(self.medians, list(map(spread.arms_of, designs, scenarios)))
        return [
            Response(spread, *parts) for parts in zip(designs, scenarios, by_scenario, at_arms, strict=True)
        ]

    def doubts(self, responses: list[Response]) -> NDArray:
        """For each design, the standard error of each near limit's gap at its critical point."""
        checks = [response.checks() for response in responses]
        doubts = np.zeros((len(responses), self._n_limits))
        for row, deviations in enumerate(self._each(self.deviations, [trials for _, trials in checks])):
            limits = checks[row][0]
            doubts[row, limits] = deviations[np.arange(len(limits)), self._specification.widths["F"] + limits]
        return doubts

    def assess(self, responses: list[Response], doubts: NDArray) -> list[Assessment]:
        at_checks = self._each(self.medians, [response.checks()[1] for response in responses])
        parts = zip(responses, at_checks, doubts, strict=True)
        return [response.assessed(response.misfits(values), own) for response, values, own in parts]

    def learn_margins(self, designs: NDArray, by_scenario: NDArray, assessments: list[Assessment]) -> None:
        gaps = by_scenario[..., self._specification.widths["F"] :].max(axis=1)
        outputs: Any = self.of_trials.outputs
        growths = np.array([limit.growth for limit in self._specification.limits]) * outputs.typical
        self._margins = MarginMap(self._conditions.design.coordinates(designs), gaps, assessments, growths)

    def with_margins(self, designs: NDArray, F: NDArray, gaps: NDArray) -> tuple[NDArray, NDArray]:
        if self._margins is None:
            return F, gaps
        return self._margins.applied(self._conditions.design.coordinates(designs), F, gaps)

    def judged(self, designs: Solutions) -> Solutions:
        """Nominal results with their means and their reliability. One that is not sound is infeasible."""
        responses = self.responses(designs.X, self.by_scenario(designs.X))
        assessments = self.assess(responses, self.doubts(responses))
        if not self.has_seen_scatter:
            assessments = [replace(each, is_sound=False, reliability=np.nan) for each in assessments]
        return with_assessments(self._specification, designs, assessments)

    def _each(self, predict: Any, parts: list[NDArray]) -> list[NDArray]:
        """One prediction for all is much quicker than one for each."""
        trials = np.vstack(parts)
        portions = [predict(trials[start : start + PORTION]) for start in range(0, len(trials), PORTION)]
        values = np.vstack(portions or [np.empty((0, self._specification.widths["F"] + self._n_limits))])
        return np.split(values, np.cumsum([len(part) for part in parts[:-1]], dtype=int))


def with_assessments(specification: Any, designs: Solutions, assessments: Sequence[Assessment]) -> Solutions:
    F = designs.F + [each.mean_shifts for each in assessments]
    names = [output_key(name) for name in specification.objectives]
    extras = []
    for outputs, means, each in zip(
        designs.extras, specification.measured(F).tolist(), assessments, strict=True
    ):
        shown = {
            names[k]: means[k]
            for k in np.flatnonzero(each.mean_shifts)
            if not isinstance(specification.goals[k], Target)
        }
        extras.append(outputs | shown | {RELIABILITY: each.reliability, BLAME: each.blame})
    shortfalls = [0.0 if each.is_sound else np.fmax(1 - each.reliability, UNSOUND) for each in assessments]
    return replace(designs, F=F, cv=designs.cv + shortfalls, extras=objects(extras))
