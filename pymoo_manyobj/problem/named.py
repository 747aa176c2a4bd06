"""The named form of a specification, in which F, G and H follow from measurements in real units."""

import inspect
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core import variable as stock

from ..space.codes import Variables
from ..space.constraints import Comparison, Constraint, constraints_of
from ..space.declarations import read_vars
from ..space.mixed import MixedVariables
from ..space.repair import KnownConstraints
from ..space.solutions import GRADIENTS, Solutions, violation
from ..space.variable_types import TYPES, Ordinal
from ..space.variables import as_columns
from ..tables.frames import is_missing
from ..trials.measurements import as_elements, as_number, columns_of, misspelt_as, output_key
from ..trials.tables import Schema
from ..trials.trials import Trials
from .goals import Goal
from .specification import Specification

Rows = Sequence[Mapping[str, Any]]  # each with a design's values and its measurements


class NamedSpecification(Specification):
    """`limits` are the constraints that need a measurement: those of G, and then those of H."""

    is_named = True
    changeable = frozenset(
        {"vars", "xl", "xu", "objectives", "constraints", "n_var", "n_obj", "n_ieq_constr", "n_eq_constr"}
    )
    variables: MixedVariables
    objective_names: list[str]

    def __init__(
        self, declared: Mapping[str, Any], objectives: Mapping[str, Goal], constraints: Sequence[Any]
    ) -> None:
        self.objectives = dict(objectives)
        self.is_stated_in_full = not any(map(callable, constraints))
        self._texts = [each for each in constraints if isinstance(each, str)]
        self.variables = space = MixedVariables(read_vars(declared))
        space.is_by_name = True
        if unfit := objectives.keys() & {*space.without_numbers, *space.conditional}:
            raise ValueError(
                f"the variable {min(unfit)!r} does not always have a number, so it is no objective"
            )

        parsed = constraints_of(constraints, space)
        self.known = [each for each in parsed if declared.keys() >= set(each.names)]
        if self.known:
            space.known = KnownConstraints(self.known, space)
        self.limits = sorted((each for each in parsed if each not in self.known), key=lambda c: c.is_equality)
        self._names = list(dict.fromkeys([*objectives, *(n for each in self.limits for n in each.names)]))
        self.needed = [name for name in self._names if name not in declared]
        compared = {name for each in self.limits if isinstance(each, Comparison) for name in each.names}
        self.free_form = frozenset(self.needed) - compared - objectives.keys()  # only functions read them

        n_equalities = sum(each.is_equality for each in self.limits)
        widths = {"F": len(objectives), "G": len(self.limits) - n_equalities, "H": n_equalities}
        super().__init__(widths, list(objectives))
        self.goals = list(objectives.values())
        self.declared = dict(declared)

    @property
    def schema(self) -> Schema:
        sizes = {each.names[0]: each.unit for each in self.limits if len(each.names) == 1}
        return Schema(self.variables, self.needed, self.widths, None, self.free_form, sizes)

    def statement(self) -> dict[str, Any]:
        """Without the constraints that are functions."""
        return {
            "variables": {name: _settings(variable) for name, variable in self.declared.items()},
            "objectives": {name: goal.settings() for name, goal in self.objectives.items()},
            "constraints": self._texts,
        }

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

    @property
    def constraint_texts(self) -> list[str]:
        return [each.text for each in self.limits]

    def columns(self, trials: Trials, out: dict[str, NDArray]) -> dict[str, Any]:
        """The variables, and then the measurements with the objectives first."""
        empty: dict[str, Any] = {
            name: np.full(len(trials), np.nan) for name in [*self.declared, *self.needed]
        }
        measured = {
            name: each for name, each in columns_of(trials.measurements).items() if name not in GRADIENTS
        }
        return empty | (as_columns(trials.X) if len(trials) else {}) | measured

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
        gaps = best.GH[~best.failed]
        is_broken = np.where([limit.is_equality for limit in self.limits], gaps != 0, gaps > 0).any(axis=0)
        if texts := [repr(limit.text) for limit, is_so in zip(self.limits, is_broken, strict=True) if is_so]:
            warnings.warn(
                f"no design that was found meets all constraints. The best ones break {' or '.join(texts)}: "
                "loosen one, or give the search more evaluations",
                stacklevel=2,
            )

    # From measurements to pymoo's outputs

    def outputs_of(self, rows: Rows) -> dict[str, NDArray]:
        """F, G and H. Where a value is missing they are inf, since pymoo would rank NaN first."""
        columns = self.numbers_in(rows, self._names)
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
            if name in self.variables.without_numbers:
                numbers = [
                    self.variables.number_of(name, row[name]) if name in row else np.nan for row in rows
                ]
            else:
                numbers = [as_number(row.get(name)) for row in rows]
            columns[name] = np.array(numbers, dtype=float)
        return columns

    def gaps(
        self, constraint: Constraint, columns: Mapping[str, NDArray], rows: Rows
    ) -> tuple[NDArray, NDArray]:
        """Each row's gap and its size. Of a measurement with several elements, the worst one counts."""
        gaps, sizes = np.empty((2, len(rows)))
        gaps[:], sizes[:] = constraint.gaps(columns, lambda: rows)
        for row in np.flatnonzero(np.isnan(gaps)).tolist() if isinstance(constraint, Comparison) else ():
            elements = {name: as_elements(rows[row].get(name)) for name in constraint.names}
            values = {name: columns[name][row] if each is None else each for name, each in elements.items()}
            own_gaps, own_sizes = (
                np.ravel(each) for each in np.broadcast_arrays(*constraint.gaps(values, list))
            )
            worst = np.argmax(np.abs(own_gaps) if constraint.is_equality else own_gaps)  # NaN comes first
            gaps[row], sizes[row] = own_gaps[worst], own_sizes[worst]
        return gaps, sizes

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
        return self.variables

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
        out = self.outputs_of(
            [measured | x for x, measured in zip(trials.X, trials.measurements, strict=True)]
        )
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
        for row, values, known in zip(rows, measured.tolist(), is_known, strict=True):
            pairs = zip(self.objectives, values, known, strict=True)
            derived = {
                output_key(name): value for name, value, is_so in pairs if is_so and name in self.needed
            }
            extras[row] = derived | extras[row] if derived.keys() - extras[row].keys() else extras[row]
        return extras


def _settings(variable: Any) -> dict[str, Any]:
    """It may be one of pymoo's own."""
    kinds = {"ordinal": Ordinal, "real": stock.Real, "integer": stock.Integer, "choice": stock.Choice}
    kind = next((word for word, base in kinds.items() if isinstance(variable, base)), "binary")
    values = {key: getattr(variable, key, None) for key in inspect.signature(TYPES[kind]).parameters}
    return {"type": kind} | {key: value for key, value in values.items() if value is not None}
