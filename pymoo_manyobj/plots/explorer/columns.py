"""The columns of a page, joined from those of its sets. No two have one name, or say the same."""

import math
import numbers
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...decision.designs import Designs, Quantity, Role
from ...decision.designs.designs import spans_decades
from ...decision.designs.tabular import CONSTRAINT
from ...trials.tables import SLACK_OF
from ..labels import printable

LARGEST_EXACT_INTEGER = 2**53  # JavaScript's numbers are doubles
LARGEST_ON_AXIS = 1e300  # the range of an axis, with its margins, must stay finite
MOST_AXES_AT_FIRST = 12  # the reader can add more
MOST_CONSTRAINT_AXES = 2  # more would crowd out the objectives, so then none is shown at first
SECTIONS = {  # of the shortlist
    Role.OBJECTIVE: "objective",
    Role.VARIABLE: "variable",
    Role.UNKNOWN: "variable",
    Role.SLACK: "slack",
    Role.CONDITION: "condition",
}
MOST_OPTIONS = 12  # a column with more different texts holds names or remarks
MARKS = {
    None,
    "baseline",
    "knee",
    "corner",
    "knee and corner",
}  # a selection that a page has saved has a column of them


def objective_columns(sets: Sequence[Designs]) -> list[dict[str, Any]]:
    columns = []
    for parts in zip(*(designs.objectives for designs in sets), strict=True):
        values = np.concatenate([part.numbers for part in parts]) + 0.0  # without a negative zero
        if np.abs(values).max() > LARGEST_ON_AXIS:
            raise ValueError(f"an objective lies beyond ±{LARGEST_ON_AXIS:g}, which no axis can show")
        column = _column(parts, values.tolist()) | {"maximized": parts[0].maximized}
        target = parts[0].target
        columns.append(column if target is None else column | {"target": [target.low, target.high]})
    return columns


def other_columns(sets: Sequence[Designs], objectives: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    """Every column that some set has. It is empty for the designs of the others."""
    by_name = [_by_name(designs) for designs in sets]
    rows = [row for designs in sets for row in designs.rows.tolist()]
    taken = {objective["name"]: objective["values"] for objective in objectives}
    columns = []
    n_axes = len(objectives)
    roles = {name: quantity.role for quantities in by_name for name, quantity in quantities.items()}
    n_constraints = sum(bool(CONSTRAINT.fullmatch(name)) for name, _ in roles)
    # In the table, the outputs come after the variables.
    for name in sorted(roles, key=lambda name: roles[name] not in (Role.VARIABLE, Role.LABEL, Role.UNKNOWN)):
        parts = [quantities[name] for quantities in by_name if name in quantities]
        values: list[Any] = []
        for designs, quantities in zip(sets, by_name, strict=True):
            values += _cells(quantities[name]) if name in quantities else [None] * len(designs)
        column = _column(parts, values)
        if _adds_nothing(column, parts[0], taken, rows):
            continue
        while column["name"] in taken:
            column["name"] += f" ({parts[0].place + 1})"
        taken[column["name"]] = values

        if options := _options(parts, values):
            column["options"] = options
        is_numeric = all(part.is_numeric or _is_empty(part) for part in parts) and _fits_an_axis(values)
        column["isNumeric"] = is_numeric and not options
        if parts[0].role is Role.SLACK:
            column["label"] = column["name"].removeprefix(SLACK_OF)
        is_output = column["isNumeric"] and parts[0].role in (Role.MEASUREMENT, Role.UNKNOWN)
        is_output &= n_constraints <= MOST_CONSTRAINT_AXES or not CONSTRAINT.fullmatch(name[0])
        is_verdict = bool(options) and parts[0].role is Role.VERDICT
        column["isAxis"] = is_verdict or (is_output and n_axes < MOST_AXES_AT_FIRST)
        n_axes += column["isAxis"]
        columns.append(column)
    return columns


def _by_name(designs: Designs) -> dict[tuple[str, int], Quantity]:
    """A key counts the earlier columns of that name, so that none is lost."""
    quantities: dict[tuple[str, int], Quantity] = {}
    counts: Counter[str] = Counter()
    for quantity in designs.others:
        name = _name(quantity)
        quantities[name, counts[name]] = quantity
        counts[name] += 1
    return quantities


def _name(quantity: Quantity) -> str:
    return printable(quantity.name or f"column {quantity.place + 1}")


def _column(parts: Sequence[Quantity], values: list[Any]) -> dict[str, Any]:
    all_numbers = np.concatenate([part.numbers for part in parts])
    return {
        "name": _name(parts[0]),
        "unit": printable(next((part.unit for part in parts if part.unit), "")),
        "isLog": any(part.log for part in parts) or spans_decades(all_numbers[all_numbers != 0]),
        "role": SECTIONS.get(parts[0].role, "output"),
        "values": values,
    }


def _options(parts: Sequence[Quantity], values: list[Any]) -> list[str]:
    """The texts of a column that has a few, from the bottom of its axis up. Otherwise it has none."""
    filled = [value for value in values if value is not None]
    if not all(isinstance(value, str) for value in filled):
        return []
    found = sorted(set(filled))
    if stated := [option for part in parts for option in part.options]:
        return list(dict.fromkeys([*stated, *found]))
    return found if 1 < len(found) <= MOST_OPTIONS and len(found) < len(filled) else []


def _is_empty(quantity: Quantity) -> bool:
    return all(cell is None for cell in _cells(quantity))


def _adds_nothing(column: dict[str, Any], first: Quantity, taken: dict[str, list], rows: list[int]) -> bool:
    name, values = column["name"], column["values"]
    is_spacer = not first.name and all(value is None for value in values)
    repeats_rows = name in ("index", "row", "Unnamed: 0") and values == rows
    is_stale_mark = name == "mark" and set(values) <= MARKS
    all_are_feasible = first.role is Role.VERDICT and "False" not in values
    return is_spacer or repeats_rows or is_stale_mark or all_are_feasible or taken.get(name) == values


def _fits_an_axis(values: list[Any]) -> bool:
    sizes = [abs(value) for value in values if isinstance(value, int | float)]
    return bool(sizes) and max(sizes) <= LARGEST_ON_AXIS


def _cells(quantity: Quantity) -> list[Any]:
    if quantity.cells.dtype != object and np.isfinite(quantity.cells).all():
        return quantity.cells.tolist()  # the usual case, many times as fast
    return [_cell(value) for value in quantity.cells]


def _cell(value: Any) -> float | str | None:
    """A number where JavaScript can hold it, None for a gap, and otherwise text."""
    if value is None:
        return None
    if isinstance(value, bool | np.bool_):
        return str(bool(value))
    if isinstance(value, numbers.Integral):
        return int(value) if abs(int(value)) <= LARGEST_EXACT_INTEGER else str(value)
    if isinstance(value, numbers.Real) and not math.isinf(value):
        return None if math.isnan(value) else float(value)
    if isinstance(value, np.ndarray):
        return str(value.tolist())  # NumPy's own text leaves out the middle of a long array
    return str(value)
