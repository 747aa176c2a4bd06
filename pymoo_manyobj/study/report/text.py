"""Tables in each output format. Whatever a user's text holds, it stays text."""

import csv
import html
import io
import numbers
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...plots.labels import printable

LATEX = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "`": r"\`{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "-": "-{}",  # two in a row would become a dash
}
FORMULA_STARTS = ("=", "+", "-", "@")
LONGEST_UNWRAPPED_CELL = 29  # characters

# The width of the LaTeX document's paper, in millimetres
A4_WIDTH = 210
WIDEST_PAPER = 5000  # TeX's lengths end at about 5,758
PAPER_PER_CHARACTER = 2.2
PAPER_MARGINS = 40


class Best(str):
    """A cell to emphasise."""


@dataclass
class Table:
    title: str
    header: list[str]
    rows: list[list[str]] = field(default_factory=list)
    note: str = ""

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

    def as_latex(self) -> str:
        # In braces, a cell that starts with [ or * is not read as part of the line break before it.
        cells = self._rows_as(lambda text: "{" + latex(text) + "}", best=r"\textbf{}")
        header, *rows = [" & ".join(row) + r" \\" for row in cells]
        lines = [
            r"\section*{" + latex(self.title) + "}",
            r"\begin{longtable}[l]{" + "l" * len(self.header) + "}",
            *(r"\hline", header, r"\hline", r"\endhead"),
            *rows,
            r"\hline",
            r"\end{longtable}",
            rf"\noindent {latex(self.note)}",
        ]
        return "\n".join(lines) + "\n"

    def as_html(self) -> str:
        header = "".join(f"<th>{web(cell)}</th>" for cell in self.header)
        rows = ["".join(map(_html_cell, row)) for row in self.rows]
        body = "".join(f"<tr>{row}</tr>\n" for row in [header, *rows])
        note = f'<p class="note">{web(self.note)}</p>' if self.note else ""
        return f'<h2>{web(self.title)}</h2>\n<div class="wide"><table>\n{body}</table></div>{note}'

    def _rows_as(self, escape: Callable[[str], str], best: str) -> list[list[str]]:
        """The header and the rows, escaped. `best` is the template of an emphasised cell."""
        return [
            [best.format(escape(cell)) if isinstance(cell, Best) else escape(cell) for cell in row]
            for row in [self.header, *self.rows]
        ]


def latex_document(tables: Sequence[Table]) -> str:
    """On paper as wide as the widest table needs."""
    n_characters = max((len(line) for table in tables for line in table.aligned_lines()), default=0)
    needed = PAPER_MARGINS + PAPER_PER_CHARACTER * n_characters
    width = min(max(A4_WIDTH, needed), WIDEST_PAPER)
    lines = [
        r"\documentclass{article}",
        rf"\usepackage[paperwidth={width:.0f}mm,paperheight=297mm,margin=15mm]{{geometry}}",
        r"\usepackage{longtable}",
        r"\begin{document}",
        *(table.as_latex() for table in tables),
        r"\end{document}",
    ]
    return "\n".join(lines) + "\n"


def as_csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    for row in [header, *rows]:
        writer.writerow(map(_spreadsheet_cell, row))
    return buffer.getvalue()


def web(text: str) -> str:
    return html.escape(printable(text))


def markdown(text: str) -> str:
    return html.escape(re.sub(r"([\\`*_\[\]|~$#])", r"\\\1", printable(text)), quote=False)


def latex(text: str) -> str:
    return "".join(LATEX.get(sign, sign) if sign.isascii() else _latin(sign) for sign in printable(text))


def _joined(separator: str, *parts: str) -> str:
    return separator.join(part for part in parts if part)


def _html_cell(text: str) -> str:
    classes = []
    if isinstance(text, Best):
        classes.append("best")
    if len(text) <= LONGEST_UNWRAPPED_CELL:
        classes.append("short")
    return f'<td class="{" ".join(classes)}">{web(text)}</td>'


def _latin(sign: str) -> str:
    """Plain pdfLaTeX has only some accented letters, and stops at any other."""
    base_letter = unicodedata.normalize("NFD", sign)[0]
    is_known = sign in "ßæÆøØ" or (sign < "ÿ" and base_letter.isascii())
    return sign if is_known else f"(U+{ord(sign):04X})"


def _spreadsheet_cell(value: Any) -> Any:
    if value is None or isinstance(value, numbers.Real):
        return value
    text = printable(str(value))
    return "'" + text if text.lstrip().startswith(FORMULA_STARTS) else text
