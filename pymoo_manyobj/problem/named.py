"""The named form of a specification, in which F, G and H follow from measurements in real units."""

import inspect
import itertools
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core import variable as stock

from .. import checks
from ..kernels.conflict import champions
from ..space.codes import Variables
from ..space.conditions import Conditions
from ..space.constraints import Comparison, Constraint, Function, constraints_of
from ..space.declarations import read_vars
from ..space.expressions import Side, formula
from ..space.mixed import MixedVariables
from ..space.repair import KnownConstraints
from ..space.solutions import GRADIENTS, Solutions, violation
from ..space.variable_types import TYPES, Ordinal
from ..space.variables import as_columns
from ..tables.frames import is_missing
from ..trials.measurements import (
    as_elements,
    as_number,
    columns_of,
    measurements_in,
    misspelt_as,
    output_key,
    plain_value,
)
from ..trials.tables import Schema
from ..trials.trials import Trials
from .goals import WORST, Goal, Target
from .reduction import Reduction, check_over
from .reliability import requirements_of
from .specification import Specification

PLAIN_NAME = re.compile(r"[^\W\d][\w ]*")
Rows = Sequence[Mapping[str, Any]]  # each with a design's values and its measurements


class NamedSpecification(Specification):
    """`limits` are the constraints that need a measurement: those of G, and then those of H."""

    is_named = True
    changeable = frozenset(
        {"vars", "xl", "xu", "objectives", "constraints", "n_var", "n_obj", "n_ieq_constr", "n_eq_constr"}
        | {"scenarios", "scatter", "reliability", "baseline"}
    )
    variables: MixedVariables
    objective_names: list[str]

    def __init__(
        self,
        declared: Mapping[str, Any],
        objectives: Mapping[str, Goal],
        constraints: Sequence[Any],
        scenarios: Any = None,
        scatter: Any = None,
        reliability: Any = None,
        baseline: Any = None,
    ) -> None:
        self.objectives = dict(objectives)
        self.is_stated_in_full = not any(map(callable, constraints))
        self._texts = [each for each in constraints if isinstance(each, str)]
        self.variables = self.inputs = space = MixedVariables(read_vars(declared))
        space.is_by_name = True
        if scenarios is not None or scatter is not None:
            self.conditions = Conditions(declared, space, scenarios, scatter)
            self.inputs = self.conditions.inputs  # all that the simulator gets
        self.formulas = self._read_objectives()

        parsed = constraints_of(constraints, self.inputs)
        self.known = [each for each in parsed if declared.keys() >= set(each.names)]
        if self.known:
            space.known = KnownConstraints(self.known, space)
        self.limits = sorted((each for each in parsed if each not in self.known), key=lambda c: c.is_equality)
        sources = [self.formulas[name].names if name in self.formulas else [name] for name in objectives]
        sources += [each.names for each in self.limits]
        self._names = [name for name in dict.fromkeys(itertools.chain(*sources)) if name not in self.formulas]
        self.needed = [name for name in self._names if name not in self.inputs.names]
        self._in_objectives = set(itertools.chain(*sources[: len(objectives)]))
        compared = {name for each in self.limits if not isinstance(each, Function) for name in each.names}
        self.free_form = frozenset(self.needed) - compared - self._in_objectives  # only functions read them
        self._refuse_limits_on_reduced_objectives()

        n_equalities = sum(each.is_equality for each in self.limits)
        widths = {"F": len(objectives), "G": len(self.limits) - n_equalities, "H": n_equalities}
        super().__init__(widths, list(objectives))
        self.goals = list(objectives.values())
        self.declared = dict(declared)
        self.baseline = _checked_baseline(baseline, space)

        check_over(objectives, self.conditions)
        if self.conditions:
            self.reduction = Reduction(self.conditions, self.objectives, self.limits)
        if scatter is None and reliability is not None:
            raise ValueError("reliability needs scatter: without it, all parts are alike")
        self.requirements = [] if scatter is None else requirements_of(reliability, self.limits, self.known)
        self._reliability = reliability

    def _read_objectives(self) -> dict[str, Side]:
        """The formula of each objective that is not a measurement or a variable of its own name."""
        inputs, formulas = self.inputs, {}
        for name, goal in self.objectives.items():
            if goal.of is not None and goal.of.strip("` ") != name:
                # A measurement's name needs no backticks where it stands alone.
                text = f"`{goal.of}`" if PLAIN_NAME.fullmatch(goal.of) else goal.of
                formulas[name] = formula(text, inputs.names, inputs.conditional, inputs.named_options)
        for name, side in formulas.items():
            if not side.names:
                raise ValueError(f"the objective {name!r} has of={side.text!r}, which names no measurement")
            if name in inputs.names or formulas.keys() & set(side.names):
                raise ValueError(
                    f"the objective {name!r} has of={side.text!r}, so it needs a name of its own, "
                    "and may not "
                    "use another objective with of="
                )
        if unfit := self.objectives.keys() & {*inputs.without_numbers, *inputs.conditional}:
            raise ValueError(
                f"the variable {min(unfit)!r} does not always have a number, so it is no objective"
            )
        return formulas

    def _refuse_limits_on_reduced_objectives(self) -> None:
        for limit in self.limits:
            for name in self.formulas.keys() & set(limit.names):
                if self.objectives[name].over not in (None, WORST):
                    raise ValueError(
                        f"the constraint {limit.text!r} must hold in each scenario, so it cannot name the "
                        f"objective {name!r}: constrain its measurement, or give a focus"
                    )

    def is_baseline(self, design: Mapping[str, Any]) -> bool:
        """Up to the rounding of a logarithm."""
        design = self.conditions.design_in(design) if self.conditions else design
        if self.baseline is None or design.keys() != self.baseline.keys():
            return False
        return bool(np.array_equal(*self.variables.encode([design, self.baseline])))

    @property
    def used_names(self) -> set[str]:
        """Those that an objective, a constraint or another variable's `when` depends on."""
        parents = {self.variables.names[j] for each in self.variables.conditions.values() for j in each}
        return parents.union(self._names, *(each.names for each in self.known))

    def must_be_single(self, name: str) -> bool:
        """Whether a measurement must be one number, and no array."""
        return name in self._in_objectives

    @property
    def schema(self) -> Schema:
        sizes = {each.names[0]: each.unit for each in self.limits if len(each.names) == 1}
        return Schema(self.variables, self.needed, self.widths, None, self.free_form, sizes, self.conditions)

    def statement(self) -> dict[str, Any]:
        """Without the constraints that are functions."""
        statement = {
            "variables": {name: _settings(variable) for name, variable in self.declared.items()},
            "objectives": {name: goal.settings() for name, goal in self.objectives.items()},
            "constraints": self._texts,
        }
        reliability = self._reliability
        if isinstance(reliability, Mapping):
            functions = {limit.text for limit in self.limits if isinstance(limit, Function)}
            reliability = {
                text: each
                for text, each in reliability.items()
                if isinstance(text, str) and text not in functions
            }
        elif all(isinstance(limit, Function) for limit in self.limits):
            reliability = None
        optional = {
            "scenarios": self.conditions and self.conditions.scenarios,
            "scatter": self.conditions
            and {name: each.settings() for name, each in self.conditions.scatter.items()},
            "reliability": reliability,
            "baseline": self.baseline,
        }
        return statement | {key: value for key, value in optional.items() if value}

    def identity(self, problem: Any) -> dict[str, str]:
        described = {"the set of variables": ascii(sorted(self.declared))}
        if problem.simulate is not None:  # a laboratory may take over from a simulator, or hand over to one
            described["the simulator"] = getattr(
                problem.simulate, "__name__", type(problem.simulate).__name__
            )
        return described

    def legal(self, codes: NDArray) -> NDArray:
        return self.variables.snap(None, codes)

    def objective_called(self, k: int) -> str:
        return self.objective_names[k]

    def columns(self, trials: Trials, out: dict[str, NDArray]) -> dict[str, Any]:
        """The variables, and then the measurements with the objectives first."""
        empty: dict[str, Any] = {
            name: np.full(len(trials), np.nan) for name in [*self.declared, *self.objectives, *self.needed]
        }
        measured = {
            name: each for name, each in columns_of(trials.measurements).items() if name not in GRADIENTS
        }
        given = as_columns(trials.X) if len(trials) else {}
        if unstated := [name for name in self.formulas if name not in measured]:
            numbers = self.numbers_in(self.rows_of(trials.X, trials.extras), unstated)
            measured = numbers | measured
        first = {name: empty[name] for name in self.declared}
        rest = {name: values for name, values in empty.items() if name not in given}
        return first | given | rest | measured

    def rows_of(self, X: Any, extras: Any) -> list[dict[str, Any]]:
        return [measurements_in(outputs) | x for x, outputs in zip(X, extras, strict=True)]

    def reduced(self, trials: Solutions) -> Solutions:
        """One result for each design, from its nominal simulations in all scenarios in turn."""
        rows = self.rows_of(self.trial_variables.decode(trials.X), trials.extras)
        for name, values in self.numbers_in(rows, list(self.formulas)).items():
            for row, value in zip(rows, values.tolist(), strict=True):
                row[name] = value
        return self.reduction.designs(trials, rows)

    def warn_of_misspelt(self, trials: Trials | None) -> None:
        """A misspelt variable passes for a measurement, and its constraint then shapes no design."""
        never_measured = set(self.needed).difference(
            self.objectives, *(trials.measurements if trials else ())
        )
        for limit in self.limits:
            unused = [name for name in self.declared if name not in limit.names]
            for name in never_measured.intersection(limit.names):
                if meant := misspelt_as(name, unused):
                    warnings.warn(
                        f"the constraint {limit.text!r} takes {name!r} for a measurement, since no variable "
                        f"has that name. Did you mean {meant!r}?",
                        stacklevel=3,
                    )

    def warn_of_conflict(self, best: Solutions) -> None:
        best = best.where(~best.failed)
        if len(best) == 0:
            return
        gaps = best.GH[best.cv.argmin()]
        broken = np.flatnonzero(np.where([limit.is_equality for limit in self.limits], gaps != 0, gaps > 0))
        places = sorted({*broken.tolist(), *champions(best.GH[:, : self.widths["G"]], best.cv)})
        texts = " and ".join(dict.fromkeys(repr(self.limits[k].source) for k in places))
        if self.has_scatter and len(broken) == 0:
            cause = "Some meet the limits at their nominal values, but too many of their parts would fail"
        elif places:
            cause = f"The limits {texts} conflict" if len(places) > 1 else f"The best ones break {texts}"
        else:
            return
        warnings.warn(
            f"no feasible design was found. {cause}: explain says what must give, "
            "or else try more evaluations",
            stacklevel=2,
        )

    # From measurements to pymoo's outputs

    def outputs_of(self, rows: Rows) -> dict[str, NDArray]:
        """F, G and H. Where a value is missing they are inf, since pymoo would rank NaN first."""
        if self.conditions and self.conditions.scenarios:  # a row from before there were any has not failed
            first = next(iter(self.conditions.scenarios.values()))
            rows = [row if first.keys() <= row.keys() else {**first, **row} for row in rows]
        columns = self.numbers_in(rows, [*self._names, *self.formulas])
        table = np.empty((len(rows), sum(self.widths.values())))
        for k, (name, goal) in enumerate(self.objectives.items()):
            table[:, k] = goal.cost(columns[name])
            if goal.log and np.count_nonzero(columns[name] <= 0):
                warnings.warn(
                    f"{name} was measured as 0 or less, which has no logarithm, so that design counts as "
                    f"failed. If {name} can be 0 or less, leave out log=True: the measurement is kept",
                    RuntimeWarning,
                    stacklevel=2,
                )
        for k, limit in enumerate(self.limits, start=len(self.objectives)):
            table[:, k] = self.gaps(limit, columns, rows)[0] / limit.unit
        table[np.isnan(table)] = np.inf
        first_g, first_h = self.widths["F"], self.widths["F"] + self.widths["G"]
        return {"F": table[:, :first_g], "G": table[:, first_g:first_h], "H": table[:, first_h:]}

    def numbers_in(self, rows: Rows, names: Sequence[str]) -> dict[str, NDArray]:
        """A column for each name, with NaN where a row has no number."""
        columns = {}
        for name in names:
            if name in self.formulas:
                with np.errstate(all="ignore"):
                    side = self.formulas[name]
                    numbers = side.term(self.numbers_in(rows, side.names))[0]
            elif name in self.inputs.without_numbers:
                numbers = [self.inputs.number_of(name, row[name]) if name in row else np.nan for row in rows]
            else:
                numbers = [as_number(row.get(name)) for row in rows]
            columns[name] = np.array(numbers, dtype=float)
        return columns

    def gaps(
        self, constraint: Constraint, columns: Mapping[str, NDArray], rows: Rows
    ) -> tuple[NDArray, NDArray]:
        """Each row's gap and its size. Of a measurement with several elements, the worst one counts."""
        gaps, sizes = np.empty((2, len(rows)))
        gaps[:], sizes[:] = constraint.gaps(columns, lambda: self._with_formulas(rows, columns))
        for row in np.flatnonzero(np.isnan(gaps)).tolist() if isinstance(constraint, Comparison) else ():
            elements = {name: as_elements(rows[row].get(name)) for name in constraint.names}
            values = {name: columns[name][row] if each is None else each for name, each in elements.items()}
            own_gaps, own_sizes = (
                np.ravel(each) for each in np.broadcast_arrays(*constraint.gaps(values, list))
            )
            worst = np.argmax(np.abs(own_gaps) if constraint.is_equality else own_gaps)  # NaN comes first
            gaps[row], sizes[row] = own_gaps[worst], own_sizes[worst]
        return gaps, sizes

    def _with_formulas(self, rows: Rows, columns: Mapping[str, NDArray]) -> Rows:
        names = self.formulas.keys() & columns.keys()
        return (
            [{**row, **{name: columns[name][i] for name in names}} for i, row in enumerate(rows)]
            if names
            else rows
        )

    # Judging

    def has_any_result(self, trials: Trials) -> NDArray:
        return trials.has_outputs | self._is_measured(trials)

    def lacking(
        self, trials: Trials, out: dict[str, NDArray], rows: Sequence[int] | NDArray
    ) -> dict[int, str]:
        """A measurement that is absent was not asked for. One that is NaN or None has failed."""
        lacking, errors, measurements = {}, trials.errors, trials.measurements
        for row in rows:
            measured = measurements[row]
            absent = [name for name in self.needed if name not in measured]
            has_failed = errors[row] or any(
                is_missing(measured[name]) for name in self.needed if name in measured
            )
            if absent and measured and not has_failed:
                lacking[int(row)] = absent[0]
        return lacking

    def _variables_to_check(self, are_own: bool) -> Variables:
        return self.trial_variables

    def _is_measured(self, trials: Trials) -> NDArray:
        keys = {output_key(name) for name in self.needed}
        return np.array([not keys.isdisjoint(extras) for extras in trials.extras], dtype=bool)

    def _under_way(self, trials: Trials) -> NDArray:
        """An individual with measurements needs no F."""
        return trials.is_under_way if trials.table is not None else ~self.has_any_result(trials)

    def _outputs(self, trials: Trials, are_own: bool) -> tuple[Trials, dict[str, NDArray], NDArray]:
        _, given, given_cv = super()._outputs(trials, are_own)
        fits = all(given[key].shape[1] == width for key, width in self.widths.items())
        stands = trials.has_outputs & (are_own | (fits & ~self._is_measured(trials)))
        trials = replace(trials, extras=self._with_objectives(trials, np.flatnonzero(stands)))
        if stands.all() and (fits or are_own):
            return trials, given, given_cv
        out = self.outputs_of(self.rows_of(trials.X, trials.extras))
        cv = violation(np.hstack([out["G"], out["H"]]), self.widths["G"])
        if stands.any():
            for key, values in out.items():
                values[stands] = given[key][stands]
            cv[stands] = given_cv[stands]
        return trials, out, cv

    def _with_objectives(self, trials: Trials, rows: NDArray) -> list[dict[str, Any]]:
        """A user may tell nothing but F, which holds the objectives' measurements."""
        extras = list(trials.extras)
        with np.errstate(over="ignore"):
            measured = self.measured(trials.outputs["F"][rows])
        is_known = np.isfinite(trials.outputs["F"][rows])
        told = {
            name
            for name in self.needed
            if name in self.objectives and not isinstance(self.objectives[name], Target)
        }
        for row, values, known in zip(rows, measured.tolist(), is_known, strict=True):
            pairs = zip(self.objectives, values, known, strict=True)
            derived = {output_key(name): value for name, value, is_so in pairs if is_so and name in told}
            extras[row] = derived | extras[row] if derived.keys() - extras[row].keys() else extras[row]
        return extras


