"""Under scenarios or scatter, a journal's rows are single simulations. Here they become whole designs."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...algorithms.surrogate.training_data import worth_keeping
from ...kernels.keys import row_keys
from ...kernels.threads import one_thread
from ...models.conditions import ConditionsModel
from ...models.learner import Learner
from ...models.spread import Spread
from ...problem.reduction import GOVERNING
from ...problem.reliability import RELIABILITY
from ...problem.verdicts import Verdicts
from ...space.conditions import SCENARIO
from ...space.solutions import Solutions
from ...trials.measurements import number_columns
from ...trials.trials import Trials, no_outputs, objects

MOST_ASSESSED = 1000  # of the latest designs that meet their limits nominally
MOST_TAUGHT = 500  # simulations, from which the scatter of those is estimated


class Whole(NamedTuple):
    designs: Verdicts
    rows: NDArray  # of the source, one for each design
    simulations: Verdicts | None  # if the rows of the source are such
    notes: list[str]


def whole_designs(verdicts: Verdicts) -> Whole:
    """A design counts once it has been in all scenarios at its nominal values, or has failed in one."""
    specification, trials = verdicts.specification, verdicts.trials
    if specification.conditions is None:
        return Whole(verdicts, np.arange(len(verdicts)), None, verdicts.notes)
    if holds_whole_designs(verdicts):
        given = verdicts if trials.table is None else _as_saved(verdicts)
        return Whole(given, np.arange(len(given)), None, given.notes)

    simulations = _simulations(verdicts)
    groups = _groups(specification.conditions, simulations)
    notes = verdicts.notes
    if len(groups) == 0:
        none = specification.judge(_trials(specification, None, trials.origin), True, specification.variables)
        return Whole(none, np.arange(0), verdicts, [*notes, "no design has been in all scenarios yet"])
    designs = specification.reduced(simulations.take(groups.ravel()))
    designs = replace(designs, cv=np.maximum(designs.cv, simulations.cv[groups].max(axis=1)))
    if specification.has_scatter:
        designs = _with_reliability(specification, designs, simulations)
    whole = specification.judge(_trials(specification, designs, trials.origin), True, specification.variables)
    return Whole(whole, np.flatnonzero(verdicts.has_result)[groups[:, 0]], verdicts, notes)


def holds_whole_designs(verdicts: Verdicts) -> bool:
    """As a result does, and a table that was saved from one."""
    trials = verdicts.trials
    if trials.table is None:
        return not verdicts.are_simulations
    names = trials.table.names
    return SCENARIO not in names and any(name.startswith(GOVERNING) or name == RELIABILITY for name in names)


def _simulations(verdicts: Verdicts) -> Solutions:
    """Without the columns of constraints that are functions, of which a journal keeps only the verdict."""
    specification, trials = verdicts.specification, verdicts.trials
    if any(verdicts.out[key].shape[1] != width for key, width in specification.widths.items()):
        verdicts = replace(
            verdicts, out=specification.outputs_of(specification.rows_of(trials.X, trials.extras))
        )
    simulations = verdicts.solutions(specification.conditions)
    return replace(simulations, born=np.arange(len(simulations)))


def _groups(conditions: Any, simulations: Solutions) -> NDArray:
    """For each design, the row of each scenario. A failed simulation stands in for those that never came."""
    scenarios = conditions.scenarios_of(simulations.X)
    keys = row_keys(conditions.designs_of(simulations.X))
    found: dict[int, dict[int, int]] = {}
    for row in np.flatnonzero(~conditions.is_scattered(simulations.X) & (scenarios >= 0)).tolist():
        found.setdefault(keys[row], {}).setdefault(scenarios[row], row)
    groups, has_failed = [], simulations.failed
    for rows in found.values():
        failure = next((row for row in rows.values() if has_failed[row]), None)
        if len(rows) == conditions.n_scenarios or failure is not None:
            groups.append([rows.get(scenario, failure) for scenario in range(conditions.n_scenarios)])
    return np.array(groups, dtype=int)


def _with_reliability(specification: Any, designs: Solutions, simulations: Solutions) -> Solutions:
    conditions = specification.conditions
    rows = np.flatnonzero(designs.cv == 0)[-MOST_ASSESSED:]
    if len(rows) == 0:
        return designs
    learner = Learner(conditions.inputs)
    places = learner.features.of(conditions.inputs_of(simulations.X))
    scattered = places[conditions.is_scattered(simulations.X)][-MOST_TAUGHT:]
    taught = simulations.take(
        worth_keeping(places, simulations.born, np.vstack([places[-1:], scattered]), MOST_TAUGHT)
    )
    with one_thread():
        assessed = ConditionsModel(specification, taught, learner, Spread(specification)).judged(
            designs.take(rows)
        )
    unproven = replace(designs, cv=np.where(designs.cv == 0, 1.0, designs.cv))
    order = np.arange(len(designs))
    order[rows] = len(designs) + np.arange(len(rows))
    return (unproven + assessed).take(order)


def _trials(specification: Any, designs: Solutions | None, origin: str) -> Trials:
    if designs is None:
        none = np.zeros(0, dtype=bool)
        return Trials(
            origin,
            np.empty(0, dtype=object),
            [],
            no_outputs(0, specification.widths),
            none,
            none,
            np.zeros(0),
        )
    G, H = np.hsplit(designs.GH, [specification.widths["G"]])
    outputs = {"F": designs.F, "G": G, "H": H, "CV": designs.cv}
    X, every = specification.variables.decode(designs.X), np.ones(len(designs), dtype=bool)
    return Trials(origin, X, list(designs.extras), outputs, every, ~every, np.zeros(len(designs)))


def _as_saved(verdicts: Verdicts) -> Verdicts:
    """Each objective's column holds its worst case or its mean already, whatever its formula would give."""
    specification, trials = verdicts.specification, verdicts.trials
    shown = number_columns(trials.measurements, specification.objectives)
    costs = np.column_stack([goal.cost(shown[name]) for name, goal in specification.objectives.items()])
    outputs = trials.outputs | verdicts.out | {"F": np.where(np.isnan(costs), verdicts.out["F"], costs)}
    X = objects([specification.conditions.design_in(x) for x in trials.X])
    saved = replace(trials, X=X, outputs=outputs, has_outputs=~trials.is_under_way)
    return specification.judge(saved, True, specification.variables)
