"""What a cell means for the variable or the measurement whose column it is in."""

import unicodedata
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..space.declarations import option_index
from ..space.mixed import MixedVariables
from ..space.scales import Scale
from ..tables import Column, Table
from ..tables.numerals import truth_of
from .measurements import as_elements, as_number, plain_value

ABSENT = object()  # stands for an empty cell, since None may be an option
PER_CENT = 100.0
NEAR_A_STEP = 0.2  # of the distance to the next legal value: a thermometer reads 59.8 for a setting of 60
HAIR = 0.005  # of a range: so far past a bound is the bound
MOSTLY = 0.8  # of a column's values lie so near to legal ones, if they are readings of those settings
SPREADSHEETS_PRECISION = 1e-12  # they keep 15 digits


def variable_values(table: Table, variables: MixedVariables, j: int, notes: list[str]) -> list[Any]:
    """Variable j's value in each row. What is changed to get it goes into `notes`."""
    name = str(variables.names[j])
    if name not in table:
        return [ABSENT] * len(table)
    column = table[name]
    if j in variables.scales:
        scale = variables.scales[j]
        numbers = _in_units_of(table, column, scale.low, scale.high, notes)
        settings = _as_set(table, column, numbers, *_nearest_on_scale(numbers, scale), notes)
        return [ABSENT if np.isnan(number) else number for number in settings.tolist()]
    if j not in variables.options:
        return [_truth(table, column, row) for row in range(len(table))]
    options = variables.options[j]
    values = [option_in(column, row, options) for row in range(len(table))]
    if variables.names[j] in variables.without_numbers or any(isinstance(each, bool) for each in options):
        return values
    legal = np.array(options, dtype=float)
    numbers = _in_units_of(table, column, legal.min(), legal.max(), notes)
    settings = _as_set(table, column, numbers, *_nearest_option(numbers, legal), notes).tolist()
    is_kept = (settings == column.numbers) | np.isnan(settings)
    return [value if kept else number for value, number, kept in zip(values, settings, is_kept, strict=True)]


def measured_values(
    table: Table, name: str, is_free_form: bool, limit: float | None, notes: list[str]
) -> list[Any]:
    """A measurement's value in each row. `limit` is the size of what a constraint compares it with."""
    column = table[name]
    given = {}
    for row in column.text_rows:
        cell = plain_value(column.cells[row])
        if truth_of(cell) is not None:
            given[row] = truth_of(cell)
        elif is_free_form or as_elements(cell) is not None or not np.isnan(as_number(cell)):
            given[row] = cell
    numbers = table.numbers(column, known_rows=given)
    if column.in_per_cent.any():
        numbers = _measured_per_cent(table, column, numbers, limit, notes)
    return [
        given.get(row, ABSENT) if np.isnan(number) else _whole_or(column.cells[row], number)
        for row, number in enumerate(numbers.tolist())
    ]


def _whole_or(cell: Any, number: float) -> Any:
    """A long whole number keeps all its digits."""
    return cell if isinstance(cell, int) and float(cell) == number != cell else number


# Per cent


def _in_units_of(table: Table, column: Column, low: float, high: float, notes: list[str]) -> NDArray:
    """40% is 0.4 between the bounds 0 and 1, and 40 between 10 and 90."""
    numbers, signed = table.numbers(column), column.in_per_cent
    if not signed.any():
        return numbers
    points = _as_points(numbers, signed)
    n_as_shares, n_as_points = (np.sum((low <= each) & (each <= high)) for each in (numbers, points))
    if n_as_shares == n_as_points and high <= 1 and numbers[signed].any():
        row = int(np.flatnonzero(signed & (numbers != 0))[0])
        raise ValueError(
            f"{table.where(row, column)} may mean {numbers[row]:g} or {points[row]:g}: "
            "write it without the per cent sign, in the units of its bounds"
        )
    if n_as_shares > n_as_points:
        return numbers
    notes.append(_per_cent_note(column, points, "to fit its bounds"))
    return points