def _settings(variable: Any) -> dict[str, Any]:
    """It may be one of pymoo's own."""
    kinds = {"ordinal": Ordinal, "real": stock.Real, "integer": stock.Integer, "choice": stock.Choice}
    kind = next((word for word, base in kinds.items() if isinstance(variable, base)), "binary")
    values = {key: getattr(variable, key, None) for key in inspect.signature(TYPES[kind]).parameters}
    return {"type": kind} | {key: value for key, value in values.items() if value is not None}


def _checked_baseline(baseline: Any, variables: MixedVariables) -> dict[str, Any] | None:
    """It may lie outside the bounds and break the rules, but needs a value of each variable."""
    if baseline is None:
        return None
    if not hasattr(baseline, "items"):
        raise ValueError(f"baseline must be a dict with a value for each variable, not {baseline!r}")
    given = {name: plain_value(value) for name, value in baseline.items()}
    for name in given.keys() - set(variables.names):
        raise ValueError(
            f"the baseline has {name!r}, which is no variable.{checks.suggestion(name, variables.names)}"
        )
    design, lacking = variables.completed(given)
    for name in lacking:
        fault = (
            f"has {name} = {design[name]!r}, which it cannot take" if name in design else f"has no {name!r}"
        )
        raise ValueError(f"the baseline {fault}")
    for name in given.keys() - design.keys():
        raise ValueError(f"the baseline has {name!r}, which does not apply to it: leave that out")
    return design
