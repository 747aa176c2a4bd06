"""`explore`, the page of a front for a browser or a notebook."""

import html
import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from pymoo.core.result import Result

from ...decision.designs import Designs, designs_of
from ...decision.designs.sources import as_problem
from ...decision.explain.explanation import Explanation
from ...decision.explain.review import about_conflict
from ...decision.explain.sentences import about_failures
from ...tables import Dialect
from ...tables.wording import listed, setting
from .page import is_own_page, page_html
from .sets import DesignSet, sets_of, with_baseline, with_picks

NOTEBOOK_HEIGHT = 680  # pixels; the page needs 600
# The page may run, print and save a file, but cannot reach into the notebook around it.
NOTEBOOK_PERMISSIONS = "allow-scripts allow-downloads allow-modals"


class Page:
    """What `explore` returns. As the last value of a notebook's cell, it shows the page.

    Attributes
    ----------
    html
        The whole page as text.
    path
        The file that it was written to, or None.
    accounts
        For each source, one line that says what became of its rows.
    explanation
        What `explain` finds, if the page shows that.
    """

    def __init__(
        self,
        text: str,
        path: Path | None,
        summary: str,
        accounts: Sequence[str],
        explanation: Explanation | None,
    ) -> None:
        self.explanation = explanation
        self.accounts = accounts
        self.html = text
        self.path = path
        self._summary = summary

    def __repr__(self) -> str:
        where = "not written to a file" if self.path is None else self.path
        return f"{self._summary}\nPage: {where}"

    def _repr_html_(self) -> str:
        return (
            f'<iframe title="Front explorer" sandbox="{NOTEBOOK_PERMISSIONS}" '
            f'srcdoc="{html.escape(self.html)}" '
            f'style="width: 100%; height: {NOTEBOOK_HEIGHT}px; border: 0"></iframe>'
        )


def explore(
    source: Any,
    path: str | os.PathLike | None = None,
    *,
    problem: Any = None,
    names: Sequence[str] | None = None,
    maximize: Sequence[str | int] | None = None,
    objectives: Sequence[str | int] | None = None,
    title: str | None = None,
    picks: Any = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: int | None = None,
    encoding: str | None = None,
) -> Page:
    """Make a page on which to narrow a front down to a choice, in a browser or a notebook.

    It links parallel coordinates with a brush on each axis, a scatter plot and a sortable table. It is one
    file that needs no network, and holds at most 50,000 designs, 255 objectives, 10,000 columns and 5
    million values. The page of a single journal, or of one source with a `DesignProblem`, also shows what
    `explain` finds.

    Parameters
    ----------
    source
        What `minimize` returns, for any algorithm; an array with a row per design and a column per
        objective; a pair `(X, F)`, as `Study.solutions` returns; a data frame; or the path of a journal or
        of a CSV or .xlsx file of at most 50 MB. A dict of these, `{label: source}`, lays several sets over
        each other.
    path
        The HTML file to write. Without it, nothing is written.
    problem
        The problem of a table, or the path of its TOML file. A `DesignProblem` says which columns are
        objectives, which are maximised, and which rows are feasible. Its result or journal needs none, and is
        judged anew if it gets one.
    names
        The objectives' names. The default is the problem's `objective_names`, or the table's header.
    maximize
        The objectives for which higher is better, by name or by position from 0. Arrays and tables are shown
        as they are. A result, a journal or a pair `(X, F)` holds such an objective negated, as pymoo does,
        and is shown with the sign turned. A `DesignProblem` says so itself.
    objectives
        Which columns of a table or an array are objectives, by name or by position from 0. The default is
        a guess, which the page states: the columns with names such as f1, obj_fn_1 or values_0, or else every
        column of numbers, apart from counters and those with names such as x1, params_rate, g1 or cv.
    title
        The page's heading.
    picks
        Up to 12 designs with which the shortlist starts, by their rows in `to_frame(source)`, as `knee` and
        `select_by_hypervolume` return them. With several sets, it is a dict from a set's label to its rows.
    delimiter
        The character between the cells of a CSV file. This and the next three are needed only where a
        message asks for them.
    decimal
        The decimal mark of a CSV file, "." or ",".
    header
        The line of a CSV file that names its columns, counted from 1, or 0 if it has none.
    encoding
        The encoding of a CSV file that is not in UTF-8, UTF-16 or Windows-1252.

    Returns
    -------
    Page
        It shows in a notebook, and has the page's text as `html` and the file as `path`.
    """
    if not isinstance(path, str | os.PathLike | None):
        raise TypeError(f"path must be a file name, not {type(path).__name__}: give variables as (X, F)")
    target = None if path is None else Path(path)
    check_target(target)
    dialect = Dialect(delimiter, decimal, header, encoding)
    problem = as_problem(problem)
    sets = with_picks(sets_of(source, problem, objectives, maximize, names, dialect), picks)
    first, explanation = sets[0].designs, None
    if len(sets) == 1 and (first.in_order or first.stated):
        is_result = isinstance(source, Result) and source.pop is not None
        everything = designs_of(source, problem=problem, everything=True) if is_result else first
        first = everything.named([each.name for each in first.objectives])
        explanation = Explanation(first) if len(first) else None
        if is_result and len(sets[0].designs) == 0:  # it has no solutions, but its population is still there
            sets = [replace(sets[0], designs=replace(first, in_order=True))]
    sets = [replace(each, designs=_shown(each.designs, each.picks)) for each in sets]
    notes = [f"{each.designs.origin}: {note}" for each in sets for note in each.designs.notes]
    guesses = list(dict.fromkeys(f"Guessed: {each.designs.guess}" for each in sets if each.designs.guess))
    title = _default_title(sets) if title is None else str(title)
    text = page_html(with_baseline(sets), title, notes + guesses + _alarms(first, explanation), explanation)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    if target is not None:
        target.parent.mkdir(parents=True, exist_ok=True)
        unfinished = target.with_name(f".{target.name}.part")  # a browser may be reading the last one
        unfinished.write_bytes(text.encode())
        unfinished.replace(target.resolve())
    return Page(text, target, _summary(sets, guesses), [each.designs.account for each in sets], explanation)


