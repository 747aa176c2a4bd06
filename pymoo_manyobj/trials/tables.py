"""From a user's table to trials. Only the problem's own columns, and `failed`, decide anything."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import checks
from ..space.codes import Variables
from ..space.conditions import NOMINAL, SCENARIO, Conditions
from ..tables import Column, Dialect, Table, read_table
from ..tables.frames import column_of
from ..tables.numerals import truth_of
from ..tables.wording import listed
from .cells import ABSENT, measured_values, option_in, variable_values
from .measurements import ERROR, MARKED, misspelt_as, output_key
from .trials import Trials, no_outputs, objects

FEASIBLE, FAILED, ERROR_TEXT, STATUS = "feasible", "failed", "error", "status"  # what `to_frame` adds
OF_THE_RUN = " (run)"  # is added to one of these if the user has a column of that name
SLACK_OF = "slack of "  # and a constraint's text: a column that a page saves with its selection
PREDICTED = "predicted "  # and a name: a column that `suggest` adds on request
NUMBERED_VARIABLE = re.compile(r"x\d+", re.IGNORECASE)


@dataclass(frozen=True)
class Schema:
    """The columns that a problem looks for."""

    variables: Variables
    needed: list[str]  # the columns of results
    widths: dict[str, int]  # of F, G and H
    outputs: dict[str, list[str]] | None = None  # the columns of F, G and H, unless they are derived
    free_form: frozenset[str] = frozenset()  # results that need not be numbers
    limits: Mapping[str, float] = field(default_factory=dict)  # the size of a limit on a result
    conditions: Conditions | None = None

    @property
    def variable_names(self) -> list[str]:
        return [str(name) for name in self.variables.names]

    @property
    def condition_names(self) -> list[str]:
        """A table need not have these columns."""
        names = self.conditions.names[len(self.variables.names) :] if self.conditions else []
        return [name for name in names if name != SCENARIO or (self.conditions and self.conditions.scenarios)]

    def read(self, source: Any, dialect: Dialect | None) -> Table:
        options = getattr(self.variables, "options", {})
        words = {self.variable_names[j]: list(map(str, each)) for j, each in options.items()}
        return read_table(source, [*self.variable_names, *self.condition_names, *self.needed], dialect, words)


def table_trials(table: Table, schema: Schema) -> Trials:
    notes = list(table.notes)
    own = [*schema.variable_names, *schema.condition_names, *schema.needed]
    verdicts = {name: _verdict_column(table, name, own) for name in (FEASIBLE, FAILED, ERROR_TEXT)}
    others = [
        column
        for column in table.columns
        if column.name not in ["", *own] and column not in verdicts.values() and not _is_derived(column)
    ]
    _check_columns(table, schema, [column.name for column in others], notes)
    X = (
        _simulations(table, schema.conditions, notes)
        if schema.conditions
        else _designs(table, schema.variables, notes)
    )
    results = {
        name: measured_values(table, name, name in schema.free_form, schema.limits.get(name), notes)
        for name in schema.needed
        if name in table
    }
    measured = [
        {name: values[row] for name, values in results.items() if values[row] is not ABSENT}
        for row in range(len(table))
    ]
    failures = _failures(table, list(results), verdicts[FAILED], verdicts[ERROR_TEXT])
    is_under_way = np.array([not each for each in measured], dtype=bool)
    for name in results:
        is_under_way |= table[name].is_pending
    is_under_way[list(failures)] = False

    outputs, has_outputs = no_outputs(len(table), schema.widths), np.zeros(len(table), dtype=bool)
    if schema.outputs is not None:
        has_outputs = _move_to_outputs(measured, schema.outputs, outputs)
        has_outputs &= all(name in table for name in schema.needed)
        has_outputs[list(failures)] = True
        is_under_way |= ~has_outputs
    extras = []
    for row, values in enumerate(measured):
        values |= {
            column.name: _remark(table, column, row) for column in others if column.cells[row] is not None
        }
        extras.append({output_key(name): value for name, value in values.items()} | failures.get(row, {}))
    seconds = np.full(len(table), np.nan)
    return Trials(table.origin, X, extras, outputs, has_outputs, is_under_way, seconds, table, notes)


def _verdict_column(table: Table, name: str, taken: list[str]) -> Column | None:
    """The column that `to_frame` adds under this name, if the table has it."""
    for heading in (name + OF_THE_RUN, name):
        for column in table.columns:
            if column.name.casefold() == heading and column.name not in taken:
                return None if heading == ERROR_TEXT and column.mostly_numbers else column
    return None


def _remark(table: Table, column: Column, row: int) -> Any:
    """A cell that the problem does not read is kept as it was written."""
    if not table.is_file:
        return column.written[row]
    cell = column.cells[row]
    return (
        cell.casefold() == "true" if isinstance(cell, str) and cell.casefold() in ("true", "false") else cell
    )


def _is_derived(column: Column) -> bool:
    return column.name.startswith((SLACK_OF, PREDICTED))


def _check_columns(table: Table, schema: Schema, others: list[str], notes: list[str]) -> None:
    variables = schema.variables
    for name in [*schema.variable_names, *schema.condition_names, *schema.needed]:
        if name not in table and not name.endswith(NOMINAL) and (meant := misspelt_as(name, others)):
            raise ValueError(f"{table.origin} has no column for {name!r}. Did you mean {meant!r}?")
    if not variables.as_dict and (surplus := list(filter(NUMBERED_VARIABLE.fullmatch, others))):
        raise ValueError(
            f"{table.origin} has {surplus[0]}, but the problem has {len(variables.names)} variables"
        )
    missing = [name for name in schema.needed if name not in table]
    if not (missing and len(table) and (missing != schema.needed or others)):
        return
    if missing == schema.needed:
        fate = "no row has a result"
    elif schema.outputs is None:
        fate = "its rows teach the rest, but are never returned"
    else:
        fate = "its rows count as not evaluated"
    notes.append(f"it has no column for {', '.join(map(repr, missing))}: {fate}")


def _no_column(table: Table, name: str) -> str:
    return f"{table.origin} has no column for {name!r}.{checks.suggestion(name, table.names)}"


def _designs(table: Table, variables: Any, notes: list[str]) -> NDArray:
    if not variables.as_dict:
        return np.column_stack([_required_numbers(table, name) for name in variables.names])
    columns = {name: variable_values(table, variables, j, notes) for j, name in enumerate(variables.names)}
    designs = []
    unused: dict[Any, list[int]] = {}  # the rows that give a value to a variable that does not apply
    for row in range(len(table)):
        given = {name: values[row] for name, values in columns.items() if values[row] is not ABSENT}
        design, lacking = variables.completed(given)
        for name in lacking:
            if str(name) not in table:
                raise ValueError(
                    f"{_no_column(table, str(name))} For a new variable, give the value= that it had"
                )
            if name not in design and name not in variables.conditional:
                raise ValueError(f"{table.where(row, str(name))} has no value")
        for name in given.keys() - design.keys():
            if given[name] not in (None, 0):
                unused.setdefault(name, []).append(row)
        designs.append(design)
    for name, rows in unused.items():
        notes.append(f"{name} does not apply in {table.places(rows)}, so its value there is not used")
    return objects(designs)


def _simulations(table: Table, conditions: Conditions, notes: list[str]) -> NDArray:
    """A scenario's name says all of it. A variable is as it was made, and nominal unless a column differs."""
    made = [name for name in conditions.scatter if name in table and name + NOMINAL in table]
    merged = {}
    for name in made:
        nominal = table.numbers(name + NOMINAL)
        merged[name] = column_of(name, np.where(np.isnan(nominal), table.numbers(name), nominal))
    nominal_table = replace(table, columns=[merged.get(column.name, column) for column in table.columns])
    trials = _designs(nominal_table, conditions.design, notes)

    inputs = conditions.inputs
    for name in filter(table.__contains__, [*conditions.value_names, *conditions.loads, *made]):
        if name in inputs.without_numbers:
            values = variable_values(table, inputs, inputs.names.index(name), notes)
        else:
            values = [ABSENT if np.isnan(each) else each for each in table.numbers(name).tolist()]
        for row, (trial, value) in enumerate(zip(trials, values, strict=True)):
            if name in made and value != merged[name].numbers[row] and value is not ABSENT and name in trial:
                trial[name], trial[name + NOMINAL] = value, trial[name]
            elif name not in made and value is not ABSENT:
                trial[name] = value
    for row, trial in enumerate(trials if conditions.scenarios and SCENARIO in table else ()):
        name = option_in(table[SCENARIO], row, conditions.scenario_names)
        if (
            name is not ABSENT
            and name not in conditions.scenarios
            and not trial.keys() >= set(conditions.value_names)
        ):
            hint = checks.suggestion(str(name), conditions.scenario_names)
            raise ValueError(
                f"{table.where(row, SCENARIO)} has {name!r}, which is none of the scenarios.{hint}"
            )
        trial.update(conditions.scenarios.get(name, {}))
    return trials


