"""What every table becomes, whatever it was read from."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .numerals import is_failure, is_gap, is_pending, stands_for_a_number
from .wording import listed, short

# A larger file takes too long to read, and makes a page that nobody can mail.
MOST_ROWS = 120_000
MOST_ON_A_PAGE = 50_000
MOST_COLUMNS = 10_000
MOST_VALUES = 5_000_000


@dataclass(eq=False)
class Column:
    name: str  # the expected name that its heading matches, or else the heading; empty if there is none
    cells: Sequence[Any]  # a number, text, or None for an empty cell; a data frame's objects stay as they are
    numbers: NDArray[np.float64]  # NaN where a cell is no number; a code such as 007 is text and a number
    written: Sequence[Any]  # the cells before they were read: an option may be called "none" or "10%"
    unit: str = ""
    doubt: str = ""  # why its numbers cannot be read, if the file leaves their decimal mark open
    in_per_cent: NDArray[np.bool_] = field(default_factory=lambda: np.zeros(1, dtype=bool))  # 40% is 0.4

    @cached_property
    def failed(self) -> NDArray[np.bool_]:
        """Which cells say "failed"."""
        return np.array([isinstance(cell, str) and is_failure(cell) for cell in self.cells], dtype=bool)

    @cached_property
    def is_pending(self) -> NDArray[np.bool_]:
        """Which cells say that their number is still to come."""
        return np.array([isinstance(cell, str) and is_pending(cell) for cell in self.cells], dtype=bool)

    def is_empty(self, row: int) -> bool:
        cell = self.cells[row]
        return cell is None or (isinstance(cell, str) and is_gap(cell))

    @cached_property
    def text_rows(self) -> list[int]:
        """The rows whose cell is neither a number, nor a gap, nor a word such as "failed" or "pending"."""
        cells = {row: str(self.cells[row]) for row in np.flatnonzero(np.isnan(self.numbers)).tolist()}
        return [row for row, cell in cells.items() if not stands_for_a_number(cell)]

    @property
    def mostly_numbers(self) -> bool:
        return bool(np.count_nonzero(~np.isnan(self.numbers)) >= max(len(self.text_rows), 1))


@dataclass(eq=False)
class Table:
    """Columns of equal length, with a row for each design.

    >>> from pymoo_manyobj.tables import read_table
    >>> table = read_table({"Gain [dB]": [61.5, "failed", None]}, expected=["gain"])
    >>> table.names, table["gain"].unit, table["gain"].cells
    (['gain'], 'dB', [61.5, 'failed', None])
    >>> table.numbers("gain")
    array([61.5,  nan,  nan])
    >>> table.where(1, "gain")
    'row 1, column gain of the table'
    """

    origin: str  # what messages call it
    columns: list[Column]
    row_labels: Sequence[Any]  # each row's line in its file, from 1, or its label in a data frame's index
    notes: list[str] = field(default_factory=list)  # what was left out, which a caller passes on to the user
    is_file: bool = False

    def __len__(self) -> int:
        return len(self.row_labels)

    def __contains__(self, name: str) -> bool:
        return name in self.names

    def __getitem__(self, name: str) -> Column:
        return {column.name: column for column in reversed(self.columns)}[name]

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def called(self, column: str | Column) -> str:
        """A column as a message names it."""
        column = self._column(column)
        return f"column {short(column.name) or self.columns.index(column) + 1}"

    def where(self, row: int, column: str | Column) -> str:
        """A cell as a message names it. `row` counts the table's rows from 0."""
        return f"{self.place(row)}, {self.called(column)} of {self.origin}"

    def place(self, row: int) -> str:
        return self.places([row])

    def places(self, rows: Iterable[int]) -> str:
        return f"{'line' if self.is_file else 'row'} {listed([self.row_labels[row] for row in rows])}"

    def numbers(self, column: str | Column, known_rows: Container[int] = ()) -> NDArray[np.float64]:
        """A column's numbers, with NaN for a gap or "failed". Other text is an error that names its cell.

        The caller has made sense of the text in the `known_rows`.
        """
        column = self._column(column)
        if column.doubt:
            raise ValueError(f"in {self.called(column)} of {self.origin}, {column.doubt}")
        for row in column.text_rows:
            if row not in known_rows:
                cell = short(str(column.cells[row]))
                cure = (
                    ": save the file from a spreadsheet, which computes formulas" if cell[:1] == "=" else ""
                )
                raise ValueError(f"{self.where(row, column)} has {cell!r}, which is no number{cure}")
        return column.numbers

    def _column(self, column: str | Column) -> Column:
        return self[column] if isinstance(column, str) else column


def check_size(n_rows: int, n_columns: int, most_rows: int = MOST_ROWS) -> None:
    if n_rows > most_rows:
        raise ValueError(
            f"a page may hold at most {MOST_ON_A_PAGE:,} designs, and a table {MOST_ROWS:,}: "
            "give it fewer rows"
        )
    if n_columns > MOST_COLUMNS or n_rows * n_columns > MOST_VALUES:
        raise ValueError(
            f"a table may hold at most {MOST_COLUMNS:,} columns and {MOST_VALUES:,} values: "
            "give it fewer rows or columns"
        )
