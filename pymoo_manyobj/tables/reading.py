"""`read_table`, the one reader of users' tables."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from .columns import read_columns
from .decoding import decode, read_bytes
from .dialect import Dialect
from .frames import frame_table, is_frame, mapping_table
from .header import count_names
from .layout import Layout, find_layout
from .names import Expected, bare_unit, without_cells_unit, without_unit
from .rows import Row
from .splitting import split
from .summaries import summary_rows
from .table import Table
from .wording import listed, setting
from .workbook import ZIP_START, read_sheets


def read_table(
    source: Any,
    expected: Sequence[str] = (),
    dialect: Dialect | None = None,
    options: Mapping[str, Sequence[str]] | None = None,
) -> Table:
    """Read a data frame, a dict of columns, or the path of a CSV, TSV or .xlsx file.

    A file may be in UTF-8, UTF-16 or Windows-1252. It may have titles, comment lines, a row of units, empty
    rows and totals, and write its numbers as any spreadsheet does. Of a workbook, the sheet with the most
    expected names is read, or else the first.

    Parameters
    ----------
    expected
        The names that the caller looks for. They tell which row is the header, and a heading that differs
        from one in letter case, in the signs between words or by a unit beside it gets that name. It is
        for the caller to say which of them must be there.
    dialect
        How a file is written, for where a message asks for it.
    options
        The words that some expected columns may hold. A row with one of them is a design.
    """
    dialect = dialect or Dialect()
    names = Expected(expected, options)
    if isinstance(source, str | os.PathLike):
        try:
            return _file_table(Path(source), names, dialect)
        except ValueError as error:
            raise ValueError(f"cannot read {source}: {error}") from None
    if is_frame(source):
        table = frame_table("the data frame", source, dialect.decimal)
    elif isinstance(source, Mapping):
        table = mapping_table("the table", source, dialect.decimal)
    else:
        raise TypeError(
            f"a table must be a data frame or the path of a CSV or .xlsx file, not {type(source).__name__}"
        )
    _rename(table, names)
    return table


def _file_table(path: Path, expected: Expected, dialect: Dialect) -> Table:
    data = read_bytes(path)
    if data.startswith(ZIP_START):
        rows, notes = _sheet(data, expected, dialect)
        layout = find_layout(rows, dialect.header, expected, cells_may_shift=False)
        usual_mark = None
    else:
        rows, delimiter = split(decode(data, dialect.encoding), dialect.sign, expected)
        layout, notes = find_layout(rows, dialect.header, expected, cells_may_shift=True), []
        # Whoever parts the columns with commas or spaces means 1.234 as the manuals do.
        usual_mark = "." if delimiter in ", " else None

    table = _table(str(path), layout, expected, dialect.decimal, usual_mark)
    summaries = summary_rows(
        table.columns, [column for column in table.columns if column.name in expected.names]
    )
    if summaries:
        lines = [table.row_labels[row] for row in summaries]
        notes.append(f"left out as a total or an average: line {listed(lines)}")
        layout = replace(layout, designs=[row for row in layout.designs if row.line not in lines])
        table = _table(str(path), layout, expected, dialect.decimal, usual_mark)
    if layout.remarks:
        notes.append(f"left out as a remark: line {listed(layout.remarks)}")
    table.notes = notes
    return table


def _sheet(data: bytes, expected: Expected, dialect: Dialect) -> tuple[list[Row], list[str]]:
    """The rows of the sheet to read, and a note if there are others."""
    if dialect.delimiter or dialect.encoding:
        raise ValueError(f"it is a workbook: leave out {setting('delimiter')} and {setting('encoding')}")
    sheets = read_sheets(data)
    if not sheets:
        raise ValueError("it is empty")

    def fitness(title: str) -> tuple[int, bool]:
        is_table = sum(len(row.cells) > 1 for row in sheets[title]) > 1
        return count_names(sheets[title], expected), is_table

    title = max(sheets, key=fitness)
    return sheets[title], [f"of its {len(sheets)} sheets, {title!r} was read"] if len(sheets) > 1 else []


def _table(
    origin: str, layout: Layout, expected: Expected, decimal: str | None, usual_mark: str | None
) -> Table:
    texts = [[row.cell(place) for row in layout.designs] for place in range(len(layout.names))]
    lines = [row.line for row in layout.designs]
    stated = [unit or without_unit(name)[1] for name, unit in zip(layout.names, layout.units, strict=True)]
    bare = list(map(without_cells_unit, texts, map(bare_unit, stated)))
    columns = read_columns(
        [cells for cells, _ in bare], [f"line {line}" for line in lines], decimal, usual_mark
    )
    for column, name, text, (cells, unit) in zip(columns, layout.names, texts, bare, strict=True):
        column.name = name
        if cells != text:
            column.written = text
        column.unit = (
            "" if unit in (name, without_unit(name)[1]) else unit
        )  # a name does not need its unit twice
    table = Table(origin, columns, lines, is_file=True)
    _rename(table, expected)
    return table


def _rename(table: Table, expected: Expected) -> None:
    for place, match in expected.assign(table.names).items():
        column = table.columns[place]
        column.name, column.unit = match.name, column.unit or bare_unit(match.unit)
