"""`SurrogateMOEA` as a sampler for Optuna. It needs `pip install "pymoo_manyobj[optuna]"`."""

import math
import threading
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from optuna.distributions import BaseDistribution, CategoricalDistribution, IntDistribution
from optuna.samplers import BaseSampler, RandomSampler
from optuna.study import Study, StudyDirection
from optuna.trial import FrozenTrial, TrialState

from ..decision.suggestion import suggest
from ..problem.design_problem import DesignProblem
from ..problem.goals import Maximize, Minimize
from ..space.variable_types import Choice, Integer, Real

__all__ = ["Sampler"]

PROPOSAL = (
    "pymoo_manyobj:proposal"  # a system attribute, by which other workers know a trial's design at once
)
CONSTRAINTS = "constraints"  # the system attribute in which Optuna keeps what `constraints_func` returns
Space = Mapping[str, Any]  # a distribution for each name


class Sampler(BaseSampler):
    """Proposes each trial of an Optuna study as `SurrogateMOEA` would, from all trials in its storage.

    It keeps nothing but its seed, so a study may be loaded again or shared by several workers. It learns
    where trials fail or are pruned, and keeps away from those that are running. A parameter is drawn at
    random until some trial has had it. It takes up to 20 objectives and 100 parameters.

    Parameters
    ----------
    seed
        The same seed and the same trials give the same proposal.
    constraints_func
        A function of a finished trial that returns its constraints, each of which is met at 0 or less.
        Those that `trial.set_constraint` has set count too.
    """

    def __init__(
        self,
        seed: int | None = None,
        *,
        constraints_func: Callable[[FrozenTrial], Sequence[float]] | None = None,
    ) -> None:
        self._entropy: Any = np.random.SeedSequence(seed).entropy
        self._constraints_func = constraints_func

    def reseed_rng(self) -> None:
        """There is nothing to do: each trial draws from the seed and its own number."""

    def infer_relative_search_space(self, study: Study, trial: FrozenTrial) -> dict[str, BaseDistribution]:
        """Every parameter that some trial has had, with its latest range."""
        space = {
            name: each
            for past in study.get_trials(deepcopy=False)
            for name, each in past.distributions.items()
        }
        return {name: each for name, each in sorted(space.items()) if not each.single()}

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        if not search_space:
            return {}
        with _PROPOSING, warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # they speak of a table's rows
            others = [each for each in study.get_trials(deepcopy=False) if each.number != trial.number]
            translation = Translation(search_space, study.directions, others)
            fixed = translation.design_of(trial.system_attrs.get("fixed_params", {}), only_inside=True)
            past = translation.table()
            rows = suggest(translation.problem, past, 1, self._seed(trial), fixed=fixed or None)
            proposal = translation.parameters_of(rows.iloc[0].dropna()) if len(rows) else {}
            study._storage.set_trial_system_attr(trial._trial_id, PROPOSAL, proposal)
        return proposal

    def sample_independent(
        self, study: Study, trial: FrozenTrial, param_name: str, param_distribution: BaseDistribution
    ) -> Any:
        random = RandomSampler(self._seed(trial, *param_name.encode()))
        return random.sample_independent(study, trial, param_name, param_distribution)

    def after_trial(
        self, study: Study, trial: FrozenTrial, state: TrialState, values: Sequence[float] | None
    ) -> None:
        if self._constraints_func is None or state != TrialState.COMPLETE:
            return
        constraints = [float(each) for each in self._constraints_func(trial)]
        if any(map(math.isnan, constraints)):
            raise ValueError(f"constraints_func has returned NaN for trial {trial.number}: {constraints}")
        study._storage.set_trial_system_attr(trial._trial_id, CONSTRAINTS, constraints)

    def _seed(self, trial: FrozenTrial, *more: int) -> int:
        return int(np.random.SeedSequence([self._entropy, trial.number, *more]).generate_state(1)[0])


_PROPOSING = threading.Lock()  # so that each of a study's threads sees what the others have proposed


