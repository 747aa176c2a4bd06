"""From cells of text to columns of numbers, with the decimal mark that the cells show."""

import math
import re
from collections.abc import Sequence

import numpy as np

from .numerals import TEXT, WHOLE, is_gap, is_per_cent, readings, stands_for_a_number, unguarded
from .table import Column
from .wording import setting, short

CODE = re.compile(r"0\d+")  # such as 007
LONG_WHOLE = re.compile(r"-?\d{16,400}")  # such as a serial number, which a float would round


def read_columns(
    texts: Sequence[list[str]], places: Sequence[str], decimal: str | None, usual_mark: str | None
) -> list[Column]:
    """Unnamed columns. `places` name the rows, and `usual_mark` is taken where no cell speaks against it."""
    columns = [Cells(cells, places) for cells in texts]
    common_mark = _common_mark(columns, usual_mark)
    return [cells.as_column(decimal, common_mark) for cells in columns]


class Cells:
    """One column's text, and what it tells of the decimal mark."""

    def __init__(self, cells: list[str], places: Sequence[str]) -> None:
        self.cells = cells
        self.places = places
        self.readings = [readings(cell) for cell in cells]
        words = [cell for cell, both in zip(cells, self.readings, strict=True) if both == TEXT]
        n_numbers = len(cells) - len(words)
        n_texts = sum(not stands_for_a_number(word) for word in words)
        self.is_text = n_texts > n_numbers
        self.written = [unguarded(cell) for cell in cells]

        self.marks: dict[str, int] = {}  # for each decimal mark, the first row that can have no other
        self.ambiguous: list[int] = []  # the rows with two different values, such as 1,234
        for row, (point, comma) in enumerate(self.readings):
            if point == comma:
                continue
            if point is None or comma is None:
                self.marks.setdefault("," if point is None else ".", row)
            else:
                self.ambiguous.append(row)

    def as_column(self, given_mark: str | None, common_mark: str | None) -> Column:
        """A column in doubt stays text. That is an error only for a caller who needs its numbers."""
        written = self.written
        texts = [text or None for text in written]
        try:
            numbers = self._numbers(given_mark or self._decimal_mark(common_mark))
        except ValueError as doubt:
            # Which cells are numbers is known, though not their values.
            stand_ins = [math.nan if both == TEXT else 0.0 for both in self.readings]
            return Column("", texts, np.array(stand_ins), written, doubt=str(doubt))
        if self._holds_codes():
            return Column("", texts, np.array(numbers), written)
        cells = list(map(self._cell, self.cells, written, numbers))
        signs = np.array([is_per_cent(cell) for cell in self.cells], dtype=bool) & ~np.isnan(numbers)
        return Column("", cells, np.array(numbers), written, in_per_cent=signs)

    def _cell(self, cell: str, text: str, number: float) -> float | str | None:
        if text != cell:
            return text
        if not math.isnan(number):
            return int(cell) if LONG_WHOLE.fullmatch(cell) else number
        return None if not cell or (is_gap(cell) and not self.is_text) else cell

    def _holds_codes(self) -> bool:
        return any(map(CODE.fullmatch, self.cells)) and all(map(WHOLE.fullmatch, filter(None, self.cells)))

    def _decimal_mark(self, common_mark: str | None) -> str:
        if len(self.marks) == 2:
            raise ValueError(
                f"{self._quote(self.marks['.'])} with a decimal point, but {self._quote(self.marks[','])} "
                "with a decimal comma: write them alike"
            )
        if self.marks:
            return next(iter(self.marks))
        if self.ambiguous and common_mark is None:
            row = self.ambiguous[0]
            point, comma = self.readings[row]
            raise ValueError(
                f"{self._quote(row)}, which is {point:g} with a decimal point and {comma:g} with a decimal "
                f"comma: write it with one more decimal, or pass {setting('decimal', repr('.'))} "
                "or --decimal ','"
            )
        return common_mark or "."

    def _numbers(self, mark: str) -> list[float]:
        numbers = []
        for row, (point, comma) in enumerate(self.readings):
            value = point if mark == "." else comma
            if value is None and self.readings[row] != TEXT:
                raise ValueError(f"{self._quote(row)}, which does not fit {setting('decimal', repr(mark))}")
            numbers.append(math.nan if value is None else value)
        return numbers

    def _quote(self, row: int) -> str:
        return f"{self.places[row]} has {short(self.cells[row])!r}"


def _common_mark(columns: list[Cells], usual_mark: str | None) -> str | None:
    """The decimal mark for columns that do not show their own, or None if the others do not settle it."""
    numeric = [cells for cells in columns if not cells.is_text and cells.written == cells.cells]
    marks = {mark for cells in numeric for mark in cells.marks}
    if len(marks) == 1:
        return marks.pop()
    has_comma = any("," in cells.cells[row] for cells in numeric for row in cells.ambiguous)
    return None if marks or has_comma else usual_mark
