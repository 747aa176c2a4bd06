"""Tables in each output format. Whatever a user's text holds, it stays text."""

import csv
import html
import io
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...plots.labels import printable

LATEX = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "`": r"\`{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\texttt{\char34}", "-": "-{}"},
}


class Best(str):
    """A cell to emphasise."""


@dataclass
class Table:
    title: str
    header: list[str]
    rows: list[list[str]] = field(default_factory=list)
    note: str = ""

    def as_text(self) -> str:
        rows = [
            [printable(cell) + " *" * isinstance(cell, Best) for cell in row]
            for row in [self.header, *self.rows]
        ]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return "\n".join(filter(None, [printable(self.title), *lines, printable(self.note)]))

    def as_markdown(self) -> str:
        rows = [
            [f"**{markdown(cell)}**" if isinstance(cell, Best) else markdown(cell) for cell in row]
            for row in [self.header, *self.rows]
        ]
        lines = [f"| {' | '.join(row)} |" for row in [rows[0], ["---"] * len(self.header), *rows[1:]]]
        return "\n\n".join(
            filter(None, [f"## {markdown(self.title)}", "\n".join(lines), markdown(self.note)])
        )

    def as_latex(self) -> str:
        header, *rows = (
            " & ".join(rf"\textbf{{{latex(c)}}}" if isinstance(c, Best) else f"{{{latex(c)}}}" for c in row)
            + r" \\"
            for row in [self.header, *self.rows]
        )
        begin = rf"\begin{{longtable}}[l]{{{'l' * len(self.header)}}}"
        body = [begin, r"\hline", header, r"\hline", r"\endhead", *rows, r"\hline", r"\end{longtable}"]
        return "\n".join([rf"\section*{{{latex(self.title)}}}", *body, rf"\noindent {latex(self.note)}", ""])

    def as_html(self) -> str:
        header = "".join(f"<th>{web(cell)}</th>" for cell in self.header)
        rows = ["".join(_html_cell(c) for c in row) for row in self.rows]
        body = "".join(f"<tr>{row}</tr>\n" for row in [header, *rows])
        note = f'<p class="note">{web(self.note)}</p>' if self.note else ""
        return f'<h2>{web(self.title)}</h2>\n<div class="wide"><table>\n{body}</table></div>{note}'


def latex_document(tables: Sequence[Table]) -> str:
    """On paper as wide as the widest table needs."""
    n_characters = max(
        (len(line) for table in tables for line in table.as_text().splitlines()[1:-1]), default=0
    )
    width = min(max(210, 40 + 2.2 * n_characters), 5000)
    preamble = [
        r"\documentclass{article}",
        rf"\usepackage[paperwidth={width:.0f}mm,paperheight=297mm,margin=15mm]{{geometry}}",
        r"\usepackage{longtable}",
    ]
    return "\n".join([*preamble, r"\begin{document}", *(t.as_latex() for t in tables), r"\end{document}", ""])


def as_csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    for row in [header, *rows]:
        writer.writerow(_spreadsheet_text(cell) if isinstance(cell, str) else cell for cell in row)
    return buffer.getvalue()


def web(text: str) -> str:
    return html.escape(printable(text))


def markdown(text: str) -> str:
    return html.escape(re.sub(r"([\\`*_\[\]|~$#])", r"\\\1", printable(text)), quote=False)


def latex(text: str) -> str:
    return "".join(LATEX.get(sign, sign) if sign.isascii() else _latin(sign) for sign in printable(text))


def _html_cell(text: str) -> str:
    kinds = ["best"] * isinstance(text, Best) + ["short"] * (len(text) < 30)
    return f'<td class="{" ".join(kinds)}">{web(text)}</td>'


def _latin(sign: str) -> str:
    """Plain pdfLaTeX has only some accented letters, and stops at any other."""
    known = sign in "ßæÆøØ" or (sign < "ÿ" and unicodedata.normalize("NFD", sign)[0].isascii())
    return sign if known else f"(U+{ord(sign):04X})"


def _spreadsheet_text(text: str) -> str:
    text = printable(text)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text
