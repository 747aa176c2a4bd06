"""Plots of pymoo results. Each returns its matplotlib axes."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from numpy.typing import ArrayLike, NDArray
from pymoo.core.result import Result

from .. import checks
from ..decision.designs import Designs, designs_of
from ..decision.designs.judged import judged_designs
from ..decision.designs.sources import solution_designs
from ..decision.scored_set import scored_set
from ..kernels.scaling import rescale
from ..problem.specification import specification_of
from ..problems.reference_front import ReferenceFront, known_reference_front, pooled_reference_front
from ..storage.journal.reading import Journal
from ..storage.sources import is_path, judged
from .drawing import SMALL_FONT, Curve, draw_boxes, draw_curves, draw_parallel, legend
from .labels import TITLES, colour

Results: TypeAlias = Result | Sequence[Result] | Mapping[str, Result | Sequence[Result]]

MOST_AXES_WITH_RANGES = 12  # with more, the numbers at the ends of the axes overlap
BACKGROUND_GREY = "0.45"  # for the lines behind highlighted ones


def plot_parallel(
    result: Result | Journal | str | os.PathLike | ArrayLike,
    *,
    names: Sequence[str] | None = None,
    highlight: Mapping[str, ArrayLike] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a front as parallel coordinates, with each objective scaled to its own range.

    Better is down. The objectives of a `DesignProblem` are labelled in real units and natural signs, and
    those with `log=True` are drawn on a logarithmic scale.

    Parameters
    ----------
    result
        What `minimize` returns; a journal or its path, whose front is drawn; or an array with a row per
        point and a column per objective.
    names
        The objectives' names. The default is the problem's `objective_names`, or else f1, f2 and so on.
    highlight
        Rows to draw in colour, by their label in the legend, as in `{"knee": knee(res)}`.
    ax
        The matplotlib axes to draw on. The default is a new figure.

    Returns
    -------
    Axes
        The axes that were drawn on.
    """
    designs = _designs(result)
    drawn = designs.front() if designs.in_order else designs
    if len(drawn) == 0:
        raise ValueError("the run found nothing feasible, so there is nothing to plot")
    F = checks.matrix("the result's F", drawn.F)
    n_obj = F.shape[1]
    if names is None:
        own_names = [objective.name for objective in designs.objectives]
        names = own_names if any(own_names) else None
    elif len(names) != n_obj:
        raise ValueError(f"names has {len(names)} entries for {n_obj} objectives")
    else:
        names = [str(name) for name in names]

    ax = _given_or_new(ax)
    best, worst = F.min(axis=0), F.max(axis=0)
    draw_parallel(ax, rescale(F, best, worst), names, BACKGROUND_GREY if highlight else colour(0))
    if highlight:
        _draw_highlights(ax, rescale(designs.F, best, worst), highlight)
    ax.set_yticks([0, 1], ["best", "worst"])
    if n_obj <= MOST_AXES_WITH_RANGES:
        _write_ranges(ax, drawn)
    return ax


def plot_boxes(results: Results, *, metric: str = "igd_plus", ax: Axes | None = None) -> Axes:
    """Draw a box plot of each algorithm's scores on one problem.

    Parameters
    ----------
    results
        What `minimize` returns, as `{label: [result, ...]}`. A plain list is grouped by algorithm.
    metric
        The score: "igd_plus", "igd" or "hv".
    ax
        The matplotlib axes to draw on. The default is a new figure.

    Returns
    -------
    Axes
        The axes that were drawn on.
    """
    if metric not in ("igd_plus", "igd", "hv"):
        raise ValueError(f"metric must be 'igd_plus', 'igd' or 'hv', not {metric!r}")
    groups = _grouped(results)
    reference_front = _common_reference_front(groups)
    pop_size = max(len(res.pop) for runs in groups.values() for res in runs)
    samples = {}
    for label, runs in groups.items():
        samples[label] = np.array([reference_front.scores(_front(res), pop_size)[metric] for res in runs])
    return draw_boxes(_given_or_new(ax), samples, TITLES[metric], log=metric != "hv")


