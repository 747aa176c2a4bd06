"""A design together with the condition in which it is simulated: a scenario, and one draw of the scatter.

The codes of such a *trial* have three parts. The first holds the `inputs`: the nominal design, the scenario's
values, and the scattered names that are no variables. Then comes the scenario's number, and then each
scattered variable as it is made. As a dict, a trial is what the simulator gets, with the scenario's name and
the nominal values beside it.
"""

import math
import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import checks
from .codes import Variables
from .declarations import REAL, Declaration, read_vars
from .distributions import Distribution, as_distribution
from .mixed import MixedVariables
from .variable_types import Choice, Real

SCENARIO = "scenario"  # the key of the scenario's name
NOMINAL = " (nominal)"  # ends the key of a scattered variable's nominal value
OTHER, UNSTATED = -1, -2  # the numbers of a scenario that is no longer stated, and of a row that had none
MOST_SCENARIOS, MOST_VALUES, MOST_SCATTERED = 1000, 100, 100
REACH = 3.0  # standard deviations, over which the models expect a scattered name to vary
NO_SCENARIO = 1.0  # the excess of a trial that is in none of the scenarios
RESERVED = ("mean", "worst")  # as values of `over=`


class Conditions(Variables):
    as_dict = is_by_name = True

    def __init__(
        self, declared: Mapping[str, Any], design: MixedVariables, scenarios: Any, scatter: Any
    ) -> None:
        self.design = design
        self.scenarios = _checked_scenarios(scenarios, declared)
        self.scenario_names = list(self.scenarios)
        self.value_names = list(next(iter(self.scenarios.values()), ()))
        self.scatter = _checked_scatter(scatter, design, self.value_names)
        self.loads = {name: each for name, each in self.scatter.items() if name not in declared}

        added = {
            name: _spanning([each[name] for each in self.scenarios.values()]) for name in self.value_names
        }
        for name, each in self.loads.items():
            added[name] = Real(
                bounds=tuple(each.values(each.mean, each.deviations(np.array([-REACH, REACH]))))
            )
        self.inputs = MixedVariables(read_vars({**declared, **added}))
        self._n_design, self._n_inputs = len(design.names), len(self.inputs.names)
        self._values = slice(self._n_design, self._n_design + len(self.value_names))
        self._made = [j for j, name in enumerate(design.names) if name in self.scatter]

        self._means = {name: each.mean for name, each in self.loads.items()}
        any_design = design.decode(design.fillers[None])[0]
        rows = [any_design | values | self._means for values in self.scenarios.values() or [{}]]
        self._usual = self.inputs.encode(rows)[:, self._n_design :]  # of each scenario, in a nominal run
        self._refuse_equal_scenarios()

        ends = design.numbers(np.array([design.xl, design.xu]))[:, self._made]
        xl = np.concatenate([self.inputs.xl, [UNSTATED], ends.min(axis=0)])
        xu = np.concatenate([self.inputs.xu, [self.n_scenarios - 1], ends.max(axis=0)])
        names = [*self.inputs.names, SCENARIO, *(design.names[j] + NOMINAL for j in self._made)]
        super().__init__(Declaration(names, np.full(len(xl), REAL), xl, xu))
        self.real[: self._n_inputs + 1] = [*self.inputs.real, False]

    @property
    def n_scenarios(self) -> int:
        """Without scenarios, there is the one nominal condition."""
        return max(len(self.scenarios), 1)

    @property
    def conditional(self) -> list[Any]:
        return self.design.conditional

    # Making trials

    def nominal(self, designs: NDArray, scenarios: Any) -> NDArray:
        """Each design without scatter in its scenario."""
        scenarios = np.broadcast_to(scenarios, len(designs))
        return np.column_stack([designs, self._usual[scenarios], scenarios, self._nominal_numbers(designs)])

    def in_scenarios(self, designs: NDArray, scenarios: NDArray | None = None) -> NDArray:
        """Each design in each of these scenarios, or of all, design by design."""
        scenarios = np.arange(self.n_scenarios) if scenarios is None else scenarios
        return self.nominal(np.repeat(designs, len(scenarios), axis=0), np.tile(scenarios, len(designs)))

    def scattered(self, design: NDArray, scenarios: Any, deviations: NDArray) -> NDArray:
        """One design with each row of `deviations`, which has a column for each scattered name."""
        trials = self.nominal(np.tile(design, (len(deviations), 1)), scenarios)
        applies = self.design.applies(design[None])[0]
        for (name, distribution), own in zip(self.scatter.items(), deviations.T, strict=True):
            j = self.inputs.names.index(name)
            if j >= self._n_design:
                trials[:, j] = distribution.values(trials[:, j], own)
            elif applies[j]:
                column = self._n_inputs + 1 + self._made.index(j)
                trials[:, column] = distribution.values(trials[:, column], own)
        return trials

    def deviations(self, scores: NDArray) -> NDArray:
        """For standard normal `scores`, with a column for each scattered name."""
        pairs = zip(self.scatter.values(), scores.T, strict=True)
        return np.column_stack([each.deviations(own) for each, own in pairs])

    # Reading trials

    def designs_of(self, trials: NDArray) -> NDArray:
        return np.ascontiguousarray(trials[:, : self._n_design])

    def scenarios_of(self, trials: NDArray) -> NDArray:
        return trials[:, self._n_inputs].astype(int)

    def is_scattered(self, trials: NDArray) -> NDArray:
        loads = slice(self._values.stop, self._n_inputs)
        is_made_otherwise = trials[:, self._n_inputs + 1 :] != self._nominal_numbers(self.designs_of(trials))
        return is_made_otherwise.any(axis=1) | (trials[:, loads] != list(self._means.values())).any(axis=1)

    def inputs_of(self, trials: NDArray) -> NDArray:
        """The codes of what the simulator gets."""
        inputs = trials[:, : self._n_inputs].copy()
        nominal = self._nominal_numbers(self.designs_of(trials))
        for j, made, usual in zip(self._made, trials[:, self._n_inputs + 1 :].T, nominal.T, strict=True):
            inputs[made != usual, j] = self.design.codes_of_numbers(j, made[made != usual])
        return inputs

    def _nominal_numbers(self, designs: NDArray) -> NDArray:
        columns = self.design.columns(designs, self._made).values()
        return np.nan_to_num(np.reshape(list(columns), (len(columns), len(designs))).T)

    def excess(self, codes: NDArray) -> NDArray:
        return self.design.excess(self.designs_of(codes)) + NO_SCENARIO * (self.scenarios_of(codes) < 0)

    def culprit(self, codes: NDArray) -> str:
        design = codes[: self._n_design]
        return (
            self.design.culprit(design) if self.design.excess(design[None])[0] > 0 else "no stated scenario"
        )

    def numbers(self, codes: NDArray) -> NDArray:
        return np.hstack([self.inputs.numbers(codes[:, : self._n_inputs]), codes[:, self._n_inputs :]])

    # Dicts and codes

    def design_in(self, trial: Mapping[str, Any]) -> dict[str, Any]:
        """The nominal values of the variables."""
        return {name: trial.get(name + NOMINAL, trial[name]) for name in self.design.names if name in trial}

    def is_trial(self, given: Mapping[str, Any]) -> bool:
        """Whether a dict stands for one simulation, and not for a design in all its scenarios."""
        return not given.keys() <= set(self.design.names)

    def trials_of(self, given: Mapping[str, Any]) -> list[dict[str, Any]]:
        """A design's nominal simulations, or the one that a trial stands for, with all their inputs."""
        if not (self.scenarios and self.is_trial(given)):
            named = [{SCENARIO: name, **values} for name, values in self.scenarios.items()]
            return [{**self._means, **given, **each} for each in named or [{}]]
        if given.get(SCENARIO) not in self.scenarios:
            raise ValueError(
                f"a simulation must name one of the scenarios {self.scenario_names}, unlike {given!r}"
            )
        return [{**self._means, **self.scenarios[given[SCENARIO]], **given}]

    def with_nominal_values(self, trial: Mapping[str, Any]) -> dict[str, Any]:
        """Also where they are as made, so that all rows of a table have the same columns."""
        nominal = self.design_in(trial)
        return {**trial, **{name + NOMINAL: nominal[name] for name in self.scatter if name in nominal}}

    def for_simulator(self, trial: Mapping[str, Any]) -> dict[str, Any]:
        return {name: trial[name] for name in self.inputs.names if name in trial}

    def completed(self, design: Any) -> tuple[dict[Any, Any], list[Any]]:
        """A row from before there was scatter is nominal. A scenario is known by its values."""
        nominal, lacking = self.design.completed(self.design_in(design))
        trial = (
            nominal
            | self._scenario_in(design)
            | {name: design.get(name, mean) for name, mean in self._means.items()}
        )
        for name in [self.design.names[j] for j in self._made]:
            if name in nominal and design.get(name, nominal[name]) != nominal[name]:
                trial[name], trial[name + NOMINAL] = design[name], nominal[name]
        given = {name: trial[name] for name in self.inputs.names[self._n_design :] if name in trial}
        lacking += [name for name in given if not math.isfinite(self.inputs.code_of(name, given[name]))]
        return trial, lacking

    def encode(self, X: Any, name: str = "X") -> NDArray:
        trials = [X] if isinstance(X, Mapping) else list(X)
        designs = self.design.encode([self.design_in(trial) for trial in trials], name)
        numbers: dict[Any, int] = {scenario: number for number, scenario in enumerate(self.scenarios)}
        scenarios = np.array([numbers.get(trial.get(SCENARIO), 0) for trial in trials])
        codes = self.nominal(designs, scenarios)
        for row, trial in enumerate(trials):
            if self.scenarios and trial.get(SCENARIO) not in numbers:
                self._place_outside_scenarios(codes[row], trial)
            for j, load in enumerate(self.loads, start=self._values.stop):
                codes[row, j] = trial.get(load, codes[row, j])
            for column, j in enumerate(self._made, start=self._n_inputs + 1):
                variable = self.design.names[j]
                if variable in trial and trial.get(variable + NOMINAL, trial[variable]) != trial[variable]:
                    codes[row, column] = trial[variable]
        return codes

    def decode(self, codes: NDArray, with_idle: bool = False) -> NDArray:
        designs = self.designs_of(codes)
        trials = self.design.decode(designs, with_idle)
        made = codes[:, self._n_inputs + 1 :]
        is_made_otherwise = made != self._nominal_numbers(designs)
        for row, (trial, scenario) in enumerate(zip(trials, self.scenarios_of(codes).tolist(), strict=True)):
            if self.scenarios and scenario >= 0:
                name = self.scenario_names[scenario]
                trial |= {SCENARIO: name, **self.scenarios[name]}
            elif scenario == OTHER:
                inputs = self.inputs.decode(codes[[row], : self._n_inputs])[0]
                trial |= {name: inputs[name] for name in self.value_names}
            trial.update(
                zip(self.loads, codes[row, self._values.stop : self._n_inputs].tolist(), strict=True)
            )
            for k in np.flatnonzero(is_made_otherwise[row]).tolist():
                name = self.design.names[self._made[k]]
                trial[name], trial[name + NOMINAL] = float(made[row, k]), trial[name]
        return trials

    def _scenario_in(self, trial: Mapping[str, Any]) -> dict[str, Any]:
        """The name and the values of a row's scenario, or what it has of values that match none."""
        given = {name: trial[name] for name in self.value_names if name in trial}
        name = trial.get(SCENARIO)
        if len(given) == len(self.value_names) > 0:
            codes = [self.inputs.code_of(key, value) for key, value in given.items()]
            matches = np.flatnonzero((self._usual[:, : len(codes)] == codes).all(axis=1))
            name = self.scenario_names[matches[0]] if len(matches) else None
        elif given:
            name = None
        return {SCENARIO: name, **self.scenarios[name]} if name in self.scenarios else given

    def _place_outside_scenarios(self, codes: NDArray, trial: Mapping[str, Any]) -> None:
        """Such a row only teaches. For a value that it lacks, the models take the middle of the scenarios."""
        usual = self._usual[:, : len(self.value_names)]
        middle = np.where(self.inputs.real[self._values], usual.mean(axis=0), usual[0])
        codes[self._values] = [
            self.inputs.code_of(name, trial[name]) if name in trial else code
            for name, code in zip(self.value_names, middle, strict=True)
        ]
        codes[self._n_inputs] = UNSTATED if trial.keys().isdisjoint(self.value_names) else OTHER

    def _refuse_equal_scenarios(self) -> None:
        first_with: dict[bytes, str] = {}
        for name, codes in zip(self.scenarios, self._usual, strict=False):
            if (first := first_with.setdefault(codes.tobytes(), name)) != name:
                raise ValueError(f"the scenarios {first!r} and {name!r} have the same values: leave one out")


