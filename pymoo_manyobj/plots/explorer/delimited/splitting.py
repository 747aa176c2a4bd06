"""From text to rows of cells, and finding the sign between the cells."""

import contextlib
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ..front import check_size
from ..table import setting
from .numerals import is_number

DELIMITERS = ("\t", ";", "|", ",")  # of two that fit equally, the first is the less likely to be an accident
DECLARATION = re.compile(r'"?sep=([^\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)  # Excel's first line

END = "end"  # a line that is added to the text: a quotation that is left open swallows it

# The layout is judged from the start of a file.
SAMPLE_ROWS = 200
SAMPLE_CHARACTERS = 500_000


class Row(NamedTuple):
    line: int  # where it begins in the file, from 1
    cells: list[str]  # without space around each, and without the empty ones at the end


class Fit(NamedTuple):
    """How well a delimiter explains a file. Earlier fields count more."""

    explains_every_digit: bool
    has_header: bool
    share_of_digits: float  # that lie in cells which are numbers


def split(text: str, delimiter: str | None) -> tuple[list[Row], str]:
    """The rows that are not empty, and the delimiter."""
    if declared := DECLARATION.match(text):
        delimiter = delimiter or declared[1]
        text = text[declared.end() :]
    delimiter = delimiter or _find_delimiter(text[:SAMPLE_CHARACTERS])
    rows: list[Row] = []
    widest = 0
    try:
        for row in _rows(f"{text}\n{END}", delimiter):
            rows.append(row)
            widest = max(widest, len(row.cells))
            check_size(len(rows) - SAMPLE_ROWS, widest)  # that many may be titles; the page counts exactly
    except csv.Error:
        where = f"after line {rows[-1].line}" if rows else "in the first row"
        raise ValueError(f"a cell {where} does not end: look for a quotation mark left open") from None
    last = rows.pop()
    if last.cells != [END]:
        raise ValueError(f"line {last.line} opens a quotation mark that is never closed")
    return rows, delimiter


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    line = 1
    for raw in reader:
        cells = [cell.strip() for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(line, cells)
        line = reader.line_num + 1


def _find_delimiter(text: str) -> str:
    fits = {delimiter: fit for delimiter in DELIMITERS if (fit := _fit(_sample(text, delimiter)))}
    best = max(fits, key=fits.__getitem__, default=None)
    # Names hold spaces too, so spaces come last. But in 1,5 2,5 it is the commas that part no columns.
    spaced = _sample(text, " ")
    if best is None and _fit(spaced):
        return " "
    if best == "," and not fits[best].has_header and _holds_only_numbers(spaced):
        return " "
    if best is None:
        raise ValueError(
            "it has no rows of numbers with commas, semicolons, tabs or spaces between them: "
            f"if another sign parts its columns, name it with {setting('delimiter')}"
        )
    return best


def _holds_only_numbers(rows: list[Row]) -> bool:
    """Whether the rows are a table of numbers, below titles without a comma."""
    typical = _typical_rows(rows)
    others = [row for row in rows if row not in typical]
    if any("," in cell for row in others for cell in row.cells):
        return False
    return bool(typical) and all(is_number(cell) for row in typical for cell in row.cells)


def _sample(text: str, delimiter: str) -> list[Row]:
    rows: list[Row] = []
    with contextlib.suppress(csv.Error):  # with a wrong delimiter, a quotation may never end
        rows.extend(itertools.islice(_rows(text, delimiter), SAMPLE_ROWS))
    return rows


def _fit(rows: list[Row]) -> Fit | None:
    """None if the rows are no table of numbers."""
    typical = _typical_rows(rows)
    if not typical:
        return None
    cells = [cell for row in typical for cell in row.cells]
    n_in_numbers = sum(_count_digits(cell) for cell in cells if is_number(cell))
    n_in_file = sum(_count_digits(cell) for row in rows for cell in row.cells if row.line >= typical[0].line)
    above = [row for row in rows if row.line < typical[0].line]
    has_header = bool(above) and len(above[-1].cells) == len(typical[0].cells)
    if 2 * len(typical) < len(rows) - len(above) and not has_header:
        return None  # a stray sign in a title or a name
    return Fit(n_in_numbers == n_in_file, has_header, n_in_numbers / max(n_in_file, 1))


def _typical_rows(rows: list[Row]) -> list[Row]:
    """Of the rows with several cells and a number, those of the most common length."""
    numeric = [row for row in rows if len(row.cells) > 1 and any(map(is_number, row.cells))]
    lengths = Counter(len(row.cells) for row in numeric)
    usual = max(lengths, key=lambda length: (lengths[length], length), default=0)
    return [row for row in numeric if len(row.cells) == usual]


def _count_digits(cell: str) -> int:
    return sum(map(str.isdigit, cell))
