"""Finding the header and the designs among a file's titles, notes and totals."""

import re
from collections import Counter
from dataclasses import dataclass

from ..table import listed, setting
from .numerals import WHOLE, is_gap, is_number
from .splitting import SAMPLE_ROWS, Row

SUMMARY = re.compile(r"(?:(?:grand |sub)?totals?|sum|mean|average|median):?", re.IGNORECASE)
UNIT = re.compile(r"\[.*\]|\(.*\)|-?")


@dataclass
class Layout:
    names: list[str]  # one for each column, empty where there is none
    designs: list[Row]
    notes: list[str]


class Shape:
    """Which columns hold numbers, judged by the majority of the first rows."""

    def __init__(self, rows: list[Row]) -> None:
        numbers: Counter[int] = Counter()
        texts: Counter[int] = Counter()
        with_numbers = [row for row in rows[:SAMPLE_ROWS] if any(map(is_number, row.cells))]
        for row in with_numbers:
            for column, cell in enumerate(row.cells):
                if is_number(cell):
                    numbers[column] += 1
                elif not is_gap(cell):
                    texts[column] += 1
        self.numeric = [column for column, count in numbers.items() if count >= texts[column]]
        lengths = Counter(len(row.cells) for row in with_numbers)
        self.usual_length = max(lengths, key=lambda length: (lengths[length], length), default=0)

    def numeric_cells(self, row: Row) -> list[str]:
        """The row's cells in the columns of numbers, without gaps."""
        cells = [row.cells[column] for column in self.numeric if column < len(row.cells)]
        return [cell for cell in cells if not is_gap(cell)]

    def has_number(self, row: Row) -> bool:
        return any(map(is_number, self.numeric_cells(row)))

    def is_design(self, row: Row) -> bool:
        return self._is_full(row) and all(map(is_number, self.numeric_cells(row)))

    def is_header(self, row: Row) -> bool:
        return self._is_full(row) and not self.has_number(row)

    def _is_full(self, row: Row) -> bool:
        return len(row.cells) > 1 and 2 * len(self.numeric_cells(row)) > len(self.numeric)


def find_layout(rows: list[Row], header: int | None) -> Layout:
    """`header` is the header's line, 0 if there is none, and None if it has to be found."""
    shape = Shape([row for row in rows if row.line > (header or 0)])
    if not shape.numeric:
        raise ValueError("it has no column of numbers" + (f" below line {header}" if header else ""))
    if header is None:
        names, body = _find_header(rows, shape)
    elif header == 0:
        names, body = [], _from_first_number(rows, shape)
    else:
        names, body = _names_in(_row_at(rows, header)), [row for row in rows if row.line > header]
    designs, notes = _designs_in(body, shape)
    if not designs:
        raise ValueError("it has no row of numbers")
    return Layout(_fitted(names, designs, shape), designs, notes)


def _find_header(rows: list[Row], shape: Shape) -> tuple[list[str], list[Row]]:
    """The names, and the rows below them."""
    first = next((place for place, row in enumerate(rows) if shape.is_design(row)), None)
    if first is None:
        raise ValueError(f"no row is mostly numbers: give the line of the header with {setting('header')}")
    if _counts_columns(rows[first], rows[first + 1 : first + SAMPLE_ROWS]):
        return [], [_without_index(row, rows[first]) for row in rows[first + 1 :]]

    candidates = [place for place in range(first) if shape.is_header(rows[place])]
    if not candidates:
        return [], _body_without_header(rows, shape)

    last = candidates[-1]
    header, body = rows[last], rows[last + 1 :]
    if last - 1 in candidates and rows[last - 1].line == header.line - 1:
        header = _header_of_two(rows[last - 1], header, shape)
    return _names_in(header), body


def _body_without_header(rows: list[Row], shape: Shape) -> list[Row]:
    body = _from_first_number(rows, shape)
    above = rows[: len(rows) - len(body)]
    if above and len(above[-1].cells) > 1:  # a title with a comma, or a header that is too short
        raise _unclear_header(above[-1])
    if not all(map(is_number, shape.numeric_cells(body[0]))):  # a slip, or a column that is named 2030
        raise _unclear_header(body[0])
    return body


