"""Finding the row that names a file's columns."""

import re

from .names import Expected, is_unit
from .numerals import WHOLE, is_number
from .rows import SAMPLE_ROWS, Row, Shape
from .wording import listed, setting

# A comment with one of these is a sentence or a title, and names no columns.
PROSE = re.compile(
    r"[=:]|\.$|\b(?:results?|front|pareto|solutions|data|output|log|of|the|by)\b", re.IGNORECASE
)


def find_header(rows: list[Row], line: int | None, expected: Expected) -> Row | None:
    """`line` is the header's, 0 if there is none, and None if it has to be found."""
    if line is not None:
        return _row_at(rows, line) if line else None
    if not count_names(rows, expected):
        return _likely_header(rows)
    return max(
        rows[:SAMPLE_ROWS], key=lambda row: (expected.count_in(row.cells), not row.is_comment, len(row.cells))
    )


def count_names(rows: list[Row], expected: Expected) -> int:
    """The most expected names that one row has."""
    return max((expected.count_in(row.cells) for row in rows[:SAMPLE_ROWS]), default=0) if expected else 0


def counts_columns(row: Row) -> bool:
    """Whether the row reads 0, 1, 2, perhaps after an empty cell."""
    cells = row.cells if row.cells[0] else row.cells[1:]
    return cells == [str(number) for number in range(len(cells))]


def share_of_units(row: Row) -> float:
    cells = [cell for cell in row.cells if cell]
    return sum(map(is_unit, cells)) / len(cells)


def _row_at(rows: list[Row], line: int) -> Row:
    for row in rows:
        if row.line == line:
            return row
    raise ValueError(f"line {line} is empty, so it cannot be the header: lines are counted from 1")


def _likely_header(rows: list[Row]) -> Row | None:
    """The last row of text above the numbers, unless that holds their units."""
    shape = Shape(rows)
    plain = [row for row in rows if not row.is_comment]
    if not shape.numeric:
        return max(plain[:SAMPLE_ROWS] or rows, key=lambda row: len(row.cells))
    first = next((place for place, row in enumerate(plain) if shape.is_design(row)), None)
    if first is None:
        raise ValueError(f"no row is mostly numbers: give the line of the header with {setting('header')}")
    if _is_numbered_header(plain[first], plain[first + 1 : first + SAMPLE_ROWS]):
        return plain[first]

    candidates = [row for row in plain[:first] if shape.is_header(row)]
    if not candidates:
        _check_for_no_header(plain, shape)
        return _commented_header([row for row in rows if row.line < plain[first].line], shape)
    if len(candidates) > 1 and candidates[-2].line == candidates[-1].line - 1:
        return _header_of_two(candidates[-2], candidates[-1], shape)
    return candidates[-1]


def _check_for_no_header(rows: list[Row], shape: Shape) -> None:
    body = shape.from_first_number(rows)
    above = rows[: len(rows) - len(body)]
    if above and len(above[-1].cells) > 1:  # a title with a comma, or a header that is too short
        raise _unclear_header(above[-1])
    if not all(map(is_number, shape.numeric_cells(body[0]))):  # a slip, or a column that is named 2030
        raise _unclear_header(body[0])


def _commented_header(rows: list[Row], shape: Shape) -> Row | None:
    """A comment with a word for each column, as `numpy.savetxt` writes a header."""
    for row in reversed(rows):
        fits = row.is_comment and len(row.cells) == shape.usual_length and shape.is_header(row)
        has_phrases = any(" " in cell for cell in row.cells)  # so no spaces part these cells
        if fits and (has_phrases or not any(map(PROSE.search, row.cells))):
            return row
    return None


def _is_numbered_header(row: Row, below: list[Row]) -> bool:
    """Whether the row is the header that pandas gives to an array."""
    if not below or not counts_columns(row):
        return False
    others_are_whole = any(WHOLE.fullmatch(cell) for other in below for cell in other.cells)
    if not row.cells[0] or (len(row.cells) > 2 and not others_are_whole):
        return True
    raise _unclear_header(row)  # 0, 1 is also the end of many a front


def _header_of_two(upper: Row, lower: Row, shape: Shape) -> Row:
    """Of two rows of text: names above their units, or a title above the names."""
    is_title = len(lower.cells) == shape.usual_length and len(upper.cells) != shape.usual_length
    if share_of_units(lower) > max(share_of_units(upper), 0.5) and len(upper.cells) >= len(lower.cells):
        return upper
    if is_title:
        return lower
    if upper.cells[0] and not lower.cells[0] and 0 not in shape.numeric:  # the designs' names have no unit
        return upper
    raise ValueError(
        f"both line {upper.line} ({listed(upper.cells)}) and line {lower.line} ({listed(lower.cells)}) "
        f"could be the header: give the line of the right one with {setting('header')}"
    )


def _unclear_header(row: Row) -> ValueError:
    return ValueError(
        f"line {row.line} ({listed(row.cells)}) may or may not be the header: "
        f"pass {setting('header', str(row.line))} if it is, or --header 0 if the file has none"
    )
