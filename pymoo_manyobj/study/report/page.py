"""Writing a study's CSV files, tables and self-contained HTML report."""

import base64
import html
from collections.abc import Sequence
from importlib import resources

import joblib

from ..storage.store import write_atomically
from ..study import Study
from . import summary
from .figures import pictures
from .text import Table, as_csv, latex_document, markdown, web

DUEL_COLUMNS = ["problem", "n_obj", "metric", "algorithm", "opponent", "p_holm", "effect_size", "outcome"]


def write_report(study: Study, jobs: int | None = 1, headline: str = "", first: Sequence[Table] = ()) -> None:
    """A reproduction puts its own `headline` and tables `first`."""
    tables, headline = [*first, *study._tables()], headline or study.verdict
    notes = summary.caveats(study._outcomes, study._manifest["seeds"])
    columns = list(study.runs[0]) if study.runs else ["problem", "n_obj", "algorithm", "seed"]
    paragraphs = [*map(markdown, [f"Verdict: {headline}", *(f"Note: {note}" for note in notes)])]
    files = {
        "runs.csv": as_csv(columns, (list(run.values()) for run in study.runs)),
        "tests.csv": as_csv(DUEL_COLUMNS, _duels(study)),
        "tables.md": "\n\n".join([*paragraphs, *(table.as_markdown() for table in tables)]) + "\n",
        "tables.tex": latex_document(tables),
    }
    for name, text in files.items():
        write_atomically(study.folder / name, text.encode())
    write_atomically(
        study.folder / "report.html", _page(study, headline, notes, tables, jobs).encode(errors="replace")
    )


def _duels(study: Study) -> list[list]:
    return [
        [*outcome.key, metric, *pair, duel.p, duel.effect, ("tie", "win", "loss")[duel.outcome]]
        for outcome in study._outcomes
        for metric in study._metrics
        if metric != "seconds" and (contest := outcome.contest(metric))
        for pair, duel in contest.duels.items()
    ]


def _page(study: Study, headline: str, notes: list[str], tables: list[Table], jobs: int | None) -> str:
    style = resources.files(__package__).joinpath("report.css").read_text()
    parts = [f"<h1>{web(headline)}</h1>", f'<p class="note">{web(_method(study))}</p>']
    if notes:
        parts.append(f'<ul class="caveats">{"".join(f"<li>{web(note)}</li>" for note in notes)}</ul>')
    parts += [table.as_html() for table in tables]
    n_jobs = min(jobs or joblib.cpu_count(), max(len(study._outcomes) // 2, 1))
    drawn = joblib.Parallel(n_jobs)(
        joblib.delayed(pictures)(outcome, study._metrics) for outcome in study._outcomes
    )
    for outcome, images in zip(study._outcomes, drawn, strict=True):
        parts.append(f"<h2>{web(outcome.title)}</h2>")
        for alt, png in images:
            parts.append(f'<img alt="{alt}" src="data:image/png;base64,{base64.b64encode(png).decode()}">')
        caption = "Parallel coordinates show a sample of all runs. The grey band is the front's range."
        parts.append(f'<p class="note">{caption if images else "No run has a solution to show."}</p>')
    if study.errors:
        parts.append("<h2>Runs that raised</h2>")
    for run in study.errors:
        title = f"{run['algorithm']} on {run['problem']}, {run['n_obj']} objectives, seed {run['seed']}"
        parts.append(
            f"<details><summary>{web(title)}</summary><pre>{html.escape(run['traceback'])}</pre></details>"
        )
    for versions in study._manifest["versions"]:
        parts.append(f'<p class="note">{web(", ".join(f"{name} {v}" for name, v in versions.items()))}</p>')
    head = '<meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>Study</title>'
    opening = ["<!DOCTYPE html>", '<html lang="en">', f"<head>{head}<style>{style}</style></head>", "<body>"]
    return "\n".join([*opening, *parts, "</body></html>", ""])


def _method(study: Study) -> str:
    def span(key: str) -> str:
        values = [outcome.entry[key] for outcome in study._outcomes]
        return f"{min(values):,}" + f" to {max(values):,}" * (max(values) > min(values))

    text = (
        f"{len(study.runs):,} runs with {len(study._manifest['seeds'])} seeds, {span('evaluations')} "
        f"evaluations, {span('pop_size')} individuals, and at most as many points scored. "
    )
    if study._manifest["paper"] in ("tchebycheff", "eda"):
        return text + "Objectives are unscaled; hypervolume is the share of the paper's reference box."
    return text + (
        "Objectives are scaled by the front's range; hypervolume is the share of the box up to 1.1, "
        "and a seeded estimate where it is marked so."
    )
