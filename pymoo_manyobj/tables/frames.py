"""From a data frame, or a dict of columns, to a table. pandas is never imported."""

import math
import numbers
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .columns import read_columns
from .numerals import Stored
from .table import Column, Table


def is_frame(source: Any) -> bool:
    return hasattr(source, "columns") and hasattr(source, "to_numpy")


def frame_table(origin: str, frame: Any, decimal: str | None) -> Table:
    levels = getattr(getattr(frame, "index", None), "names", ())
    if keys := [name for name in levels if name is not None and name not in frame.columns]:
        in_index = {name: frame.index.get_level_values(name) for name in keys}  # as after `groupby`
        frame = frame.assign(**{str(name): values for name, values in in_index.items()})
    names = list(frame.columns)
    if hasattr(frame, "iloc"):
        columns = [frame.iloc[:, place].tolist() for place in range(len(names))]
    else:
        columns = [list(frame[name]) for name in names]
    if names == list(range(len(names))):  # pandas numbers the columns that nobody has named
        names = [""] * len(names)
    return _table(origin, names, columns, list(getattr(frame, "index", range(len(frame)))), decimal)


def mapping_table(origin: str, source: Mapping, decimal: str | None) -> Table:
    columns = [list(values) for values in source.values()]
    lengths = {len(values) for values in columns}
    if len(lengths) > 1:
        raise ValueError(f"the columns of {origin} differ in length")
    return _table(origin, list(source), columns, range(max(lengths, default=0)), decimal)


def column_of(name: str, values: Any) -> Column:
    """A column of values as they are, in which text is never a number."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "fiu":
        return Column(name, values.tolist(), values.astype(float), values.tolist())
    cells = [None if is_missing(value) else value for value in values]
    floats = [float(value) if _is_number(value) else math.nan for value in values]
    return Column(name, cells, np.array(floats), cells)


def is_missing(value: Any) -> bool:
    if isinstance(value, float | np.floating):
        return math.isnan(value)
    return value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant")


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _table(
    origin: str, names: list[Any], values: list[list[Any]], labels: Sequence[Any], decimal: str | None
) -> Table:
    columns = [column_of(str(name), cells) for name, cells in zip(names, values, strict=True)]
    # One cell that says "failed" makes pandas read a whole column as text.
    with_text = [column for column in columns if any(isinstance(cell, str) for cell in column.cells)]
    texts = [[_as_text(cell) for cell in column.cells] for column in with_text]
    places = [f"row {label}" for label in labels]
    for column, read in zip(with_text, read_columns(texts, places, decimal, usual_mark="."), strict=True):
        column.numbers, column.doubt, column.in_per_cent = read.numbers, read.doubt, read.in_per_cent
        if read.mostly_numbers:
            column.cells = read.cells
    return Table(origin, columns, labels)


def _as_text(cell: Any) -> str:
    if cell is None:
        return ""
    return Stored(cell) if _is_number(cell) else str(cell).strip()
