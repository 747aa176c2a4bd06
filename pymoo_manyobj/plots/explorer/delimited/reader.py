"""From a CSV file to columns of numbers and of text."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .... import checks
from ...labels import short
from ..table import Column, Table, setting
from .decoding import read_text
from .layout import find_layout
from .numerals import TEXT, WHOLE, is_gap, readings
from .splitting import Row, split

DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
CODE = re.compile(r"0\d+|\d{16,}")  # such as 007, or a serial number that a float would round


@dataclass(frozen=True)
class Dialect:
    """How a file is written. What is None is found from the file."""

    delimiter: str | None = None
    decimal: str | None = None
    header: int | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        sign = self.sign
        if sign is not None and (not isinstance(sign, str) or len(sign) != 1 or sign in '"\r\n'):
            raise ValueError(f"delimiter must be one character, 'tab' or 'space', not {self.delimiter!r}")
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"decimal must be '.' or ',', not {self.decimal!r}")
        if self.header is not None:
            checks.whole("header, the header's line or 0 for none,", self.header, 0)

    @property
    def sign(self) -> str | None:
        return DELIMITER_NAMES.get(str(self.delimiter), self.delimiter)


def read_csv(path: Path, dialect: Dialect) -> Table:
    try:
        text = read_text(path, dialect.encoding)
        if not text.strip():
            raise ValueError("it is empty")
        rows, delimiter = split(text, dialect.sign)
        layout = find_layout(rows, dialect.header)
    except ValueError as error:
        raise ValueError(f"cannot read {path}: {error}") from None
    columns = [Cells(name, place, layout.designs) for place, name in enumerate(layout.names)]
    file_mark = _mark_of_file(columns, delimiter)
    return Table(
        str(path), [cells.as_column(dialect.decimal, file_mark) for cells in columns], notes=layout.notes
    )


class Cells:
    """One column's text, and what it tells of the decimal mark."""

    def __init__(self, name: str, place: int, rows: list[Row]) -> None:
        self.name = name
        self.rows = rows
        self.cells = [row.cells[place] if place < len(row.cells) else "" for row in rows]
        self.readings = [readings(cell) for cell in self.cells]
        n_numbers = len(rows) - self.readings.count(TEXT)
        n_texts = len(rows) - n_numbers - sum(map(is_gap, self.cells))
        self.mostly_numbers = n_numbers >= max(n_texts, 1)

        self.marks: dict[str, int] = {}  # for each decimal mark, the first row that can have no other
        self.ambiguous: list[int] = []  # the rows with two different values, such as 1,234
        for row, (point, comma) in enumerate(self.readings):
            if point == comma:
                continue
            if point is None or comma is None:
                self.marks.setdefault("," if point is None else ".", row)
            else:
                self.ambiguous.append(row)

    def as_column(self, given_mark: str | None, file_mark: str | None) -> Column:
        """A column that cannot be read as numbers stays text. That is an error only in an objective."""
        texts = [cell or None for cell in self.cells]
        try:
            numbers = self._numbers(given_mark or self._decimal_mark(file_mark))
        except ValueError as fault:
            return Column(self.name, texts, fault=str(fault), mostly_numbers=self.mostly_numbers)
        is_code = any(map(CODE.fullmatch, self.cells)) and all(map(WHOLE.fullmatch, filter(None, self.cells)))
        return Column(self.name, texts if is_code else numbers, numbers, mostly_numbers=self.mostly_numbers)

    def _decimal_mark(self, file_mark: str | None) -> str:
        if len(self.marks) == 2:
            raise ValueError(
                f"{self._quote(self.marks['.'])} with a decimal point, but {self._quote(self.marks[','])} "
                "with a decimal comma: write them alike"
            )
        if self.marks:
            return next(iter(self.marks))
        if self.ambiguous and file_mark is None:
            row = self.ambiguous[0]
            point, comma = self.readings[row]
            raise ValueError(
                f"{self._quote(row)}, which is {point:g} with a decimal point and {comma:g} with a decimal "
                f"comma: pass {setting('decimal', repr('.'))} or --decimal ','"
            )
        return file_mark or "."

    def _numbers(self, mark: str) -> np.ndarray:
        numbers = []
        for row, (point, comma) in enumerate(self.readings):
            value = point if mark == "." else comma
            if value is None and self.readings[row] != TEXT:
                raise ValueError(f"{self._quote(row)}, which does not fit {setting('decimal', repr(mark))}")
            if value is None and not is_gap(self.cells[row]):
                raise ValueError(
                    f"{self._quote(row)}, which is no number: correct it, or name the objectives without "
                    f"this column in {setting('objectives')}"
                )
            numbers.append(math.nan if value is None else value)
        return np.array(numbers)

    def _quote(self, row: int) -> str:
        return f"line {self.rows[row].line} has {short(self.cells[row])!r}"


def _mark_of_file(columns: list[Cells], delimiter: str) -> str | None:
    """The decimal mark for columns that do not show their own, or None if the others do not settle it."""
    numeric = [cells for cells in columns if cells.mostly_numbers]
    marks = {mark for cells in numeric for mark in cells.marks}
    if len(marks) == 1:
        return marks.pop()
    # Whoever parts the columns with commas, and has none in a number, means 1.234 as the manuals do.
    has_comma = any("," in cells.cells[row] for cells in numeric for row in cells.ambiguous)
    if not marks and delimiter in ", " and not has_comma:
        return "."
    return None
