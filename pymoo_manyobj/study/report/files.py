"""Writing a study's report into its folder: CSV files, tables and pages."""

from collections.abc import Iterator, Sequence
from typing import Any

from ..scoring.statistics import LOSS, TIE, WIN
from ..storage.record import RunKey
from ..storage.store import write_atomically
from ..study import Study
from .caveats import caveats
from .exploring import write_explorer_pages
from .page import report_page
from .tables import all_tables
from .text import Table, as_csv, latex_document, markdown

DUEL_COLUMNS = ["problem", "n_obj", "metric", "algorithm", "opponent", "p_holm", "effect_size", "outcome"]
OUTCOME_WORDS = {WIN: "win", TIE: "tie", LOSS: "loss"}


def write_report(study: Study, jobs: int | None = 1, headline: str = "", first: Sequence[Table] = ()) -> None:
    """A reproduction puts its own `headline` and tables `first`."""
    headline = headline or study.verdict
    tables = [*first, *all_tables(study._outcomes, study._metrics)]
    notes = caveats(study._outcomes, study._manifest["seeds"])

    def write(name: str, text: str) -> None:
        write_atomically(study.folder / name, text.encode(errors="replace"))

    columns = list(study.runs[0]) if study.runs else RunKey._fields
    write("runs.csv", as_csv(columns, (list(run.values()) for run in study.runs)))
    write("tests.csv", as_csv(DUEL_COLUMNS, _duel_rows(study)))
    write("tables.md", _markdown_document(headline, notes, tables))
    write("tables.tex", latex_document(tables))
    links = write_explorer_pages(study._store, study._outcomes, study._metrics[0])
    write("report.html", report_page(study, headline, notes, tables, links, jobs))


def _duel_rows(study: Study) -> Iterator[list[Any]]:
    tested = [metric for metric in study._metrics if metric != "seconds"]
    for outcome in study._outcomes:
        for metric in tested:
            if contest := outcome.contest(metric):
                for pair, duel in contest.duels.items():
                    yield [*outcome.key, metric, *pair, duel.p, duel.effect, OUTCOME_WORDS[duel.outcome]]


def _markdown_document(headline: str, notes: list[str], tables: list[Table]) -> str:
    paragraphs = [markdown(f"Verdict: {headline}")]
    paragraphs += [markdown(f"Note: {note}") for note in notes]
    paragraphs += [table.as_markdown() for table in tables]
    return "\n\n".join(paragraphs) + "\n"
