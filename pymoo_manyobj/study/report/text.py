"""Tables as plain text, Markdown and HTML. Whatever a user's text holds, it stays text."""

import html
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from ...plots.labels import printable

LONGEST_UNWRAPPED_CELL = 36  # characters


class Best(str):
    """A cell to emphasise."""


class InstanceName(str):
    """A cell that names a problem. A page links it to that instance's explorer."""

    key: tuple[str, int]

    @classmethod
    def of(cls, key: tuple[str, int]) -> "InstanceName":
        name = cls(key[0])
        name.key = key
        return name


@dataclass
class Table:
    title: str
    header: list[str]
    rows: list[list[str]] = field(default_factory=list)
    note: str = ""
    totals: list[list[str]] = field(default_factory=list)  # rows below the others
    n_keys: int = 1  # the columns at the left that name a row

    def as_text(self) -> str:
        return _joined("\n", printable(self.title), *self.aligned_lines(), printable(self.note))

    def aligned_lines(self) -> list[str]:
        rows = self._rows_as(printable, best="{} *")
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]

    def as_markdown(self) -> str:
        header, *rows = self._rows_as(markdown, best="**{}**")
        rule = ["---"] * len(header)
        lines = [f"| {' | '.join(row)} |" for row in [header, rule, *rows]]
        return _joined("\n\n", f"## {markdown(self.title)}", "\n".join(lines), markdown(self.note))

    def as_html(self, links: Mapping[tuple[str, int], str]) -> str:
        header = "".join(f"<th>{web(cell)}</th>" for cell in self.header)
        rows = ["".join(_html_cell(cell, links) for cell in row) for row in [*self.rows, *self.totals]]
        body = "".join(f"<tr>{row}</tr>\n" for row in [header, *rows])
        note = f'<p class="note">{web(self.note)}</p>' if self.note else ""
        return f'<h2>{web(self.title)}</h2>\n<div class="wide"><table>\n{body}</table></div>{note}'

    def _rows_as(self, escape: Callable[[str], str], best: str) -> list[list[str]]:
        """The header and the rows, escaped. `best` is the template of an emphasised cell."""
        return [
            [best.format(escape(cell)) if isinstance(cell, Best) else escape(cell) for cell in row]
            for row in [self.header, *self.rows, *self.totals]
        ]


def web(text: str) -> str:
    return html.escape(printable(text))


def markdown(text: str) -> str:
    return html.escape(re.sub(r"([\\`*_\[\]|~$#])", r"\\\1", printable(text)), quote=False)


def _joined(separator: str, *parts: str) -> str:
    return separator.join(part for part in parts if part)


def _html_cell(text: str, links: Mapping[tuple[str, int], str]) -> str:
    classes = []
    if isinstance(text, Best):
        classes.append("best")
    if len(text) <= LONGEST_UNWRAPPED_CELL:
        classes.append("short")
    content = web(text)
    if isinstance(text, InstanceName) and text.key in links:
        content = f'<a href="{links[text.key]}">{content}</a>'
    return f'<td class="{" ".join(classes)}">{content}</td>'


def span(values: list[int]) -> str:
    """The range of some whole numbers, in words.

    >>> span([3000, 3000]), span([2, 1, 5])
    ('3,000', '1 to 5')
    """
    least, most = min(values, default=0), max(values, default=0)
    return f"{least:,}" if least == most else f"{least:,} to {most:,}"
