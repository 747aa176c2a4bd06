"""Plots of pymoo results. Each returns its matplotlib axes."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from numpy.typing import ArrayLike
from pymoo.core.result import Result

from .. import checks
from ..core.scored_set import scored_set
from ..kernels.scaling import to_unit_box
from ..problems.yardstick import Yardstick, known_yardstick, pooled_yardstick
from .drawing import colour, draw_boxes, draw_curves, draw_parallel, legend
from .labels import TITLES

Results: TypeAlias = Result | Sequence[Result] | Mapping[str, Result | Sequence[Result]]


def plot_parallel(
    result: Result | ArrayLike,
    *,
    names: Sequence[str] | None = None,
    highlight: Mapping[str, ArrayLike] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Parallel coordinates of a result, or of an array of objectives, each scaled to its own range.

    `names` default to the problem's `objective_names`. `highlight` maps a label to rows, as in
    `{"knee": knee(res.F)}`.
    """
    F = checks.matrix("the result's F", result.F if isinstance(result, Result) else result)
    names = getattr(getattr(result, "problem", None), "objective_names", None) if names is None else names
    if names is not None and len(names) != F.shape[1]:
        raise ValueError(f"names has {len(names)} entries for {F.shape[1]} objectives")
    scaled, ax = to_unit_box(F), _axes(ax)
    draw_parallel(
        ax, scaled, None if names is None else list(map(str, names)), "0.45" if highlight else colour(0)
    )
    marks = [
        ax.plot(scaled[np.atleast_1d(rows)].T, color=colour(i), linewidth=1.2 if np.size(rows) > 1 else 3)[0]
        for i, rows in enumerate((highlight or {}).values())
    ]
    if highlight:
        legend(ax, marks, list(highlight))
    ax.set_yticks([0, 1], ["best", "worst"])
    if F.shape[1] <= 12:  # room for each objective's own range
        for k, column in enumerate(F.T):
            for height, value in ((-0.06, column.min()), (1.05, column.max())):
                ax.text(k, height, f"{value:.3g}", ha="center", va="center", fontsize=8)
        ax.set(xlim=(-0.3, F.shape[1] - 0.7), ylim=(-0.12, 1.11))
    return ax


def plot_boxes(results: Results, *, metric: str = "igd_plus", ax: Axes | None = None) -> Axes:
    """Box plots of "igd_plus", "igd" or "hv" for results on one problem, as `{label: [result, ...]}`."""
    if metric not in ("igd_plus", "igd", "hv"):
        raise ValueError(f"metric must be 'igd_plus', 'igd' or 'hv', not {metric!r}")
    groups, yardstick = _measured(results)
    size = max(len(res.pop) for runs in groups.values() for res in runs)
    samples = {
        label: np.array([yardstick.scores(_front(res), size)[metric] for res in runs])
        for label, runs in groups.items()
    }
    return draw_boxes(_axes(ax), samples, TITLES[metric], log=metric != "hv")


def plot_convergence(results: Results, *, ax: Axes | None = None) -> Axes:
    """IGD+ against evaluations, for results on one problem that were run with `save_history=True`."""
    groups, yardstick = _measured(results)
    if not all(res.history for runs in groups.values() for res in runs):
        raise ValueError("a convergence plot needs the run's history: pass save_history=True to minimize")
    curves = {
        label: [
            ([past.evaluator.n_eval for past in res.history], yardstick.curve(map(_front, res.history)))
            for res in runs
        ]
        for label, runs in groups.items()
    }
    return draw_curves(_axes(ax), curves, TITLES["igd_plus"])


def _measured(results: Any) -> tuple[dict[str, list[Result]], Yardstick]:
    groups: dict[str, list[Result]] = {}
    for label, runs in results.items() if isinstance(results, Mapping) else [(None, results)]:
        for res in runs if isinstance(runs, list | tuple) else [runs]:
            if not isinstance(res, Result):
                raise TypeError(f"expected what minimize returns, not {type(res).__name__}")
            groups.setdefault(type(res.algorithm).__name__ if label is None else str(label), []).append(res)
    everything = [res for runs in groups.values() for res in runs]
    if len({(res.problem.name(), res.problem.n_obj) for res in everything}) != 1:
        raise ValueError("give at least one result, and all on the same problem")
    yardstick = known_yardstick(everything[0].problem) or pooled_yardstick(lambda: map(_front, everything))
    if yardstick is None:
        raise ValueError("no result has a feasible solution, so there is nothing to plot")
    return groups, yardstick


def _front(state: Any) -> Any:
    return scored_set(state.opt, state.pop, len(state.pop)).F


def _axes(ax: Axes | None) -> Axes:
    return pyplot.subplots(figsize=(7, 4), layout="constrained")[1] if ax is None else ax
