"""From an .xlsx file to rows of cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import ParseError

from .numerals import Stored, StoredPerCent
from .rows import Row, within_limits
from .splitting import COMMENT

ZIP_START = b"PK\x03\x04"
MOST_UNPACKED_MEGABYTES = 300  # about what the largest table takes as XML
MERGED_RANGE = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
STALE = re.compile(rb'fullCalcOnLoad="(?:1|true)"')  # its writer has stored 0 for the result of each formula


def read_sheets(data: bytes) -> dict[str, list[Row]]:
    """The rows of each sheet that is neither hidden nor empty, by its title."""
    import openpyxl

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        _check_unpacked_size(archive)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which are not read
            values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
            visible = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"]
            is_stale = STALE.search(archive.read("xl/workbook.xml")) is not None
            sheets = {
                sheet.title: within_limits(
                    _rows(sheet, formulas[sheet.title], _merged(archive, sheet), is_stale)
                )
                for sheet in visible
            }
    except (zipfile.BadZipFile, KeyError, OSError, ParseError):
        raise ValueError(
            "it is a damaged workbook, or a zip archive of another kind: save the table as CSV or .xlsx"
        ) from None
    return {title: rows for title, rows in sheets.items() if rows}


def _check_unpacked_size(archive: zipfile.ZipFile) -> None:
    size = sum(member.file_size for member in archive.infolist())
    if size > MOST_UNPACKED_MEGABYTES * 1_000_000:
        raise ValueError(f"it unpacks to more than {MOST_UNPACKED_MEGABYTES} MB: save fewer rows or columns")


def _merged(archive: zipfile.ZipFile, sheet: Any) -> dict[int, list[tuple[int, int]]]:
    """By its first line, the column and the last line of each merged range, which a read-only sheet hides."""
    from openpyxl.utils import range_boundaries

    merged: dict[int, list[tuple[int, int]]] = {}
    for cells in MERGED_RANGE.findall(archive.read(sheet._worksheet_path)):
        column, first_line, _, last_line = range_boundaries(cells.decode())
        merged.setdefault(first_line, []).append((column - 1, last_line))
    return merged


def _rows(
    values: Any, formulas: Any, merged: dict[int, list[tuple[int, int]]], is_stale: bool
) -> Iterator[Row]:
    values.reset_dimensions()  # some programs state them wrongly
    formulas.reset_dimensions()
    carried: dict[int, tuple[str, int]] = {}  # by column, the text of a merged range and its last line
    for line, pair in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), start=1):
        cells = [_text(cell, formula, is_stale) for cell, formula in zip(*pair, strict=True)]
        for column, (text, last_line) in carried.items() if any(cells) else ():
            if line <= last_line and column < len(cells):
                cells[column] = text
        carried |= {
            column: (cells[column], last) for column, last in merged.get(line, ()) if column < len(cells)
        }
        if cells and (sign := COMMENT.match(cells[0])):
            yield Row.trimmed(line, [cells[0][sign.end() :].strip(), *cells[1:]], is_comment=True)
        else:
            yield Row.trimmed(line, cells)


def _text(cell: Any, formula: Any, is_stale: bool) -> str:
    value = cell.value
    # A formula that no spreadsheet has computed yet must not pass for an empty cell, or for 0.
    if formula.data_type == "f" and cell.data_type == "n" and (value is None or (is_stale and value == 0)):
        return str(formula.value)
    if isinstance(value, int | float) and not isinstance(value, bool):
        return StoredPerCent(value) if cell.number_format.endswith("%") else Stored(value)
    return "" if value is None else str(value).strip()
