"""Finding the header, the units and the designs among a file's titles and remarks."""

import re
from collections import Counter
from dataclasses import dataclass

from .header import counts_columns, find_header, share_of_units
from .names import Expected
from .numerals import is_gap, is_number, unguarded
from .rows import SAMPLE_ROWS, Row, Shape
from .wording import setting

SIGN_BEFORE_NAME = re.compile(r"^[#%](?=[^\W\d])")  # as in Dakota's %eval_id
LETTERS = {"variables": "x", "objectives": "f", "constraints": "con"}  # in the order of their columns
COUNT_OF_COLUMNS = re.compile(rf"({'|'.join(LETTERS)}) ?[=:] ?(\d{{1,5}})\b", re.IGNORECASE)


@dataclass
class Layout:
    names: list[str]  # one for each column, empty where there is none
    units: list[str]  # likewise
    designs: list[Row]
    remarks: list[int]  # the lines among the designs that are none


def find_layout(rows: list[Row], line: int | None, expected: Expected, cells_may_shift: bool) -> Layout:
    """`line` is the header's, 0 if there is none, and None if it has to be found.

    `cells_may_shift` where a stray delimiter can put a row's numbers under the wrong names.
    """
    header = find_header(rows, line, expected)
    body = [row for row in rows if header is None or row.line > header.line]
    shape = Shape(body)
    if header is None:
        body = shape.from_first_number(body)
    elif counts_columns(header) and line is None:
        return _numbered_layout(header, body, shape)
    options = expected.options_under(header.cells) if header else {}
    certain = {row.line for row in body if any(row.cell(j).casefold() in options[j] for j in options)}
    has_units = header and body and body[0].line not in certain
    units, body = _units_and_rest(body, shape) if has_units else ([], body)
    designs, remarks = _designs_and_remarks(body, shape, header, certain)

    names = _names_in(header, designs) if header else _names_from_counts(rows, shape.usual_length)
    width = len(names) or shape.usual_length
    if cells_may_shift:
        _check_lengths(designs, header.width if header else width, header)
    width = max([width, *(len(row.cells) for row in designs)])
    return Layout(_padded(names, width), _padded(units, width), designs, remarks)


def _numbered_layout(header: Row, body: list[Row], shape: Shape) -> Layout:
    """An array that pandas saved has no names, and its index is no part of it."""
    designs, remarks = _designs_and_remarks(body, shape, header, certain=set())
    _check_lengths(designs, header.width, header)
    start = 0 if header.cells[0] else 1
    blanks = [""] * (len(header.cells) - start)
    return Layout(blanks, blanks, [row._replace(cells=row.cells[start:]) for row in designs], remarks)


def _units_and_rest(body: list[Row], shape: Shape) -> tuple[list[str], list[Row]]:
    """The row under the header holds units if it has words where numbers belong, or only known units."""
    if shape.has_number(body[0]):
        return [], body
    first = body[0]
    is_lone = sum(map(bool, first.cells)) == 1
    has_words = bool(shape.numeric_cells(first)) and not is_lone and not first.is_comment
    # In a column of words, a word such as "A" or "min" may be an option.
    has_options = any(cell.isalpha() for place, cell in enumerate(first.cells) if place not in shape.numeric)
    is_all_units = share_of_units(first) == 1 and (not has_options or len(body) == 1)
    return (first.cells, body[1:]) if has_words or is_all_units else ([], body)


def _designs_and_remarks(
    body: list[Row], shape: Shape, header: Row | None, certain: set[int]
) -> tuple[list[Row], list[int]]:
    """The `certain` lines hold one of the caller's options, and so are designs."""
    first_cells = Counter(row.cells[0] for row in body)
    designs, remarks = [], []
    for row in body:
        if row.is_comment:
            if shape.is_design(row):  # a design that was taken out, and not a comment in words
                remarks.append(row.line)
        elif row.line not in certain and _is_remark(
            row, shape, header, is_unique=first_cells[row.cells[0]] == 1
        ):
            remarks.append(row.line)
        else:
            designs.append(row)
    return designs, remarks


def _is_remark(row: Row, shape: Shape, header: Row | None, is_unique: bool) -> bool:
    """A design may lack numbers: its variables can all be words, and its results still to come."""
    first = row.cells[0]
    if first.startswith("#") and 0 in shape.numeric and not is_gap(first):
        return True
    if shape.has_number(row):
        return False
    is_footnote = len(row.cells) == 1 < shape.usual_length and is_unique
    repeats_header = header is not None and row.cells == header.cells
    return is_footnote or repeats_header or bool(shape.numeric_cells(row))


def _names_in(header: Row, designs: list[Row]) -> list[str]:
    names = [" ".join(unguarded(cell).split()) for cell in header.cells]
    if names[0] == header.cells[0]:
        names[0] = SIGN_BEFORE_NAME.sub("", names[0])
    if not names[0] and designs and designs[0].cells[0]:  # as pandas and R write their row labels
        names[0] = "index"
    return names


def _names_from_counts(rows: list[Row], width: int) -> list[str]:
    """x1, x2, f1 and so on, where comments such as "Variables = 2" account for every column."""
    comments = " ".join(cell for row in rows[:SAMPLE_ROWS] if row.is_comment for cell in row.cells)
    counts = {kind.lower(): int(count) for kind, count in COUNT_OF_COLUMNS.findall(comments)}
    if not counts.get("variables") or sum(counts.values()) != width:
        return []
    return [f"{letter}{j + 1}" for kind, letter in LETTERS.items() for j in range(counts.get(kind, 0))]


def _check_lengths(designs: list[Row], width: int, header: Row | None) -> None:
    """A row that is too long would put its numbers under the wrong names. A note may stand beside it."""
    n_named = len(header.cells) if header else width
    for row in designs:
        if len(row.cells) > width or any(map(is_number, row.cells[n_named:])):
            expected = f"the header has {n_named}" if header else f"most rows have {width}"
            raise ValueError(
                f"line {row.line} has {len(row.cells)} cells, but {expected}. Name every column, and put "
                "quotation marks around a cell that holds the delimiter, such as a decimal comma. "
                f"If the file is right, see {setting('delimiter')} and {setting('header')}"
            )


def _padded(cells: list[str], width: int) -> list[str]:
    return (cells + [""] * width)[:width]
