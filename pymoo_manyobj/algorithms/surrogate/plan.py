"""Under scenarios or scatter, SurrogateMOEA spends each simulation where it decides something.

While it explores, a new design gets one simulation, in the scenario that is likeliest to be its worst. In the
last part of the budget, the designs that can still win get their other scenarios, again the worst first, and
one that loses on the way is dropped. Scattered simulations go where the model doubts a limit's tail most.
"""

import copy
import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...engine.budget import evaluation_limit
from ...engine.plan import Plan, Record
from ...engine.run import Run
from ...kernels.hypervolume import coverage, rays
from ...kernels.keys import is_first_of_its_kind, row_keys
from ...kernels.threads import one_thread
from ...models.conditions import ConditionsModel
from ...models.learner import Learner
from ...models.spread import Spread
from ...problem.focus import Focus
from ...space.solutions import Solutions
from .proposer import is_due
from .reference_box import ReferenceBox, within_limits
from .settings import Settings
from .standing import Standing
from .training_data import TrainingData, worth_keeping

N_RAYS = 2048
TIE_BREAK = 1e-3  # the weight of a scenario's predicted badness beside what may be learnt there
WIDER = 1.5  # times as widely as the parts, a scattered simulation is drawn: it is the tails that matter
LEAST_FINISHED = 3  # designs that the end of the budget has room for, since a favourite may fail


