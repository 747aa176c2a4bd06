"""What a problem asks. This is the plain form, in which the problem itself reports F, G and H."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import checks
from ..kernels.failures import FailureScreen
from ..space.codes import Variables
from ..space.conditions import SCENARIO, Conditions
from ..space.solutions import GRADIENTS, Solutions, violation
from ..space.variables import OwnVariables, as_columns, declared_variables
from ..tables.wording import listed
from ..trials.measurements import MARKED, columns_of
from ..trials.tables import Schema
from ..trials.trials import Trials, objects
from .goals import Goal, Minimize
from .verdicts import MOST_NAMED, Status, Verdicts

NO_SUCH_DESIGN = 1.0  # the excess of a row that is left out


class Specification:
    """The `problem` may be None, where a journal or a population tells only the `widths` of F, G and H."""

    is_named = False  # whether F, G and H follow from measurements
    conditions: Conditions | None = None  # its scenarios and its scatter, if it has any
    formulas: Mapping[str, Any] = MappingProxyType({})  # of the objectives that have `of=`
    baseline: dict[str, Any] | None = None  # the design that is built today
    is_stated_in_full = False  # whether its `statement` holds all of it, as it cannot hold a function
    changeable: frozenset[str] = frozenset()  # attributes of the problem that its journal does not depend on

    def __init__(self, widths: dict[str, int], objective_names: Any = None, problem: Any = None) -> None:
        self.widths = widths
        self.objective_names = None if objective_names is None else [str(name) for name in objective_names]
        self.goals: list[Goal] = [Minimize()] * widths["F"]
        self.declared: dict[Any, Any] = (
            getattr(problem, "vars", None) or {}
        )  # the variables, if they are mixed
        self._problem = problem

    @functools.cached_property
    def variables(self) -> Variables:
        """Raises if they cannot be searched, and names the cure."""
        return declared_variables(self._problem)

    @property
    def trial_variables(self) -> Variables:
        """What one simulation is made of: the design, and its condition if there are any."""
        return self.conditions or self.variables

    @property
    def output_names(self) -> dict[str, list[str]]:
        """The columns of F, G and H."""
        names = {key: [f"{key.lower()}{k + 1}" for k in range(width)] for key, width in self.widths.items()}
        if self.objective_names is not None and len(set(self.objective_names)) == self.widths["F"]:
            names["F"] = self.objective_names
        return names

    @property
    def schema(self) -> Schema:
        names = self.output_names
        return Schema(self.variables, [name for key in "FGH" for name in names[key]], self.widths, names)

    @property
    def with_option_none(self) -> list[str]:
        """The variables for which None is a value, and no gap."""
        declared = self.declared
        return [
            name for name in declared if any(each is None for each in getattr(declared[name], "options", ()))
        ]

    @property
    def has_scatter(self) -> bool:
        return bool(self.conditions and self.conditions.scatter)

    def statement(self) -> dict[str, Any] | None:
        """As plain data, for a problem that can be stated so."""
        return None

    def identity(self, problem: Any) -> dict[str, str]:
        """What a journal depends on, besides the problem's attributes."""
        return {"the order of vars": ascii(list(self.declared))}

    def takes(self, design: Any) -> bool:
        """Whether a design has the form of this problem's."""
        if self.declared:
            return isinstance(design, dict) and design.keys() <= self.declared.keys()
        return self._problem is not None and (
            not self._problem.has_bounds() or np.size(design) == self._problem.n_var
        )

    def legal(self, codes: NDArray) -> NDArray:
        """The nearest designs that may be simulated."""
        return codes

    def costs(self, measured: Any) -> NDArray:
        """F for objectives in real units, along the last axis. NaN where a value has no logarithm."""
        return np.stack([goal.scaled(np.take(measured, k, -1)) for k, goal in enumerate(self.goals)], axis=-1)

    def measured(self, F: Any) -> NDArray:
        """The other way round."""
        return np.stack([goal.measured(np.take(F, k, -1)) for k, goal in enumerate(self.goals)], axis=-1)

    def objective_called(self, k: int) -> str:
        name = "" if self.objective_names is None else f" ({self.objective_names[k]})"
        return f"objective {k}{name}"

    def columns(self, trials: Trials, out: dict[str, NDArray]) -> dict[str, Any]:
        """The variables and the outputs by name."""
        outputs = [pair for key in "FGH" for pair in zip(self.output_names[key], out[key].T, strict=True)]
        extras = [pair for pair in columns_of(trials.measurements).items() if pair[0] not in GRADIENTS]
        return with_outputs(as_columns(trials.X), [*outputs, *extras])

    def warn_of_misspelt(self, trials: Trials | None) -> None:
        """Of names in the constraints, before the first designs go to a laboratory."""

    def warn_of_conflict(self, best: Solutions) -> None:
        """For a run whose `best` designs are all infeasible. A plain problem ends in silence, as in pymoo."""

    # Judging

    def judge(self, trials: Trials, are_own: bool = False, variables: Variables | None = None) -> Verdicts:
        """The one place that decides what each row is.

        Trials that `are_own` answer this very problem, so the outputs that they bring stand. `variables` are
        those of a run, whose operators may make other points than the problem declares.
        """
        variables = variables or self._variables_to_check(are_own)
        trials, left_out = _with_todays_designs(trials, variables)
        trials, out, cv = self._outputs(trials, are_own)

        is_under_way = self._under_way(trials)
        is_complete = np.isfinite(out["F"]).all(axis=1) & (cv < np.inf) & ~is_under_way
        is_void = np.array([bool(extras.get(MARKED)) for extras in trials.extras], dtype=bool)
        if is_complete.any():
            is_void[is_complete] |= self._are_penalties(out["F"][is_complete])
        lacking = self.lacking(trials, out, np.flatnonzero(~is_complete & ~is_under_way))
        failed = is_void | (~is_complete & ~is_under_way)
        failed[list(lacking)] = False

        excess = np.zeros(len(trials))
        excess[list(left_out)] = NO_SUCH_DESIGN
        rows = np.flatnonzero(excess == 0)
        if variables is not None and variables.numeric and len(rows):
            excess[rows] = variables.excess(variables.encode(trials.X[rows], trials.origin))

        status = np.full(len(trials), Status.USED)
        status[excess > 0] = Status.OUTSIDE
        status[list(lacking)] = Status.INCOMPLETE
        status[failed] = Status.FAILED
        status[is_under_way] = Status.UNDER_WAY
        status[list(left_out)] = Status.LEFT_OUT
        causes = lacking | left_out
        if variables is not None:
            for row in np.flatnonzero(status == Status.OUTSIDE)[:MOST_NAMED].tolist():
                causes[row] = variables.culprit(variables.encode(trials.X[[row]])[0])
        cv = np.where(is_complete & ~failed, cv, np.inf)
        are_simulations = self.conditions is not None and variables is self.conditions
        return Verdicts(self, trials, out, cv, excess, failed, status, causes, False, are_simulations)

    def has_any_result(self, trials: Trials) -> NDArray:
        return trials.has_outputs

    def lacking(
        self, trials: Trials, out: dict[str, NDArray], rows: Sequence[int] | NDArray
    ) -> dict[int, str]:
        """Of these rows, those that nobody has measured in full, each with a name that it lacks.

        In earlier data a gap is such. From a run's own evaluation, NaN is a failure.
        """
        names = [name for key in "FGH" for name in self.output_names[key]]
        is_gap = np.isnan(np.hstack([out[key] for key in "FGH"]))
        errors = trials.errors
        return {
            int(row): names[is_gap[row].argmax()]
            for row in rows
            if np.isnan(trials.seconds[row]) and not errors[row]
            if is_gap[row].any() and np.isfinite(out["F"][row]).any()
        }

    def are_incomplete(self, evaluated: Solutions) -> NDArray:
        """The same for a search's own arrays, in which earlier results belong to the first generation."""
        n, n_ieq = len(evaluated), self.widths["G"]
        out = {"F": evaluated.F, "G": evaluated.GH[:, :n_ieq], "H": evaluated.GH[:, n_ieq:]}
        extras = [each or {} for each in evaluated.extras]
        seconds = np.where(evaluated.born <= 1, np.nan, 0.0)
        trials = Trials(
            "the run", evaluated.X, extras, out, np.ones(n, dtype=bool), np.zeros(n, dtype=bool), seconds
        )
        return np.isin(np.arange(n), list(self.lacking(trials, out, np.flatnonzero(evaluated.failed))))

    def _variables_to_check(self, are_own: bool) -> Variables | None:
        """A run has judged its own designs already, and its repair may have the last word over the bounds."""
        if are_own or self._problem is None:
            return None
        try:
            return self.variables
        except (TypeError, ValueError):  # only the user's own operators understand them
            return None

    def _outputs(self, trials: Trials, are_own: bool) -> tuple[Trials, dict[str, NDArray], NDArray]:
        """The trials with all that their outputs tell, F, G and H, and the violation."""
        out = {key: trials.outputs[key] for key in "FGH"}
        cv = violation(np.hstack([out["G"], out["H"]]), out["G"].shape[1], trials.outputs["CV"])
        return trials, out, cv

    def _under_way(self, trials: Trials) -> NDArray:
        return trials.is_under_way

    def _are_penalties(self, F: NDArray) -> NDArray:
        with np.errstate(over="ignore"):
            signed = self.measured(F) * [goal.sign for goal in self.goals]  # a logarithm would hide them
        return FailureScreen(F.shape[1]).failed(signed)