def _measured_per_cent(
    table: Table, column: Column, numbers: NDArray, limit: float | None, notes: list[str]
) -> NDArray:
    signed = column.in_per_cent
    is_bare = ~signed & ~np.isnan(numbers) & (numbers != 0)
    if is_bare.any():
        raise ValueError(
            f"{table.where(int(signed.argmax()), column)} has a per cent sign, and "
            f"{table.place(int(is_bare.argmax()))} has none: write them alike"
        )
    if limit is None or limit <= 1:
        notes.append(_per_cent_note(column, numbers, "as a share"))
        return numbers
    points = _as_points(numbers, signed)
    notes.append(_per_cent_note(column, points, "to fit its limit"))
    return points


def _as_points(numbers: NDArray, signed: NDArray) -> NDArray:
    """Through text, since 0.07 × 100 is not 7."""
    return np.where(signed, [float(f"{number * PER_CENT:.15g}") for number in numbers], numbers)


def _per_cent_note(column: Column, numbers: NDArray, reason: str) -> str:
    row = column.in_per_cent.argmax()
    example = f"{column.numbers[row] * PER_CENT:g}% is taken as {numbers[row]:g}"
    return f"in column {column.name}, {example}, {reason}"


# Readings of a setting


def _as_set(
    table: Table, column: Column, numbers: NDArray, nearest: NDArray, leeway: Any, notes: list[str]
) -> NDArray:
    """The legal values that these are readings of. A column with many others comes from other settings."""
    distances = np.abs(numbers - nearest)
    is_near = distances <= leeway
    rows = np.flatnonzero(is_near & (distances > SPREADSHEETS_PRECISION * np.abs(nearest)))
    if len(rows) == 0 or is_near.sum() < MOSTLY * np.isfinite(numbers).sum():
        return numbers
    notes.append(
        f"{column.name} is taken as its nearest legal value in {table.places(rows)}, "
        f"such as {nearest[rows[0]]:g} for {numbers[rows[0]]:g}"
    )
    return np.where(is_near, nearest, numbers)


def _nearest_on_scale(numbers: NDArray, scale: Scale) -> tuple[NDArray, Any]:
    """The nearest legal values, and how far from them a reading may be."""
    inside = np.clip(numbers, scale.low, scale.high)
    if scale.step is None and not scale.is_whole:
        return inside, HAIR * (
            np.abs(inside) if scale.log or scale.low == scale.high else scale.high - scale.low
        )
    return scale.numbered(np.rint(scale.counts(inside))), NEAR_A_STEP * (scale.step or 1)


def _nearest_option(numbers: NDArray, options: NDArray) -> tuple[NDArray, Any]:
    options = np.unique(options)
    if len(options) == 1:
        return np.full(len(numbers), options[0]), HAIR * abs(options[0])
    places = np.searchsorted((options[1:] + options[:-1]) / 2, np.nan_to_num(numbers))
    gaps = np.diff(options)
    least_gaps = np.minimum(np.append(gaps, np.inf), np.append(np.inf, gaps))
    return options[places], NEAR_A_STEP * least_gaps[places]


# Options


def option_in(column: Column, row: int, options: list[Any]) -> Any:
    """A cell may hold an option in another letter case, and an option may read like a number or a gap."""
    cell, written = column.cells[row], column.written[row]
    if isinstance(written, str):
        for fold in (str, _folded):
            for option in options:
                if fold(str(option)).strip() == fold(written.strip()):
                    return option
    if column.is_empty(row):
        return next((option for option in options if option is None or option is written), ABSENT)
    if (index := option_index(options, cell)) is not None:
        return options[index]
    return next((option for option in options if _reads_as(option, cell)), cell)


def _folded(text: str) -> str:
    """macOS may save an accent as a character of its own."""
    return unicodedata.normalize("NFC", text).casefold()


def _reads_as(option: Any, cell: Any) -> bool:
    """A spreadsheet translates True, and a data frame reads the option "12" as a number."""
    if isinstance(option, bool):
        return truth_of(cell) is option
    try:
        return isinstance(cell, int | float) and bool(
            np.isclose(float(option), cell, SPREADSHEETS_PRECISION, 0)
        )
    except (TypeError, ValueError):
        return False


def _truth(table: Table, column: Column, row: int) -> Any:
    if column.is_empty(row):
        return ABSENT
    if (truth := truth_of(column.cells[row])) is None:
        raise ValueError(f"{table.where(row, column)} has {column.cells[row]!r}: write true or false")
    return truth
