"""Drawing arrays on matplotlib axes. Labels are never read as mathematics."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import NDArray

from ..kernels.quantiles import quantile
from .labels import PALETTE, colour, numbered_objectives, short

Curve: TypeAlias = tuple[Sequence[int], Sequence[float]]  # a run's evaluations, and its score at each

DASHES = ("-", "--", ":", "-.")  # they tell curves apart once the colours are used up
SMALL_FONT = 8

# What fits under a plot that is a third of a page wide.
MOST_NAMED_TICKS = 25  # names are slanted, so more of them fit
MOST_NUMBERED_TICKS = 13
LONGEST_AXIS_NAME = 30
LONGEST_BOX_NAME = 24

# Lines fade as they grow in number, so that a bundle shows its density. Chosen by eye.
TOTAL_OPACITY = 30
LEAST_OPACITY, MOST_OPACITY = 0.1, 0.6

LEAST_LOG_VALUE = 1e-16  # a score below this is rounding error


def legend(ax: Axes, handles: Sequence[Any], labels: Sequence[str]) -> None:
    """A legend to the right of the plot."""
    # matplotlib would drop labels that start with an underscore, so they are filled in afterwards.
    placeholders = ["x"] * len(labels)
    box = ax.legend(
        handles, placeholders, loc="upper left", bbox_to_anchor=(1, 1), fontsize=SMALL_FONT, frameon=False
    )
    for text, label in zip(box.get_texts(), labels, strict=True):
        text.set(text=short(label), parse_math=False)


def draw_boxes(ax: Axes, samples: Mapping[str, NDArray], label: str, log: bool = True) -> Axes:
    """One box per algorithm. Runs with nothing feasible cannot be drawn, so its label counts them."""
    captions, drawn = [], []
    for position, (name, scores) in enumerate(samples.items()):
        finite = scores[np.isfinite(scores)]
        _draw_box(ax, position, finite)
        drawn.append(finite)
        caption = short(name, LONGEST_BOX_NAME)
        if len(finite) < len(scores):
            caption += f"\n({len(scores) - len(finite)} infeasible)"
        captions.append(caption)
    positions = range(len(captions))
    ax.set_xticks(positions, captions, rotation=40, ha="right", fontsize=SMALL_FONT, parse_math=False)
    ax.set(xlim=(-0.5, len(captions) - 0.5), ylabel=label)
    if log:
        _use_log_scale_if_wide(ax, np.concatenate(drawn))
    return ax


def draw_curves(ax: Axes, curves: Mapping[str, Sequence[Curve]], label: str) -> Axes:
    """The median and the quartiles over each algorithm's runs."""
    lines, drawn = [], []
    for index, runs in enumerate(curves.values()):
        evaluations, quartiles = _quartile_curves(runs)
        lower, median, upper = quartiles
        dash = DASHES[index // len(PALETTE) % len(DASHES)]
        lines += ax.plot(evaluations, median, dash, color=colour(index), marker=".")
        ax.fill_between(evaluations, lower, upper, color=colour(index), alpha=0.15, linewidth=0)
        drawn.append(quartiles[~np.isnan(quartiles)])
    ax.set(xlabel="evaluations", ylabel=label)
    ax.locator_params(axis="x", nbins=5)
    _use_log_scale_if_wide(ax, np.concatenate(drawn))
    legend(ax, lines, list(curves))
    return ax


def draw_parallel(ax: Axes, F: NDArray, names: Sequence[str] | None, line_colour: str) -> Axes:
    """Parallel coordinates: a line for each row of `F`, which the caller has scaled."""
    n_points, n_obj = F.shape
    positions = np.broadcast_to(np.arange(n_obj), F.shape)
    lines: Any = np.stack([positions, F], axis=2)
    opacity = float(np.clip(TOTAL_OPACITY / max(n_points, 1), LEAST_OPACITY, MOST_OPACITY))
    ax.add_collection(LineCollection(lines, colors=line_colour, linewidths=0.7, alpha=opacity))
    ax.autoscale_view()
    _label_objectives(ax, n_obj, names)
    margin = 0.02 * n_obj
    ax.set_xlim(-margin, n_obj - 1 + margin)
    ax.grid(axis="x", color="0.85")
    return ax


def _draw_box(ax: Axes, position: int, scores: NDArray) -> None:
    ax.boxplot(
        [scores],
        positions=[position],
        widths=0.6,
        manage_ticks=False,
        boxprops={"color": colour(position)},
        medianprops={"color": colour(position), "linewidth": 2},
        flierprops={"markersize": 3},
    )


def _quartile_curves(runs: Sequence[Curve]) -> tuple[Sequence[int], NDArray]:
    """The longest run's evaluations, and the three quartiles at each: NaN where they are not finite."""
    grid = max((evaluations for evaluations, _ in runs), key=len)
    scores_on_grid = []
    for evaluations, scores in runs:
        nearest = np.abs(np.subtract.outer(grid, evaluations)).argmin(axis=1)
        scores_on_grid.append(np.array(scores)[nearest])
    checkpoints = np.array(scores_on_grid).T
    quartiles = np.array([[quantile(each, share) for each in checkpoints] for share in (0.25, 0.5, 0.75)])
    quartiles[~np.isfinite(quartiles)] = np.nan
    return grid, quartiles


def _label_objectives(ax: Axes, n_obj: int, names: Sequence[str] | None) -> None:
    """Label every objective, or every so many where they would overlap."""
    if names:
        ticks = range(0, n_obj, math.ceil(n_obj / MOST_NAMED_TICKS))
        labels = [short(names[k], LONGEST_AXIS_NAME) for k in ticks]
        ax.set_xticks(ticks, labels, fontsize=SMALL_FONT, parse_math=False, rotation=25, ha="right")
    else:
        ticks = range(0, n_obj, math.ceil(n_obj / MOST_NUMBERED_TICKS))
        labels = numbered_objectives(n_obj)[:: ticks.step]
        ax.set_xticks(ticks, labels, fontsize=SMALL_FONT, parse_math=False)


def _use_log_scale_if_wide(ax: Axes, values: NDArray) -> None:
    """Wide means more than a decade. Exact zeros get a linear stretch at the bottom."""
    positive = values[values > 0]
    if len(positive) == 0 or positive.max() <= 10 * values.min():
        return
    if len(positive) == len(values):
        ax.set_yscale("log")
        return
    lowest_decade = 10 ** np.floor(np.log10(positive.min()))
    ax.set_yscale("symlog", linthresh=max(lowest_decade, LEAST_LOG_VALUE))
    ax.set_ylim(bottom=0)
    ax.yaxis.get_major_locator().set_params(numticks=7)  # type: ignore[call-arg]
