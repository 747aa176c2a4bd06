"""Writing a CSV file that a spreadsheet can open safely, and that `read_table` reads back."""

import csv
import io
import numbers
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from .decoding import read_bytes
from .frames import is_missing
from .numerals import guarded


def write_csv(path: str | os.PathLike, names: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    """Write `csv_text` as UTF-8, with the byte-order mark that Excel needs for more than ASCII."""
    text = csv_text(names, rows)
    Path(path).write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig"))


def csv_text(names: Sequence[str], rows: Iterable[Iterable[Any]]) -> str:
    """Numbers keep all their digits, None and NaN are empty, and text stays text, but for space at its end.

    >>> csv_text(["name", "gain"], [["=A1", -0.25], ["air", None]]).splitlines()
    ['name,gain', "'=A1,-0.25", 'air,']
    """
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(guarded(str(name)) for name in names)
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def is_own_csv(path: Path, names: Sequence[str]) -> bool:
    """Whether a file has just these columns, and is to the byte as `write_csv` would write it."""
    try:
        text = read_bytes(path).decode("utf-8-sig")
        header, *rows = csv.reader(io.StringIO(text, newline=""))
    except (ValueError, csv.Error):
        return False
    again = io.StringIO()
    csv.writer(again).writerows([header, *rows])
    fits = set(header) == {guarded(name) for name in names} and all(len(row) == len(header) for row in rows)
    return fits and again.getvalue() == text


def _cell(value: Any) -> str:
    if is_missing(value):
        return ""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        return guarded(str(value))
    return str(int(value)) if isinstance(value, numbers.Integral) else repr(float(value))
