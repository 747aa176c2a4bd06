"""From a table that comes with no problem to designs, guessing what its columns are from their look."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import checks
from ...tables import Column, Table
from ...tables.numerals import truth_of
from ...tables.wording import listed, setting
from .designs import Designs, Quantity, Role
from .picking import entries_of, find_places


def table_designs(table: Table, objectives: Any) -> Designs:
    """`objectives` are the user's names or positions, or None to have them guessed."""
    picked, guess = likely_objectives(table) if objectives is None else (_named(table, objectives), "")
    _check(table, picked)
    quantities = {
        column: Quantity.of(column, Role.OBJECTIVE if column in picked else likely_role(column), place)
        for place, column in enumerate(table.columns)
    }
    others = [quantity for column, quantity in quantities.items() if column not in picked]
    inequalities = [other for other in others if INEQUALITY.fullmatch(other.name) and other.is_numeric]
    feasible, failed = _verdicts(table, picked)
    n_complete = int(np.sum(np.isfinite([column.numbers for column in picked]).all(axis=0) & ~failed))
    counts = {
        "used": n_complete,
        "failed": failed.sum(),
        "incomplete": len(table) - n_complete - failed.sum(),
    }
    account = ", ".join(
        f"{count:,} {status}" for status, count in counts.items() if count or status == "used"
    )
    return Designs(
        table.origin,
        [quantities[column] for column in picked],
        others,
        np.arange(len(table)),
        feasible & ~failed,
        {quantity.name: quantity.numbers for quantity in inequalities},
        [*table.notes, *(_passed_over(table) if objectives is None else ())],
        guess,
        account=f"{len(table):,} rows: {account}",
        n_failed=int(failed.sum()),
    )


def _named(table: Table, objectives: Any) -> list[Column]:
    found = [find_places(table.names, entry, "objectives", table.origin) for entry in entries_of(objectives)]
    return [table.columns[place] for places in found for place in places]


def _check(table: Table, picked: list[Column]) -> None:
    if not picked:
        raise ValueError(f"{setting('objectives')} names no column of {table.origin}")
    if len(picked) > checks.MOST_OBJECTIVES:
        raise ValueError(
            f"{table.origin} has {len(picked):,} objectives, and the limit is {checks.MOST_OBJECTIVES}: "
            f"name the right columns with {setting('objectives')}"
        )
    for column in picked:
        if picked.count(column) > 1:
            raise ValueError(f"{setting('objectives')} names {table.called(column)} twice")
        try:
            table.numbers(column)
        except ValueError as error:
            raise ValueError(f"{error}. To do without this column, see {setting('objectives')}") from None


def _passed_over(table: Table) -> Iterator[str]:
    """A column with some numbers among many words may be an objective that has mostly failed."""
    for column in table.columns:
        has_numbers = np.isfinite(column.numbers).any() and not column.doubt
        if (has_numbers and not column.mostly_numbers) or (column.failed.all() and len(table)):
            yield f"{table.called(column)} holds mostly words, so it is taken for no objective"


def _verdicts(table: Table, picked: list[Column]) -> tuple[NDArray, NDArray]:
    """The rows that no column "feasible" or "cv" rules out, and those that say they have failed."""
    feasible = np.ones(len(table), dtype=bool)
    failed = np.any([column.failed for column in picked], axis=0)
    for column in table.columns:
        if column.name.lower() == "failed":
            failed |= np.array([truth_of(cell) is True for cell in column.cells], dtype=bool)
        elif column.name.lower() == "feasible":
            feasible &= np.array([truth_of(cell) is not False for cell in column.cells], dtype=bool)
        elif column.name.lower() == "cv" and (column.numbers == 0).any():
            feasible &= ~(column.numbers > 0)
    return feasible, failed


def _names(pattern: str) -> re.Pattern[str]:
    """A space in the pattern stands for any sign between words, or for none."""
    return re.compile(pattern.replace(" ", r"[\s_.:/-]*"), re.IGNORECASE)