def _spanning(values: list[Any]) -> Any:
    """A variable that can take each of a name's values in the scenarios."""
    if all(isinstance(each, numbers.Real) and not isinstance(each, bool) for each in values):
        return Real(bounds=(min(values), max(values)))
    return Choice(options=list({repr(each): each for each in values}.values()))


def _checked_scenarios(scenarios: Any, declared: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    if scenarios is None:
        return {}
    if not (isinstance(scenarios, Mapping) and scenarios):
        raise ValueError(f'scenarios must be a dict such as {{"hot": {{"celsius": 85}}}}, not {scenarios!r}')
    checks.whole("the number of scenarios", len(scenarios), 1, MOST_SCENARIOS)
    first_name, first = next(iter(scenarios.items()))
    for name, values in scenarios.items():
        if not (isinstance(name, str) and name.strip()) or name in RESERVED:
            raise ValueError(
                f"a scenario needs a text for its name, other than 'mean' and 'worst', not {name!r}"
            )
        if not (isinstance(values, Mapping) and values and all(isinstance(key, str) for key in values)):
            raise ValueError(f"the scenario {name!r} must be a dict of values by name, not {values!r}")
        checks.whole(f"the number of values in the scenario {name!r}", len(values), 1, MOST_VALUES)
        if differing := values.keys() ^ first.keys():
            raise ValueError(
                f"all scenarios must give the same names, but of {first_name!r} and {name!r} only one has "
                f"{' or '.join(map(repr, sorted(differing)))}"
            )
        for key, value in values.items():
            if key in declared:
                raise ValueError(f"the scenario {name!r} sets {key!r}, which is a variable")
            if isinstance(value, float) and not math.isfinite(value):
                raise ValueError(f"the scenario {name!r} has {key} = {value}: give a finite number")
    if SCENARIO in {*declared, *first}:
        raise ValueError(
            f"the name {SCENARIO!r} is that of the column that names the scenario: choose another"
        )
    return {name: {key: values[key] for key in first} for name, values in scenarios.items()}


def _checked_scatter(scatter: Any, design: MixedVariables, value_names: list[str]) -> dict[str, Distribution]:
    if scatter is None:
        return {}
    if not (isinstance(scatter, Mapping) and scatter and all(isinstance(name, str) for name in scatter)):
        raise ValueError(f'scatter must be a dict such as {{"width": Normal(sd=0.03)}}, not {scatter!r}')
    checks.whole("the number of names in scatter", len(scatter), 1, MOST_SCATTERED)
    checked = {name: as_distribution(name, given, name in design.names) for name, given in scatter.items()}
    parents = {design.names[j] for condition in design.conditions.values() for j in condition}
    for name, distribution in checked.items():
        if name in value_names or name == SCENARIO:
            raise ValueError(
                f"the scenarios set {name!r}, so it cannot scatter too: scatter a factor on it, "
                "by another name"
            )
        if name not in design.names and distribution.mean is None:
            hint = checks.suggestion(name, design.names)
            raise ValueError(f"scatter names {name!r}, which is no variable and so needs a mean.{hint}")
        if name in design.names and (name in parents or not design.has_values_between(name)):
            raise ValueError(
                f"the variable {name!r} cannot scatter: that needs a Real, "
                "an Integer or an Ordinal of numbers "
                "in order, which no when= names"
            )
    return checked