def plot_convergence(results: Results, *, ax: Axes | None = None) -> Axes:
    """Draw IGD+ against evaluations: the median and the quartiles of each algorithm's runs on one problem.

    Parameters
    ----------
    results
        What `minimize` returns with `save_history=True`, as `{label: [result, ...]}`.
        A plain list is grouped by algorithm.
    ax
        The matplotlib axes to draw on. The default is a new figure.

    Returns
    -------
    Axes
        The axes that were drawn on.
    """
    groups = _grouped(results)
    reference_front = _common_reference_front(groups)
    if not all(res.history for runs in groups.values() for res in runs):
        raise ValueError("a convergence plot needs the run's history: pass save_history=True to minimize")
    curves = {label: [_curve(res, reference_front) for res in runs] for label, runs in groups.items()}
    return draw_curves(_given_or_new(ax), curves, TITLES["igd_plus"])


def _designs(source: Any) -> Designs:
    if isinstance(source, Journal) or is_path(source):
        return judged_designs(judged(source))
    problem = getattr(source, "problem", None)
    specification = problem and specification_of(problem)
    if specification and specification.is_named:
        return designs_of(source)
    F = checks.matrix("the result's F", source.F if isinstance(source, Result) else source)
    return solution_designs("the result", None, F, specification)


def _draw_highlights(ax: Axes, scaled: NDArray, highlight: Mapping[str, ArrayLike]) -> None:
    handles = []
    for index, given in enumerate(highlight.values()):
        rows = np.atleast_1d(given)
        width = 1.2 if rows.size > 1 else 3
        lines = ax.plot(scaled[rows].T, color=colour(index), linewidth=width)
        handles.append(lines[0])
    legend(ax, handles, list(highlight))


def _write_ranges(ax: Axes, designs: Designs) -> None:
    """Write each objective's best value below its axis, and its worst above."""
    for k, objective in enumerate(designs.objectives):
        costs = objective.minimised()
        best, worst = objective.numbers[[costs.argmin(), costs.argmax()]]
        scale = " (log)" if objective.log else ""
        ax.text(k, -0.06, f"{best:.3g}", ha="center", va="center", fontsize=SMALL_FONT)
        ax.text(k, 1.05, f"{worst:.3g}{scale}", ha="center", va="center", fontsize=SMALL_FONT)
    last_axis = len(designs.objectives) - 1
    ax.set(xlim=(-0.3, last_axis + 0.3), ylim=(-0.12, 1.11))


def _grouped(results: Any) -> dict[str, list[Result]]:
    """The results by their label or, where they have none, by their algorithm's class."""
    labelled = results if isinstance(results, Mapping) else {None: results}
    groups: dict[str, list[Result]] = {}
    for label, given in labelled.items():
        runs = given if isinstance(given, list | tuple) else [given]
        for res in runs:
            if not isinstance(res, Result):
                raise TypeError(f"expected what minimize returns, not {type(res).__name__}")
            name = type(res.algorithm).__name__ if label is None else str(label)
            groups.setdefault(name, []).append(res)
    return groups


def _common_reference_front(groups: Mapping[str, list[Result]]) -> ReferenceFront:
    """The problem's true front where it is known, or else the best that all the runs found."""
    results = [res for runs in groups.values() for res in runs]
    problems = {(res.problem.name(), res.problem.n_obj) for res in results}
    if len(problems) != 1:
        raise ValueError("give at least one result, and all on the same problem")
    reference_front = known_reference_front(results[0].problem) or pooled_reference_front(
        lambda: map(_front, results)
    )
    if reference_front is None:
        raise ValueError("no result has a feasible solution, so there is nothing to plot")
    return reference_front


def _curve(res: Result, reference_front: ReferenceFront) -> Curve:
    evaluations = [generation.evaluator.n_eval for generation in res.history]
    return evaluations, reference_front.curve(map(_front, res.history))


def _front(state: Any) -> NDArray:
    """The objectives on which a result, or an entry of its history, is scored."""
    return scored_set(state.opt, state.pop, len(state.pop)).F


def _given_or_new(ax: Axes | None) -> Axes:
    if ax is None:
        _, ax = pyplot.subplots(figsize=(7, 4), layout="constrained")
    return ax