class Translation:
    """A study as a `DesignProblem` and a table. Its names are x0, f0 and g0, and a category is its number."""

    def __init__(self, space: Space, directions: Sequence[StudyDirection], trials: list[FrozenTrial]) -> None:
        self._space = space
        self._names = {name: f"x{j}" for j, name in enumerate(space)}
        self._trials = [trial for trial in trials if trial.state != TrialState.WAITING]
        self._complete = [trial for trial in trials if trial.state == TrialState.COMPLETE]
        keys = dict.fromkeys(key for trial in self._complete for key in trial.constraints)
        self._constraints = {key: f"g{k}" for k, key in enumerate(keys)}
        self.problem = DesignProblem(
            None,
            {self._names[name]: self._variable(name) for name in space},
            {
                f"f{k}": Maximize() if each == StudyDirection.MAXIMIZE else Minimize()
                for k, each in enumerate(directions)
            },
            [f"{name} <= 0" for name in self._constraints.values()],
        )

    def table(self) -> dict[str, list[Any]] | None:
        """A parameter that a trial has not asked for stands in the middle of its range."""
        variables = self.problem.specification.variables
        middle = variables.decode(variables.fillers[None], with_idle=True)[0]
        rows = []
        for trial in self._trials:
            design = self.design_of(trial.system_attrs.get(PROPOSAL, {}) | trial.params)
            if design:
                rows.append(variables.applying(middle | design) | self._results(trial))
        names = [*variables.names, *self.problem.objectives, *self._constraints.values(), "failed"]
        return {name: [row.get(name) for row in rows] for name in names} if rows else None

    def design_of(self, parameters: Mapping[str, Any], only_inside: bool = False) -> dict[str, Any]:
        design = {}
        for name in parameters.keys() & self._space.keys():
            distribution = self._space[name]
            number = distribution.to_internal_repr(parameters[name])
            if not only_inside or distribution._contains(number):
                design[self._names[name]] = (
                    int(number)
                    if isinstance(distribution, CategoricalDistribution | IntDistribution)
                    else number
                )
        return design

    def parameters_of(self, design: Mapping[str, Any]) -> dict[str, Any]:
        parameters = {}
        for name, distribution in self._space.items():
            if self._names[name] in design:
                number = float(design[self._names[name]])
                is_number = not isinstance(distribution, CategoricalDistribution)
                number = min(max(number, distribution.low), distribution.high) if is_number else number
                parameters[name] = distribution.to_external_repr(number)
        return parameters

    def _results(self, trial: FrozenTrial) -> dict[str, Any]:
        if trial.state == TrialState.RUNNING:
            return {}
        if trial.state != TrialState.COMPLETE or not np.isfinite(trial.values).all():
            return {"failed": True}
        constraints = {self._constraints[key]: value for key, value in trial.constraints.items()}
        return dict(zip(self.problem.objectives, trial.values, strict=True)) | constraints

    def _variable(self, name: str) -> Any:
        distribution, when = self._space[name], self._condition(name)
        if isinstance(distribution, CategoricalDistribution):
            return Choice(options=list(range(len(distribution.choices))), when=when)
        bounds = (distribution.low, distribution.high)
        if isinstance(distribution, IntDistribution) and distribution.step == 1:
            return Integer(bounds=bounds, log=distribution.log, when=when)
        return Real(bounds=bounds, log=distribution.log, step=distribution.step, when=when)

    def _condition(self, name: str) -> dict[str, list[int]] | None:
        """The options of a category with which alone a parameter has come, if there is such a category."""
        for parent, distribution in self._space.items():
            if parent == name or not isinstance(distribution, CategoricalDistribution):
                continue
            if not all(parent in trial.params for trial in self._complete):
                continue
            present: set[int] = set()
            absent: set[int] = set()
            for trial in self._complete:
                (present if name in trial.params else absent).add(
                    int(distribution.to_internal_repr(trial.params[parent]))
                )
            if present and absent and present.isdisjoint(absent):
                return {self._names[parent]: [k for k in range(len(distribution.choices)) if k not in absent]}
        return None