def _required_numbers(table: Table, name: str) -> NDArray:
    if name not in table:
        raise ValueError(_no_column(table, name))
    numbers = table.numbers(name)
    for row in np.flatnonzero(~np.isfinite(numbers))[:1]:
        raise ValueError(f"{table.where(row, name)} has no value")
    return numbers


def _failures(
    table: Table, results: Sequence[str], marks: Column | None, errors: Column | None
) -> dict[int, dict[str, Any]]:
    """For each row that says it has failed, the outputs that record it."""
    failures: dict[int, dict[str, Any]] = {}
    for name in results:
        for row in np.flatnonzero(table[name].failed).tolist():
            failures[row] = {ERROR: str(table[name].written[row])}
    for row in range(len(table)):
        if marks is not None and _is_marked(table, marks, row):
            failures[row] = {ERROR: "marked as failed", MARKED: True}
        if row in failures and errors is not None and errors.cells[row]:
            failures[row][ERROR] = str(errors.cells[row])
    return failures


def _is_marked(table: Table, marks: Column, row: int) -> bool:
    cell = marks.cells[row]
    if marks.failed[row]:
        return True
    if marks.is_empty(row) or str(cell).casefold() == "ok":
        return False
    if (truth := truth_of(cell)) is None:
        raise ValueError(f"{table.where(row, marks)} has {listed([cell])!r}: write true or false")
    return truth


def _move_to_outputs(
    measured: list[dict[str, Any]], names: dict[str, list[str]], outputs: dict[str, NDArray]
) -> NDArray:
    """A plain problem's results are its F, G and H. Returns which rows have any."""
    has_any = np.array([bool(values) for values in measured], dtype=bool)
    for row, values in enumerate(measured):
        for key, own_names in names.items():
            outputs[key][row] = [values.pop(name, np.nan) for name in own_names]
    return has_any
