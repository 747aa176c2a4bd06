"""From a design's simulations in all scenarios to one result: the worst case, the mean, or one scenario's."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import checks
from ..space.conditions import Conditions
from ..space.constraints import Constraint
from ..space.solutions import Solutions, violation
from ..tables.frames import is_missing
from ..trials.measurements import BY_SCENARIO, ERROR, as_number, error_in, measurements_in, output_key
from ..trials.trials import objects
from .goals import MEAN, WORST, Goal

GOVERNING = "scenario of "  # and an objective's name or a limit's text, as the name of a column
ALL_ALIKE = "all"  # in such a column


class Reduction:
    """The `limits` are those of G and then those of H. Arrays have an axis for the scenarios."""

    def __init__(
        self, conditions: Conditions, objectives: Mapping[str, Goal], limits: Sequence[Constraint]
    ) -> None:
        self._conditions = conditions
        self._objectives = objectives
        self._limits = limits
        self._n_ieq = sum(not limit.is_equality for limit in limits)
        self.is_mean = np.array([goal.over == MEAN for goal in objectives.values()])
        numbers = {name: number for number, name in enumerate(conditions.scenario_names)}
        # For each objective that follows one scenario, its number.
        self.followed = {k: numbers[g.over] for k, g in enumerate(objectives.values()) if g.over in numbers}

    def objectives(self, F: NDArray, scenarios: Sequence[int] | NDArray | None = None) -> NDArray:
        """Along axis 1 of `F`, which holds these `scenarios` or all. The objectives are the last axis."""
        reduced = F.max(axis=1)
        goals = list(self._objectives.values())
        with np.errstate(over="ignore"):
            for k in np.flatnonzero(self.is_mean).tolist():
                reduced[..., k] = goals[k].scaled(goals[k].measured(F[..., k]).mean(axis=1))
        for k, scenario in self.followed.items():
            reduced[..., k] = F[:, scenario if scenarios is None else list(scenarios).index(scenario), ..., k]
        return reduced

    def designs(self, trials: Solutions, derived: Sequence[Mapping[str, Any]]) -> Solutions:
        """`trials` holds each design in all its scenarios in turn, and `derived` their values by name."""
        n_scenarios = self._conditions.n_scenarios
        shape = (len(trials) // n_scenarios, n_scenarios)
        F, GH = trials.F.reshape(*shape, -1), trials.GH.reshape(*shape, trials.GH.shape[1])
        badness = np.concatenate([F, GH[..., : self._n_ieq], np.abs(GH[..., self._n_ieq :])], axis=2)
        worst_gaps = np.take_along_axis(GH, badness[..., F.shape[2] :].argmax(axis=1)[:, None], axis=1)[:, 0]
        has_failed = np.asarray(trials.failed.reshape(shape).any(axis=1))
        reduced = np.where(has_failed[:, None], np.inf, self.objectives(F))
        first = trials.take(np.arange(0, len(trials), n_scenarios))
        codes = self._conditions.designs_of(first.X)
        cv = violation(worst_gaps, self._n_ieq) + self._conditions.design.excess(codes)
        extras = []
        for design, start in enumerate(range(0, len(trials), n_scenarios)):
            own = slice(start, start + n_scenarios)
            extras.append(self._extras(trials.extras[own], derived[own], badness[design]))
            extras[-1][BY_SCENARIO] = np.hstack([F[design], GH[design]])
        return Solutions(
            codes,
            reduced,
            worst_gaps,
            np.where(has_failed, np.inf, cv),
            first.born,
            first.tag,
            objects(extras),
        )

    def _extras(self, extras: NDArray, rows: Sequence[Mapping[str, Any]], badness: NDArray) -> dict[str, Any]:
        """A measurement is shown in the scenario that governs it, or if it is the same in all."""
        first, *others = map(measurements_in, extras)
        shown = {
            name: value for name, value in first.items() if all(_is_same(value, o.get(name)) for o in others)
        }
        n_obj, governing = len(self._objectives), badness.argmax(axis=0).tolist()
        for k, scenario in self.followed.items():
            governing[k] = scenario
        for k in np.argsort(
            badness.max(axis=0)[n_obj:], kind="stable"
        ).tolist():  # the tightest has the last word
            row = rows[governing[n_obj + k]]
            shown |= {name: row[name] for name in self._limits[k].names if name in row}
        for k, name in enumerate(self._objectives):
            values = [as_number(row.get(name)) for row in rows]
            shown[name] = sum(values) / len(values) if self.is_mean[k] else values[governing[k]]
        shown = {name: value for name, value in shown.items() if name not in self._conditions.design.names}

        if names := self._conditions.scenario_names:
            is_alike = (badness == badness[0]).all(axis=0) & (len(names) > 1)
            for k, text in enumerate([*self._objectives, *(limit.text for limit in self._limits)]):
                governor = ALL_ALIKE if is_alike[k] and k not in self.followed else names[governing[k]]
                shown[GOVERNING + text] = MEAN if k < n_obj and self.is_mean[k] else governor
        errors = [error for each in extras if (error := error_in(each))]
        return {output_key(name): value for name, value in shown.items()} | (
            {ERROR: errors[0]} if errors else {}
        )


def check_over(objectives: Mapping[str, Goal], conditions: Conditions | None) -> None:
    scenarios = conditions.scenario_names if conditions else []
    for name, goal in objectives.items():
        if goal.over is not None and conditions is None:
            raise ValueError(
                f"the objective {name!r} has over={goal.over!r}, but there are no scenarios or scatter"
            )
        if goal.over == WORST and not scenarios:
            raise ValueError(f"the objective {name!r} has over='worst', but there are no scenarios")
        if goal.over not in (None, WORST, MEAN, *scenarios):
            hint = checks.suggestion(str(goal.over), [MEAN, *scenarios])
            raise ValueError(
                f"the objective {name!r} has over={goal.over!r}: give 'mean' or a scenario's name.{hint}"
            )


def _is_same(first: Any, second: Any) -> bool:
    return first is second or (
        np.isscalar(first) and not is_missing(second) and bool(np.all(first == second))
    )
