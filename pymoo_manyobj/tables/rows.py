"""A file's rows and their shape, before it is known which of them are designs."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from .numerals import is_number, stands_for_a_number
from .table import check_size

SAMPLE_ROWS = 200  # the layout is judged from the start of a file


class Row(NamedTuple):
    line: int  # where it begins in the file, from 1
    cells: list[str]  # without the empty ones at the end
    width: int  # with them
    is_comment: bool = False  # then the cells are what follows the comment's sign

    @classmethod
    def trimmed(cls, line: int, cells: list[str], is_comment: bool = False) -> "Row":
        length = len(cells)
        while length and not cells[length - 1]:
            length -= 1
        return cls(line, cells[:length], len(cells), is_comment)

    def cell(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""


def within_limits(rows: Iterable[Row]) -> list[Row]:
    """The rows that are not empty. A table that is too large is refused before it is read to its end."""
    kept = []
    widest = 0
    for row in rows:
        if row.cells:
            kept.append(row)
            widest = max(widest, len(row.cells))
            check_size(len(kept) - SAMPLE_ROWS, widest)  # that many may be titles
    return kept


def usual_length(rows: Iterable[Row]) -> int:
    lengths = Counter(len(row.cells) for row in rows)
    return max(lengths, key=lambda length: (lengths[length], length), default=0)


class Shape:
    """Which columns hold numbers, judged by the majority of the first rows."""

    def __init__(self, rows: list[Row]) -> None:
        numbers: Counter[int] = Counter()
        texts: Counter[int] = Counter()
        sample = [row for row in rows if not row.is_comment][:SAMPLE_ROWS]
        with_numbers = [row for row in sample if any(map(is_number, row.cells))]
        for row in with_numbers:
            for column, cell in enumerate(row.cells):
                if is_number(cell):
                    numbers[column] += 1
                elif not _is_blank(cell):
                    texts[column] += 1
        self.numeric = [column for column, count in numbers.items() if count >= texts[column]]
        self.usual_length = usual_length(with_numbers or sample)

    def numeric_cells(self, row: Row) -> list[str]:
        """The row's cells in the columns of numbers, without gaps and failures."""
        return [cell for cell in map(row.cell, self.numeric) if not _is_blank(cell)]

    def has_number(self, row: Row) -> bool:
        return any(is_number(row.cell(column)) for column in self.numeric)

    def is_design(self, row: Row) -> bool:
        return self._is_full(row) and all(map(is_number, self.numeric_cells(row)))

    def is_header(self, row: Row) -> bool:
        return self._is_full(row) and not self.has_number(row)

    def from_first_number(self, rows: list[Row]) -> list[Row]:
        places = (place for place, row in enumerate(rows) if self.has_number(row) and not row.is_comment)
        return rows[next(places, 0) :]

    def _is_full(self, row: Row) -> bool:
        is_lone = len(row.cells) == 1 < self.usual_length
        return not is_lone and 2 * len(self.numeric_cells(row)) > len(self.numeric)


def _is_blank(cell: str) -> bool:
    return stands_for_a_number(cell) and cell.lower() not in ("error", "timeout")  # which are also headings
