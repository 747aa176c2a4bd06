"""The report's pictures of one instance, as PNG."""

import io
import warnings

import numpy as np
from matplotlib.figure import Figure

from ...plots.drawing import colour, draw_boxes, draw_curves, draw_parallel, short
from ..scoring.outcomes import Outcome
from .summary import TITLES

WIDTH = 12


def pictures(outcome: Outcome, metrics: list[str]) -> list[tuple[str, bytes]]:
    """(description, image) pairs."""
    if not any(outcome.n_points.values()):
        return []
    return [
        ("Box plots and convergence curves", as_png(_scores(outcome, metrics))),
        ("Parallel coordinates of all runs", as_png(_solutions(outcome))),
    ]


def as_png(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format="png", dpi=90)
    return buffer.getvalue()


def _scores(outcome: Outcome, metrics: list[str]) -> Figure:
    second = "corner_knee_igd" if "corner_knee_igd" in metrics else "hv"
    figure = Figure((WIDTH, 3.8), layout="constrained")
    *box_axes, curve_axes = figure.subplots(1, 3, width_ratios=[1, 1, 1.2])
    for ax, metric in zip(box_axes, [metrics[0], second], strict=True):
        if contest := outcome.contest(metric):
            label = TITLES[metric] + " (estimate)" * (metric == "hv" and not outcome.exact)
            draw_boxes(ax, contest.samples, label, log=metric != "hv")
    curves = {
        name: [(run.evaluations, run.curve) for run in runs] for name, runs in outcome.finished().items()
    }
    draw_curves(curve_axes, curves, "IGD+, median and quartiles")
    return figure


def _solutions(outcome: Outcome) -> Figure:
    runs, m, names = outcome.finished(), outcome.key[1], outcome.entry["objective_names"]
    n_columns = min(len(runs), 2 if m > 15 else 3)
    n_rows, height = -(-len(runs) // n_columns), 2.8 if names else 2.0
    figure = Figure((WIDTH, height * n_rows))
    margins = {
        "left": 0.09,
        "right": 0.98,
        "top": 1 - 0.3 / height / n_rows,
        "bottom": (height - 1.7) / height / n_rows,
    }
    grid = figure.add_gridspec(n_rows, n_columns, hspace=(height - 1.35) / 1.35, wspace=0.22, **margins)
    for i, (name, records) in enumerate(runs.items()):
        ax, F = figure.add_subplot(grid[i]), np.vstack([record.F for record in records])
        draw_parallel(ax, outcome.yardstick.scale(F) if outcome.yardstick else F, names, colour(i))
        if outcome.yardstick:
            ax.axhspan(0, 1, color="0.94", zorder=0)
            ax.set_ylim(-0.05, max(1.05, ax.get_ylim()[1]))
        ax.set_title(short(name), fontsize=10, parse_math=False)
        ax.tick_params(axis="y", labelsize=8)
    return figure