NUMBERED = r" [\[(]?\d+[\])]?"
OBJECTIVE = _names(
    rf"(?:f|obj(?: fn)?|objective|response fn|fitness|values?){NUMBERED}|(?:obj|objective|values)[_:/].+"
)
VARIABLE = _names(rf"(?:x|var|variable|dv|param|parameter){NUMBERED}|(?:params?|config)[_:/].+|p:.+")
INEQUALITY = _names(rf"g{NUMBERED}")  # as pymoo has them, met at 0 or less
CONSTRAINT = _names(rf"(?:[gh]|con|constr|constraint|nln (?:in)?eq con){NUMBERED}|cv|constraint[s_:/\s].*")
RECORD = _names(
    r"(?:user|system) attrs.*|datetime.*|timestamp.*|m:.+|crowding(?: distance)?|time (?:total|this iter) s"
)
COUNTED = (
    r"(?:row|design|solution|individual|run|trial|eval(?:uation)?|iter(?:ation)?|gen(?:eration)?"
    r"|sample|experiment|case|job)"
)
COUNTER = _names(
    rf"#|{COUNTED}|{COUNTED}? (?:no\.?|nr\.?|num|number|index|idx|id|#)|.*[\s_](?:id|no\.|nr\.?)"
    r"|name|seed|nfe|n (?:eval|gen)|rank|feasible|failed|unnamed: 0"
)
LEAST_COUNTED = 5  # fewer rows may hold 1, 2, 3 by chance
LEAST_SHUFFLED = 8


def likely_role(column: Column) -> Role:
    if not column.mostly_numbers:
        return Role.VARIABLE if VARIABLE.fullmatch(column.name) else Role.LABEL
    if VARIABLE.fullmatch(column.name):
        return Role.VARIABLE
    if RECORD.fullmatch(column.name) or _is_counter(column):
        return Role.LABEL
    return Role.MEASUREMENT if CONSTRAINT.fullmatch(column.name) else Role.UNKNOWN


def likely_objectives(table: Table) -> tuple[list[Column], str]:
    """The columns that seem to be objectives, and a sentence that says how they were chosen."""
    distinct: dict[tuple, Column] = {}  # a column that was pasted twice counts once
    for place, column in enumerate(table.columns):
        distinct.setdefault((column.name or place, column.numbers.tobytes()), column)
    numeric = [column for column in distinct.values() if column.mostly_numbers]
    if not numeric:
        raise ValueError(f"{table.origin} has no column of numbers to take as an objective")
    picked = [column for column in numeric if OBJECTIVE.fullmatch(column.name)]
    reason = "the columns that are named like objectives"
    if len(picked) < 2:
        picked = [column for column in numeric if likely_role(column) is Role.UNKNOWN] or numeric
        if len(picked) == 1:  # then a column that rises by 1 is likelier to be the other objective
            picked = [each for each in numeric if each in picked or _may_be_a_result(each)]
        reason = "all columns of numbers"
        if rest := [column.name or table.called(column) for column in numeric if column not in picked]:
            reason += f" but {listed(rest)} (counters, variables or constraints by their look)"
    return picked, f"the objectives are {reason}. Name others with {setting('objectives')}."


def _may_be_a_result(column: Column) -> bool:
    return _counts_rows(column) and not (COUNTER.fullmatch(column.name) or VARIABLE.fullmatch(column.name))


def _is_counter(column: Column) -> bool:
    numbers = column.numbers[np.isfinite(column.numbers)]
    return not (numbers % 1).any() and (bool(COUNTER.fullmatch(column.name)) or _counts_rows(column))


def _counts_rows(column: Column) -> bool:
    """It may start anywhere, or have been sorted with its table."""
    numbers = column.numbers
    has_each_once = bool((np.diff(np.sort(numbers)) == 1).all())
    is_in_order = bool((np.diff(numbers) == 1).all())
    return has_each_once and len(numbers) >= (LEAST_COUNTED if is_in_order else LEAST_SHUFFLED)


def is_counter_name(name: str) -> bool:
    return bool(COUNTER.fullmatch(name) or RECORD.fullmatch(name))