def _with_todays_designs(trials: Trials, variables: Any) -> tuple[Trials, dict[int, str]]:
    """Also the rows that no search can use, each with the variable that is the cause."""
    if variables is None or not variables.as_dict or len(trials) == 0:
        return trials, {}
    if not all(isinstance(given, dict) for given in trials.X):
        raise ValueError(f"each design of {trials.origin} must be a dict with the keys {variables.names}")
    known = {*variables.names, SCENARIO}
    gone = sorted({name for given in trials.X for name in given} - known, key=str)
    varied = {name for name in gone if len({repr(given.get(name)) for given in trials.X}) > 1}
    designs, left_out = [], {}
    for row, given in enumerate(trials.X):
        design, lacking = variables.completed(given)
        for name in lacking:
            if name not in design and name not in variables.conditional:
                raise ValueError(
                    f"{trials.origin} has no {name!r}. For a new variable, give the value= that it had"
                )
        # The row was simulated with these, so it is not the design that today's variables make of it.
        surplus = [
            name for name in given if name in varied or (name in variables.conditional and name not in design)
        ]
        if lacking or surplus:
            left_out[row] = str([*lacking, *surplus][0])
        designs.append(given | design if surplus else design)
    notes = list(trials.notes)
    if constant := [name for name in gone if name not in varied]:
        notes.append(f"its designs also had {listed(constant)}, which the problem does not have")
    return replace(trials, X=objects(designs), notes=notes), left_out