def check_target(target: Path | None) -> None:
    """A slip such as `--out front.csv` must not cost the user their data."""
    if target is None:
        return
    if target.is_dir():
        raise ValueError(f"{target} is a folder: name the page's file, such as {target / 'front.html'}")
    if target.is_file() and target.stat().st_size and not is_own_page(target):
        raise ValueError(
            f"{target} exists and is no page that explore wrote, so it is not overwritten: name another"
        )


def _alarms(designs: Designs, explanation: Explanation | None) -> list[str]:
    """The findings that belong at the top of the page."""
    return (
        []
        if explanation is None
        else [*about_conflict(designs, explanation.relaxations), *about_failures(designs)]
    )


def _shown(designs: Designs, picks: Sequence[int]) -> Designs:
    """Of all that a run has evaluated, its front and the picks. Of anything else, what can be drawn."""
    if designs.in_order:
        best = designs.front()
        if len(designs) and not len(best):
            best = designs.nearest()
            designs = designs.noting("the run found nothing feasible, and these designs come nearest")
        return designs.take(np.flatnonzero(np.isin(designs.rows, [*best.rows, *picks])))
    complete = designs.complete()
    if len(designs) and not len(complete):
        names = listed([objective.name for objective in designs.objectives])
        raise ValueError(
            f"every row of {designs.origin} lacks a finite value of some objective ({names}): "
            f"name the right columns with {setting('objectives')}"
        )
    return complete


def _default_title(sets: Sequence[DesignSet]) -> str:
    return sets[0].label if len(sets) == 1 else f"{len(sets)} sets of designs"


def _summary(sets: Sequence[DesignSet], guesses: Sequence[str]) -> str:
    """What was taken as what, so that a wrong guess is seen at once."""
    objectives = sets[0].designs.objectives
    others = [other.name for each in sets for other in each.designs.others if other.name]
    lines = {
        "Minimised": [objective.name for objective in objectives if not objective.maximized],
        "Maximised": [objective.name for objective in objectives if objective.maximized],
        "Other columns": list(dict.fromkeys(others)),
    }
    n_designs = sum(len(each.designs) for each in sets)
    shown = [f"{caption}: {listed(items, most=20)}" for caption, items in lines.items() if items]
    return "\n".join([f"Designs: {n_designs:,}", *shown, *guesses])
