"""Finding the rows that sum up the others: totals, averages, minima and the like."""

import itertools
import re
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from .table import Column

Labels = dict[int, tuple[Column, str]]  # by row: where its label stands, and the label

# For each label, what the row may hold.
STATISTICS: dict[str, tuple[Callable, ...]] = {
    r"(?:grand |sub)?totals?|sum|summe|gesamt|somme|suma": (np.sum,),
    r"mean|average|avg|mittel(?:wert)?|durchschnitt|moyenne|media|promedio|ø": (np.mean,),
    r"median": (np.median,),
    r"min(?:imum)?|max(?:imum)?|best|worst|ideal|nadir": (np.min, np.max),
    r"sd|std|st(?:d|andard)?\.? ?dev(?:iation)?": (np.std, lambda values: np.std(values, ddof=1)),
    r"count": (len,),
}
# Alone, or with a few words as in "Average of all".
LABELS = {re.compile(rf"(?:{words})(?:[.:]?|\W.{{,30}})", re.I): found for words, found in STATISTICS.items()}
BARE_LABEL = re.compile(rf"(?:{'|'.join(STATISTICS)})[.:]?", re.IGNORECASE)
# Nobody calls a design so, whereas one may be called Max.
UNMISTAKABLE = re.compile(r"(?:(?:grand |sub)?totals?|sum|mean|average|median):?", re.IGNORECASE)
MOST_LABELLED = 1000  # more such rows are designs with a setting such as "max"
ROUNDING = 0.02  # a statistic that is written with two digits is about this far off, as a share
EXACT = 1e-9  # a row without a label has to do better


def summary_rows(columns: Sequence[Column], expected: Sequence[Column]) -> list[int]:
    """The rows with a label such as "Average", if their numbers bear it out or if they close the table.

    Where the caller has `expected` columns, only these can show that a row is no design.
    """
    numeric = [column.numbers for column in expected or columns if column.mostly_numbers and not column.doubt]
    values = np.array(numeric).reshape(len(numeric), len(columns[0].cells)).T
    labels = _labels(columns)
    if not labels:
        return _unlabelled_total(columns, values)
    if len(labels) > MOST_LABELLED:
        return []
    found = {row for row in _closing_rows(labels, len(values)) if not _fills(row, expected)}
    is_design = np.ones(len(values), dtype=bool)
    is_design[[row for row, (_, label) in labels.items() if BARE_LABEL.fullmatch(label)]] = False
    is_design[_last_rows(labels, len(values))] = False
    for row, (_, label) in labels.items():
        groups = [values[_group_above(row, is_design)]]
        if not is_design[row:].any() or not is_design[: row + 1].any():
            groups.append(values[is_design])
        if any(_sums_up(values[row], group, _statistics(label), ROUNDING) for group in groups):
            found.add(row)
    return sorted(found)


def _labels(columns: Sequence[Column]) -> Labels:
    labels = {}
    for column in columns:
        for row in column.text_rows:
            if _statistics(column.written[row]):
                labels[row] = (column, column.written[row])
    return labels


def _statistics(label: str) -> tuple[Callable, ...]:
    return next((found for pattern, found in LABELS.items() if pattern.fullmatch(label)), ())


def _last_rows(labels: Labels, n_rows: int) -> list[int]:
    """The unbroken run of labelled rows at the table's end."""
    return list(itertools.takewhile(labels.__contains__, reversed(range(n_rows))))


def _closing_rows(labels: Labels, n_rows: int) -> list[int]:
    """The last rows need no proof if one of their labels is unmistakable, and no design has one of them."""
    rows = _last_rows(labels, n_rows)
    closing = {row: labels[row] for row in rows if BARE_LABEL.fullmatch(labels[row][1])}
    is_setting = any(column.written.count(label) > 1 for column, label in closing.values())
    is_plain = any(UNMISTAKABLE.fullmatch(label) for _, label in closing.values())
    return list(closing) if is_plain and not is_setting and len(rows) < n_rows else []


def _fills(row: int, expected: Sequence[Column]) -> bool:
    """Whether it has what a design begins with: a value of their kind in the first of these columns."""
    return (
        bool(expected)
        and expected[0].cells[row] is not None
        and not (expected[0].mostly_numbers and row in expected[0].text_rows)
    )


def _unlabelled_total(columns: Sequence[Column], values: NDArray) -> list[int]:
    """The last row, if it alone has an empty first cell and holds the sums or the means of the others."""
    first = columns[0].cells
    if len(first) < 3 or first[-1] is not None or None in first[:-1]:
        return []
    return [len(first) - 1] if _sums_up(values[-1], values[:-1], (np.sum, np.mean), EXACT) else []


def _group_above(row: int, is_design: NDArray) -> slice:
    """The nearest unbroken run of designs above the row."""
    end = row
    while end and not is_design[end - 1]:
        end -= 1
    start = end
    while start and is_design[start - 1]:
        start -= 1
    return slice(start, end)


def _sums_up(row: NDArray, group: NDArray, statistics: Sequence[Callable], tolerance: float) -> bool:
    """Whether each of the row's numbers is such a statistic of its column."""
    checked = 0
    for value, column in zip(row, group.T, strict=True):
        column = column[np.isfinite(column)]
        if np.isnan(value) or len(column) < 2:
            continue
        if not any(np.isclose(value, statistic(column), rtol=tolerance, atol=0) for statistic in statistics):
            return False
        checked += 1
    return checked > 0