def with_outputs(columns: dict[str, Any], outputs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """An output does not take the place of a variable of the same name."""
    for name, values in outputs:
        columns[f"{name} (output)" if name in columns else name] = values
    return columns


def specification_of(problem: Any) -> Specification:
    """One of pymoo's wrappers may give a `DesignProblem` other outputs, and then only its variables hold."""
    widths = {"F": problem.n_obj, "G": problem.n_ieq_constr, "H": problem.n_eq_constr}
    plain = Specification(widths, getattr(problem, "objective_names", None), problem)
    own = getattr(problem, "specification", None)
    if not isinstance(own, Specification):
        return plain
    problem.check_unchanged()
    if own.widths == widths:
        return own
    if own.conditions:
        raise ValueError("a wrapper that changes the outputs cannot take a problem with scenarios or scatter")
    plain.variables = own.variables
    return plain


def variables_of(problem: Any) -> Variables:
    checks.pymoo_problem(problem)
    return specification_of(problem).variables


def variables_fitting(problem: Any, X: NDArray) -> Variables:
    """For points from the user's own operators: the declared variables if they describe `X` exactly."""
    try:
        variables = variables_of(problem)
        codes = variables.encode(X)
    except (TypeError, ValueError):
        return OwnVariables(X)
    if variables.as_dict or X.dtype.kind == "f":
        return variables
    inside = ((variables.xl <= codes) & (codes <= variables.xu)).all()
    return variables if inside and X.dtype.kind == variables.dtype.kind else OwnVariables(X)