def _from_first_number(rows: list[Row], shape: Shape) -> list[Row]:
    first = next(place for place, row in enumerate(rows) if shape.has_number(row))
    return rows[first:]


def _counts_columns(row: Row, below: list[Row]) -> bool:
    """Whether the row is the header 0, 1, 2 that pandas gives to an array."""
    has_index = not row.cells[0]
    cells = row.cells[1:] if has_index else row.cells
    if not below or cells != [str(number) for number in range(len(cells))]:
        return False
    others_are_whole = any(WHOLE.fullmatch(cell) for other in below for cell in other.cells)
    if has_index or (len(cells) > 2 and not others_are_whole):
        return True
    raise _unclear_header(row)  # 0, 1 is also the end of many a front


def _without_index(row: Row, header: Row) -> Row:
    return row if header.cells[0] else Row(row.line, row.cells[1:])


def _names_in(header: Row) -> list[str]:
    first, *others = header.cells
    if first.startswith("# "):  # as numpy.savetxt writes a header
        first = first[2:]
    return [" ".join(name.split()) for name in [first, *others]]


def _header_of_two(upper: Row, lower: Row, shape: Shape) -> Row:
    """Of two rows of text: names above their units, or a title above the names."""
    if all(UNIT.fullmatch(cell) for cell in lower.cells[1:]):
        return upper
    if len(lower.cells) == shape.usual_length and len(upper.cells) != shape.usual_length:
        return lower
    if upper.cells[0] and not lower.cells[0] and 0 not in shape.numeric:  # the designs' names have no unit
        return upper
    raise ValueError(
        f"both line {upper.line} ({listed(upper.cells)}) and line {lower.line} ({listed(lower.cells)}) "
        f"could be the header: give the line of the right one with {setting('header')}"
    )


def _row_at(rows: list[Row], line: int) -> Row:
    for row in rows:
        if row.line == line:
            return row
    raise ValueError(f"line {line} is empty, so it cannot be the header: lines are counted from 1")


def _unclear_header(row: Row) -> ValueError:
    return ValueError(
        f"line {row.line} ({listed(row.cells)}) may or may not be the header: "
        f"pass {setting('header', str(row.line))} if it is, or --header 0 if the file has none"
    )


def _designs_in(body: list[Row], shape: Shape) -> tuple[list[Row], list[str]]:
    """The body without remarks, repeated headers and the totals at its end, and notes that say so."""
    designs: list[Row] = []
    remarks: list[int] = []
    totals: list[int] = []
    for row in body:
        is_comment = row.cells[0].startswith("# ") and not shape.is_design(row)
        if shape.has_number(row) and not is_comment:
            designs.append(row)
        else:
            remarks.append(row.line)
    while len(designs) > 1 and any(map(SUMMARY.fullmatch, designs[-1].cells[:2])):
        totals.insert(0, designs.pop().line)
    notes = []
    if remarks:
        notes.append(f"left out for holding no numbers: line {listed(remarks)}")
    if totals:
        notes.append(f"left out as a total or an average: line {listed(totals)}")
    return designs, notes


def _fitted(names: list[str], designs: list[Row], shape: Shape) -> list[str]:
    """One name for each column. A row that is too long would put its numbers under the wrong names."""
    if names[:1] == ["#"] and len(names) == shape.usual_length + 1:  # numpy.savetxt's header, with spaces
        names = names[1:]
    if names[:1] == [""] and designs[0].cells[0]:  # as pandas and R write their row labels
        names = ["index", *names[1:]]
    width = len(names) or shape.usual_length
    for row in designs:
        if len(row.cells) > width:
            expected = f"the header has {width}" if names else f"most rows have {width}"
            raise ValueError(
                f"line {row.line} has {len(row.cells)} cells, but {expected}. Name every column, and put "
                "quotation marks around a cell that holds the delimiter, such as a decimal comma. "
                f"If the file is right, see {setting('delimiter')} and {setting('header')}"
            )
    return names or [""] * width
