"""A study's report as one HTML page, with its pictures inside."""

import base64
import html
from collections.abc import Iterator
from importlib import resources

from ..study import Study
from .figures import Picture
from .text import Table, web

PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>Study</title>
<style>{style}</style>
</head>
<body>
{body}
</body></html>
"""
NO_SOLUTIONS = '<p class="note">No run has a solution to show.</p>'

Figures = dict[str, Picture]  # by the address of the PDF


def report_page(
    study: Study,
    headline: str,
    notes: list[str],
    tables: list[tuple[Table, Figures]],
    instances: list[Figures],
    links: dict[tuple[str, int], str],
) -> str:
    """`instances` holds the figures of each instance, and `links` the address of its explorer page."""
    parts = [f"<h1>{web(headline)}</h1>"]
    if notes:
        items = "".join(f"<li>{web(note)}</li>" for note in notes)
        parts.append(f'<ul class="caveats">{items}</ul>')
    for table, figures in tables:
        parts += [table.as_html(links), *_figures(figures)]
    for outcome, figures in zip(study._outcomes, instances, strict=True):
        parts.append(f"<h2>{web(outcome.title)}</h2>")
        parts += (
            _instance_section(figures, links.get(outcome.key)) if outcome.has_solutions else [NO_SOLUTIONS]
        )
    parts += _error_section(study)
    parts += ["<h2>Methods</h2>", f"<p>{web(study.methods())}</p>"]
    style = resources.files(__package__).joinpath("report.css").read_text(encoding="utf-8")
    return PAGE.format(style=style, body="\n".join(parts))


def _instance_section(figures: Figures, link: str | None) -> Iterator[str]:
    if link:
        yield f'<p><a href="{link}">Explore the solutions</a> of the median run of each algorithm.</p>'
    else:
        yield _note("The solutions are too many or too large for a page on which to explore them.")
    yield from _figures(figures)


def _figures(figures: Figures) -> Iterator[str]:
    for address, picture in figures.items():
        data = base64.b64encode(picture.png).decode()
        yield f'<img alt="{web(picture.description)}" src="data:image/png;base64,{data}">'
        yield f'<p class="note">{web(picture.description)} <a href="{address}">PDF</a></p>'


def _error_section(study: Study) -> Iterator[str]:
    if study.errors:
        yield "<h2>Runs that raised</h2>"
    for outcome in study._outcomes:
        for record in outcome.records:
            if record.error:
                summary = f"<summary>{web(record.key.title)}</summary>"
                yield f"<details>{summary}<pre>{html.escape(record.error)}</pre></details>"


def _note(text: str) -> str:
    return f'<p class="note">{web(text)}</p>'
