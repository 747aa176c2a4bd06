"""Writing a study's report into its folder: CSV files, tables, figures and pages."""

import contextlib
import functools
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ...execution.supervised.worker import Failure
from ...execution.workers import count_cores, in_parallel
from ...progress_bar import progress_bar
from ...tables import csv_text
from ..scoring.analysis import read_analysis, write_analysis
from ..scoring.outcomes import algorithms_of
from ..scoring.statistics import LOSS, TIE, WIN
from ..storage.record import RunKey
from ..storage.store import file_name, refresh
from ..study import Study
from .caveats import caveats
from .exploring import write_explorer_pages
from .figures import Picture, pictures, rank_picture
from .latex import latex, latex_document, latex_fragment
from .page import Figures, report_page
from .summary import contests_of, friedman_test
from .tables import effect_table, feasibility_table, rank_table, score_table
from .text import Table, markdown

DUEL_COLUMNS = [
    *("problem", "n_obj", "metric", "algorithm", "opponent", "p_holm", "effect_size", "outcome", "p"),
]
OUTCOME_WORDS = {WIN: "win", TIE: "tie", LOSS: "loss"}
INSTANCES_PER_WORKER = 2  # starting one takes about as long as drawing this many


def write_report(
    study: Study, jobs: int | None = 1, headline: str = "", first: Sequence[Table] = (), progress: bool = True
) -> None:
    """A reproduction has its own `headline`. The tables `first` stand before the usual ones."""
    _remove_dropped_indicators(study)
    write_analysis(study._store, study._analysis, study.runs)
    headline = headline or study.verdict
    notes = caveats(study._outcomes, study._manifest["seeds"])
    algorithms = algorithms_of(study._manifest["instances"])
    named = list(_tables(study, algorithms))
    sections = [*((table, {}) for table in first), *((table, figures) for _, table, figures in named)]
    tables = [table for table, _ in sections]

    columns = list(study.runs[0]) if study.runs else RunKey._fields
    _write(study, "runs.csv", csv_text(columns, (run.values() for run in study.runs)))
    _write(study, "tests.csv", csv_text(DUEL_COLUMNS, _duel_rows(study)))
    _write(study, "tables.md", _markdown_document(headline, notes, tables))
    _write(study, "tables.tex", latex_document(tables))
    for name, table, _ in named:
        _write_fragment(study, name, table)
    _write(study, "methods.txt", study.methods() + "\n")
    _write(study, "methods.tex", latex(study.methods()) + "\n")

    instances = _instance_figures(study, algorithms, jobs, progress)
    for figures in [*(figures for _, figures in sections), *instances]:
        for address, picture in figures.items():
            refresh(study.folder / address, picture.pdf)
    links = write_explorer_pages(study._store, study._outcomes, study._metrics[0])
    _write(study, "report.html", report_page(study, headline, notes, sections, instances, links))


def write_early_tables(study: Study, at: float) -> list[Table]:
    """The score tables at a smaller budget, which are also written as fragments beside the others."""
    outcomes = study._read_again(at, progress=True)
    budget = f"{at:,} evaluations" if isinstance(at, int) else f"{100 * at:g} % of the budget"
    tables = []
    for metric in study._metrics:
        if metric != "seconds" and contests_of(outcomes, metric):
            table = score_table(outcomes, metric)
            table.title += f", after {budget}"
            _write_fragment(study, f"{_stem(metric)}-at-{at}", table)
            tables.append(table)
    return tables


def _tables(study: Study, algorithms: list[str]) -> Iterator[tuple[str, Table, Figures]]:
    """Each with the name of its fragment, and the figure that goes with it."""
    outcomes = study._outcomes
    metrics = [metric for metric in study._metrics if contests_of(outcomes, metric)]
    for metric in metrics:
        yield _stem(metric), score_table(outcomes, metric), {}
        if metric != "seconds":
            name, figures = f"{_stem(metric)}-ranks", {}
            if friedman := friedman_test(outcomes, metric):
                title = study._analysis.indicator(metric).title
                figures[f"figures/{name}.pdf"] = rank_picture(friedman, title, algorithms)
            yield name, rank_table(outcomes, metric), figures
    if metrics:
        yield "effect-sizes", effect_table(outcomes, metrics[0]), {}
    if (feasibility := feasibility_table(outcomes)).rows:
        yield "feasible-runs", feasibility, {}


def _instance_figures(study: Study, algorithms: list[str], jobs: int | None, progress: bool) -> list[Figures]:
    drawings = [functools.partial(pictures, each, study._metrics, algorithms) for each in study._outcomes]
    n_workers = min(jobs or count_cores(), len(drawings) // INSTANCES_PER_WORKER)
    results: Iterable[tuple[int, Any]] = in_parallel(drawings, n_workers) if n_workers > 1 else ()
    drawn: dict[int, list[Picture]] = {}
    with progress_bar("figures", len(drawings), progress) as tick:
        for place, result in results:
            if not isinstance(result, Failure):
                drawn[place] = result
                tick()
        for place, draw in enumerate(drawings):
            if place not in drawn:
                drawn[place] = draw()
                tick()
    return [
        {f"figures/{file_name(*outcome.key)}-{picture.kind}.pdf": picture for picture in drawn[place]}
        for place, outcome in enumerate(study._outcomes)
    ]


def _remove_dropped_indicators(study: Study) -> None:
    """Their files would no longer follow the runs and the baseline."""
    before = read_analysis(study._store).metrics or study._manifest["metrics"]
    for stem in (_stem(metric) for metric in before if metric not in study._metrics):
        for name in (f"tables/{stem}.tex", f"tables/{stem}-ranks.tex", f"figures/{stem}-ranks.pdf"):
            with contextlib.suppress(OSError):
                (study.folder / name).unlink()


def _stem(metric: str) -> str:
    """The indicator's name, where that is fit for a file and a LaTeX label."""
    return metric if re.fullmatch("[a-z0-9_]{1,40}", metric) else file_name(metric)


def _write(study: Study, name: str, text: str) -> None:
    refresh(study.folder / name, text.encode(errors="replace"))


def _write_fragment(study: Study, name: str, table: Table) -> None:
    _write(study, f"tables/{name}.tex", latex_fragment(table, name))


def _duel_rows(study: Study) -> Iterator[list[Any]]:
    tested = [metric for metric in study._metrics if metric != "seconds"]
    for outcome in study._outcomes:
        for metric in tested:
            if contest := outcome.contest(metric):
                for pair, duel in contest.duels.items():
                    word = OUTCOME_WORDS[duel.outcome]
                    yield [*outcome.key, metric, *pair, duel.p_holm, duel.effect, word, duel.p]


def _markdown_document(headline: str, notes: list[str], tables: list[Table]) -> str:
    paragraphs = [markdown(f"Verdict: {headline}")]
    paragraphs += [markdown(f"Note: {note}") for note in notes]
    paragraphs += [table.as_markdown() for table in tables]
    return "\n\n".join(paragraphs) + "\n"
