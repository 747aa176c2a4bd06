"""Running a paper's studies, and reporting which of its claims hold."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..plan import read_seeds
from ..report.files import write_early_tables, write_report
from ..report.tables import score_table
from ..report.text import Table, span
from ..running.dispatch import Dispatcher
from ..running.execution import execute
from ..storage.store import MANIFEST, Store
from ..study import Study, stored_analysis
from . import dissertation, eda, tchebycheff
from .claims import Claim, claims_table

PAPERS: dict[str, Any] = {"mopso-gd": dissertation, "tchebycheff": tchebycheff, "eda": eda}
ADDITION = "off-centre"  # the subfolder of a paper's second study


def reproduce(
    name: str, quick: bool, seeds: int | None, out: Path, dispatcher: Dispatcher
) -> tuple[str, list[Study]]:
    """Returns the text for the terminal, and the studies."""
    main, *added = PAPERS[name].plans(quick, None if seeds is None else len(read_seeds(seeds)))
    with Store(out).locked():
        execute(replace(main, paper=name), Store(out), dispatcher, progress=True)
        for plan in added:
            with Store(out / ADDITION).locked():
                execute(plan, Store(out / ADDITION), dispatcher, progress=True)
        return _report(Study(out), dispatcher.n_jobs)


def rewrite_report(folder: Path, choices: dict[str, Any], at: float | None) -> tuple[str, list[Study]]:
    """For any stored study. With `at`, the text is that of its tables at this smaller budget."""
    store = Store(folder)
    is_reproduction = store.read_manifest()["paper"] is not None
    with store.locked():
        analysis = stored_analysis(store, choices)
        if is_reproduction and (analysis.fronts or analysis.points):
            raise ValueError("a reproduction keeps the paper's reference fronts and points")
        main = Study._scored(store, analysis, progress=True)
        early_tables = [] if at is None else write_early_tables(main, at)
        text, studies = _report(main, None, early_tables)
        return "\n\n".join(table.as_text() for table in early_tables) or text, studies


def _report(main: Study, jobs: int | None, early_tables: Sequence[Table] = ()) -> tuple[str, list[Study]]:
    folder = main.folder
    paper = PAPERS.get(main._manifest["paper"])
    if paper is None:
        write_report(main, jobs, first=early_tables)
        return str(main), [main]

    studies = [main]
    claims, figures = paper.findings(main._outcomes)
    tables = [claims_table(claims, paper.SOURCE), *figures]
    if (folder / ADDITION / MANIFEST).exists():
        with Store(folder / ADDITION).locked():
            added = Study(folder / ADDITION)
            write_report(added, jobs)
        studies.append(added)
        tables += [_added_table(added, metric) for metric in ("distance", "hv")]
    headline = _headline(main, claims)
    write_report(main, jobs, headline, [*early_tables, *tables])
    return "\n\n".join([*(table.as_text() for table in tables), headline]), studies


def _headline(study: Study, claims: list[Claim]) -> str:
    tally = Counter(claim.status for claim in claims)
    return (
        f"With {_n_runs(study)} runs on each of {len(study._outcomes)} instances, "
        f"{tally['holds']} of the paper's {len(claims)} claims hold, {tally['holds in part']} in part, "
        f"and we could not reproduce {tally['fails']}."
    )


def _added_table(added: Study, metric: str) -> Table:
    table = score_table(added._outcomes, metric)
    table.title = f"Beyond the paper, with {_n_runs(added)} runs. {table.title}"
    table.note += f" Its own report is {ADDITION}/report.html."
    return table


def _n_runs(study: Study) -> str:
    """Per algorithm and instance, as far as they have finished."""
    counts = [len(runs) for outcome in study._outcomes for runs in outcome.finished().values()]
    return span(counts)