class ModelledPlan(Plan):
    keeps_records = True
    leaves_room = False

    def __init__(self, run: Run, settings: Settings, model: object) -> None:
        super().__init__(run)
        self._settings = settings
        self._learner = Learner(self.conditions.inputs, settings, model)  # type: ignore[arg-type]
        self._spread = Spread(self.specification) if self.specification.has_scatter else None

    @property
    def trials_per_design(self) -> int:
        return 1

    # The first design

    def first_trials(self, designs: NDArray) -> tuple[NDArray, NDArray]:
        """The very first design is in all scenarios, and each other in one. Some are scattered as well."""
        conditions, rng = self.conditions, self.run.rng
        baseline = self.specification.baseline
        is_baseline = baseline is not None and np.array_equal(
            designs[:1], conditions.design.encode([baseline])
        )
        n_whole = int(is_baseline) if self.run.is_started or self.run.n_trials else min(len(designs), 1)
        scenarios = (
            rng.permutation(max(len(designs), conditions.n_scenarios))[: len(designs)]
            % conditions.n_scenarios
        )
        trials = [
            conditions.in_scenarios(designs[:n_whole]),
            conditions.nominal(designs, scenarios)[n_whole:],
        ]
        rows = [0] * (n_whole * conditions.n_scenarios) + list(range(n_whole, len(designs)))
        if self._spread is not None:
            for row in range(0, len(designs), 1 if conditions.loads else 2):
                trials.append(self._drawn(designs[row], scenarios[row]))
                rows.append(row)
        return np.vstack(trials), np.array(rows, dtype=int)

    # Later trials

    def further_trials(self, n: int | None, room: float, busy: NDArray) -> NDArray:
        algorithm, records = self.run.algorithm, list(self.records.values())
        n_taught = sum(not trial.failed[0] for record in records for trial in record.trials)
        if n_taught < 2 or (len(records) < algorithm._first_size() and not algorithm.is_initialized):
            return busy[:0]
        n = int(min(algorithm._batch_size() if n is None else min(n, algorithm.n_offsprings), room))
        with one_thread():
            standing = Standing(self.specification, records, self._model(self._learner))
            trials = np.vstack([busy, self._scattered(standing, n, busy)])
            trials = np.vstack(
                [trials, self._of_known_designs(standing, len(busy) + n - len(trials), room, trials)]
            )
            trials = np.vstack([trials, self._of_new_designs(standing, len(busy) + n - len(trials), trials)])
        known = [trial.X for record in records for trial in record.trials]
        is_new = is_first_of_its_kind(row_keys(np.vstack([*known, trials])))[len(known) :]
        return trials[len(busy) :][is_new[len(busy) :]]

    def _model(self, learner: Learner) -> ConditionsModel:
        [trials] = self.trials()
        places = learner.features.of(self.conditions.inputs_of(trials.X))
        best = places[trials.cv == trials.cv.min()][-self._settings.n_remembered :]
        trials = trials.take(worth_keeping(places, trials.born, best, self._settings.n_remembered))
        learner.n_evaluated = self.run.n_trials
        return ConditionsModel(self.specification, trials, learner, self._spread)

    def _of_new_designs(self, standing: Standing, n: int, busy: NDArray) -> NDArray:
        run, conditions = self.run, self.conditions
        if n == 0:
            return busy[:0]
        pending = conditions.designs_of(busy)
        pending = pending[[key not in self.records for key in row_keys(pending).tolist()]]
        if TrainingData(standing).is_featureless or (run.xu == run.xl).all():
            designs = run.legal(run.algorithm._more_first_points(n))
        else:
            designs = run.algorithm._proposer.propose(run, standing, pending, n, Focus.of(run.algorithm))
        stakes = self._stakes(standing, designs, standing.model.by_scenario(designs))
        return conditions.nominal(designs, stakes.argmax(axis=1))

    def _may_be_proposed(self, designs: NDArray) -> NDArray:
        restriction = self.run.restriction
        return (
            np.ones(len(designs), dtype=bool)
            if restriction is None or not len(designs)
            else restriction.admits(designs)
        )

    # Scenarios

    def _of_known_designs(self, standing: Standing, n: int, room: float, busy: NDArray) -> NDArray:
        """Up to `n` missing scenarios: of the designs to be finished, or else those with most at stake."""
        conditions, first = self.conditions, self.run.n_trials + len(busy)
        front = standing.front
        is_open = standing.is_missing[front] & self._may_be_proposed(standing.evaluated.X[front])[:, None]
        for row, design in enumerate(standing.evaluated.X[front]):
            is_own = (conditions.designs_of(busy) == design).all(axis=1) & ~conditions.is_scattered(busy)
            is_open[row, conditions.scenarios_of(busy[is_own])] = False
        if n == 0 or not is_open.any():
            return self._least_infeasible(standing, n, room, busy)
        designs = standing.evaluated.X[front]
        stakes = np.where(is_open, self._stakes(standing, designs, standing.by_scenario[front]), -np.inf)
        finishing = self._to_be_finished(standing, is_open.sum(axis=1), room)
        if len(finishing):
            # Each design's likeliest worst scenario comes first, so that a loser is dropped early.
            ranks = (-stakes[finishing]).argsort(axis=1, kind="stable").argsort(axis=1)
            rows, scenarios = np.nonzero(is_open[finishing])
            order = np.lexsort((ranks[rows, scenarios], rows))
            spread = order[
                np.argsort(ranks[rows, scenarios][order] // self._settings.scenarios_at_once, kind="stable")
            ]
            return conditions.nominal(designs[finishing[rows[spread[:n]]]], scenarios[spread[:n]])
        n_due = sum(is_due(number, self._settings.doubting_share) for number in range(first, first + n))
        rows = np.argsort(-stakes.max(axis=1), kind="stable")[:n_due]
        rows = rows[stakes[rows].max(axis=1) > self._settings.least_stake]
        return conditions.nominal(designs[rows], stakes[rows].argmax(axis=1))

    def _least_infeasible(self, standing: Standing, n: int, room: float, busy: NDArray) -> NDArray:
        """A run in which no design promises to be feasible still finishes one, to show what fails."""
        best = int(standing.evaluated.cv.argmin())
        missing = np.flatnonzero(standing.is_missing[best])
        is_last = len(standing.front) == 0 and len(missing) <= room < len(missing) + n and len(busy) == 0
        return self.conditions.in_scenarios(standing.evaluated.X[[best]], missing[: n * is_last])

    def _to_be_finished(self, standing: Standing, costs: NDArray, room: float) -> NDArray:
        """Rows of the front, by the volume that each adds for the simulations that it still needs."""
        settings, n_scenarios = self._settings, self.conditions.n_scenarios
        budget = evaluation_limit(self.run.algorithm.termination)
        needed = max(np.sort(costs)[: self.run.algorithm.pop_size].sum(), LEAST_FINISHED * (n_scenarios - 1))
        is_last_part = room <= min(settings.finishing_share * budget, needed) < math.inf
        if not is_last_part:
            # A run may be stopped at any time, and a laboratory has no last part at all.
            share = settings.early_finishing_share if budget < math.inf else settings.finishing_share
            n_finished = np.count_nonzero(~standing.is_missing.any(axis=1))
            room = n_scenarios if n_finished * max(n_scenarios - 1, 1) < share * self.run.n_trials else 0

        F = standing.evaluated.F[standing.front]
        box = within_limits(ReferenceBox.around(F, standing.ranked.F), F, Focus.of(self.run.algorithm))
        cover = coverage(np.maximum(box.sides(F), 0.0), rays(F.shape[1], N_RAYS, 0)).T
        covered = cover[costs == 0].max(axis=0, initial=0.0)
        chosen: list[int] = []
        while (is_affordable := (costs > 0) & (costs <= room) & ~np.isin(np.arange(len(F)), chosen)).any():
            gains = np.maximum(cover - covered, 0.0).sum(axis=1) / np.maximum(costs, 1)
            chosen.append(int(np.where(is_affordable, gains, -1.0).argmax()))
            covered, room = np.maximum(covered, cover[chosen[-1]]), room - costs[chosen[-1]]
        return np.array(chosen, dtype=int)

    def _stakes(self, standing: Standing, designs: NDArray, medians: NDArray) -> NDArray:
        """For each design and scenario, by how much a simulation may worsen what is expected."""
        if self.conditions.n_scenarios == 1:
            return np.ones((len(designs), 1))
        n_obj, reduction = self.specification.widths["F"], self.specification.reduction
        doubts = standing.model.deviations(self.conditions.in_scenarios(designs)).reshape(medians.shape)
        worst = medians.max(axis=1, keepdims=True)
        leads = medians + doubts - worst
        leads[..., n_obj:] = np.minimum(leads, medians + 2 * doubts)[..., n_obj:]  # a limit that holds anyway
        leads[..., :n_obj] = np.where(
            reduction.is_mean, doubts[..., :n_obj] / medians.shape[1], leads[..., :n_obj]
        )
        for k, scenario in reduction.followed.items():
            leads[..., k] = np.where(np.arange(medians.shape[1]) == scenario, doubts[..., k], 0.0)
        spans = np.ptp(standing.by_scenario[standing.assessed].max(axis=1), axis=0)
        scores = np.maximum(leads, 0.0) + TIE_BREAK * (medians - worst)
        return (scores / np.where(spans > 0, spans, np.inf)).sum(axis=2)

    # Scatter

    def _scattered(self, standing: Standing, n: int, busy: NDArray) -> NDArray:
        """A share of the next `n` trials, each of another design."""
        is_admitted = self._may_be_proposed(standing.evaluated.X[standing.assessed])
        if self._spread is None or not is_admitted.any():
            return busy[:0]
        settings, rng, first = self._settings, self.run.rng, self.run.n_trials + len(busy)
        is_winning = is_admitted & (np.isin(standing.assessed, standing.front) | (len(standing.front) == 0))
        margins = np.array([each.margins for each in standing.assessments])
        # A doubt matters where it is large beside the margin, and the design lies within it of the limit.
        is_near = standing.gaps[standing.assessed] + standing.doubts > -margins / 2
        worth = np.where(is_near, standing.doubts / np.maximum(margins, np.finfo(float).tiny), 0.0)
        worth *= np.where(is_winning, 1.0, settings.losers_weight * is_admitted)[:, None]
        # Any simulation teaches how the variables act, but only a scattered one teaches how a load does.
        is_unsure = (
            worth.max(initial=0.0) > settings.least_doubt or self.specification.reduction.is_mean.any()
        )
        needs_more = (is_unsure and self.conditions.loads) or not standing.model.has_seen_scatter
        share = settings.scattered_share if needs_more else settings.least_scattered_share
        trials = [busy[:0]]
        for number in filter(lambda number: is_due(number, share), range(first, first + n)):
            if worth.any() and not is_due(int(number * share), settings.drawn_share):
                row, limit = np.unravel_index(worth.argmax(), worth.shape)
                limits, checks = standing.responses[row].checks()
                trials.append(checks[limits == limit])
                worth[row] = 0.0
                worth[:, limit] /= 2
            else:
                row = standing.assessed[
                    rng.choice(np.flatnonzero(is_winning if is_winning.any() else is_admitted))
                ]
                gaps = standing.by_scenario[row, :, self.specification.widths["F"] :]
                trials.append(
                    self._drawn(standing.evaluated.X[row], rng.choice(self._spread.scenarios_for(gaps)))
                )
        return np.vstack(trials)

    def _drawn(self, design: NDArray, scenario: int) -> NDArray:
        scores = WIDER * self.run.rng.standard_normal((1, len(self.conditions.scatter)))
        return self.conditions.scattered(design, scenario, self.conditions.deviations(scores))

    # The result

    def judged(self, designs: Solutions) -> Solutions:
        """Designs that have been in all scenarios, with what the scatter does to them."""
        if self._spread is None or designs.cv.min() > 0:
            return designs
        feasible = designs.where(designs.cv == 0)
        with one_thread():
            judged = self._model(copy.deepcopy(self._learner)).judged(feasible)  # a fit would change the run
        records: list[Record | None] = [self.records.get(key) for key in row_keys(feasible.X).tolist()]
        has_crashed = [bool(each and any(trial.failed[0] for trial in each.others)) for each in records]
        return replace(judged, cv=judged.cv + has_crashed)
