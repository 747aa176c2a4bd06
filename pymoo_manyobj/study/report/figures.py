"""The report's pictures: PNG for its page, and PDF at the width of a paper's text."""

import io
import math
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import matplotlib
import moocore
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ...plots.drawing import Curve, draw_boxes, draw_curves, draw_parallel, legend
from ...plots.labels import colour, numbered_objectives, short
from ..scoring.outcomes import Outcome
from ..scoring.statistics import Friedman
from ..storage.record import Record

DOTS_PER_INCH = 120
STYLE: Any = {"font.size": 8, "pdf.fonttype": 42}  # publishers refuse the default, Type 3 fonts
MOST_OBJECTIVES_IN_HALF = 15  # that can be read in a panel half the page wide
BAND_MARGIN = 0.05  # shown above and below the front's range
ATTAINMENT_MARGIN = 0.08  # shown around the surfaces, as a share of their range
ATTAINMENT_SHARES = {"by at least one run": 0.0, "by half of the runs": 0.5, "by all runs": 1.0}

# In inches
WIDTH = 7.2
HEIGHT = 2.7
PANEL_HEIGHT = 1.0
TITLE_HEIGHT = 0.25
NUMBERS_HEIGHT = 0.3  # below a panel whose objectives are only numbered
NAMES_HEIGHT = 0.95  # below one with slanted names
RANK_ROW_HEIGHT = 0.22
RANK_AXIS_HEIGHT = 0.9


class Picture(NamedTuple):
    kind: str  # ends the name of its file
    description: str
    png: bytes
    pdf: bytes


def pictures(outcome: Outcome, metrics: list[str], algorithms: list[str]) -> list[Picture]:
    """Of one instance. Each of the study's `algorithms` has its place and colour, with runs or without."""
    if not outcome.has_solutions:
        return []
    finished = outcome.finished()
    runs = {name: finished.get(name, []) for name in algorithms}
    drawn = [
        _picture("boxes", "The scores of all runs.", lambda: _boxes(outcome, metrics, algorithms)),
        _picture("convergence", "Median and quartiles during the runs.", lambda: _convergence(outcome, runs)),
    ]
    if outcome.entry["n_obj"] == 2:
        description = "Attainment surfaces. The reference front is grey."
        drawn.append(_picture("attainment", description, lambda: _attainment(outcome, runs)))
    else:
        description = "A sample of the points of all runs. The grey band is the front's range."
        drawn.append(_picture("parallel", description, lambda: _parallel(outcome, runs)))
    return [picture for picture in drawn if picture]


def rank_picture(friedman: Friedman, title: str, algorithms: list[str]) -> Picture:
    description = "A bar joins the algorithms whose mean ranks lie within Nemenyi's critical difference."
    picture = _picture("ranks", description, lambda: _critical_difference(friedman, title, algorithms))
    assert picture
    return picture


def rendered(figure: Figure, kind: str) -> bytes:
    """The same figure always gives the same bytes."""
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        metadata = {"CreationDate": None} if kind == "pdf" else None
        figure.savefig(buffer, format=kind, dpi=DOTS_PER_INCH, metadata=metadata)
    return buffer.getvalue()


def _picture(kind: str, description: str, draw: Callable[[], Figure | None]) -> Picture | None:
    with matplotlib.rc_context(STYLE):
        figure = draw()
        if figure is None:
            return None
        png = rendered(figure, "png")
        figure.set_layout_engine("none")  # laying it out again would take as long as drawing it
        return Picture(kind, description, png, rendered(figure, "pdf"))


def _row_of_axes(n_axes: int, **options: Any) -> tuple[Figure, list[Axes]]:
    figure = Figure((WIDTH, HEIGHT), layout="constrained")
    return figure, list(figure.subplots(1, n_axes, squeeze=False, **options)[0])


def _boxes(outcome: Outcome, metrics: list[str], algorithms: list[str]) -> Figure | None:
    """Of the first indicator and a second: the hypervolume, if the study has it."""
    contests = {metric: contest for metric in metrics if (contest := outcome.contest(metric))}
    if not contests:
        return None
    first, *others = contests
    second = sorted(others, key=lambda metric: metric not in ("corner_knee_igd", "hv"))[:1]
    figure, axes = _row_of_axes(1 + len(second))
    for ax, metric in zip(axes, [first, *second], strict=True):
        samples = {name: contests[metric].samples.get(name, np.empty(0)) for name in algorithms}
        label = short(outcome.analysis.indicator(metric).title)
        draw_boxes(
            ax, samples, f"{label} (estimate)" if outcome.is_estimated(metric) else label, metric != "hv"
        )
        ax.yaxis.label.set_parse_math(False)
    return figure


def _convergence(outcome: Outcome, runs: dict[str, list[Record]]) -> Figure | None:
    no_curve: Curve = ([outcome.budget], [math.inf])  # it keeps an algorithm's place among the colours
    panels = {}
    for label, field in (("Hypervolume", "hv_curve"), ("IGD+", "curve")):
        curves: dict[str, list[Curve]] = {
            name: [(run.evaluations, getattr(run, field)) for run in own if getattr(run, field)]
            for name, own in runs.items()
        }
        if any(curves.values()):
            panels[label] = {name: own or [no_curve] for name, own in curves.items()}
    if not panels:
        return None
    figure, axes = _row_of_axes(len(panels))
    for ax, (label, curves) in zip(axes, panels.items(), strict=True):
        draw_curves(ax, curves, label)
        if label == "Hypervolume":
            ax.set_yscale("linear")
            ax.autoscale(axis="y")
        if ax is not axes[-1]:
            ax.legend_.remove()  # type: ignore[union-attr]
    return figure


def _attainment(outcome: Outcome, runs: dict[str, list[Record]]) -> Figure:
    figure, axes = _row_of_axes(len(ATTAINMENT_SHARES), sharex=True, sharey=True)
    surfaces = [
        [attainment_surface([run.F for run in own], share) for own in runs.values()]
        for share in ATTAINMENT_SHARES.values()
    ]
    front = outcome.reference_front.front if outcome.reference_front else np.empty((0, 2))
    points = np.vstack([front, *(surface for panel in surfaces for surface in panel)])
    margin = ATTAINMENT_MARGIN * np.where(np.ptp(points, axis=0) > 0, np.ptp(points, axis=0), 1)
    low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
    objectives = outcome.objectives
    across, up = (short(name) for name in objectives.names or numbered_objectives(2))
    for ax, title, panel in zip(axes, ATTAINMENT_SHARES, surfaces, strict=True):
        ax.plot(*objectives.measured(front).T, ".", color="0.75", markersize=1)
        lines = []
        for index, surface in enumerate(panel):
            if len(surface):  # its ends run on to the edges
                surface = np.vstack([[surface[0, 0], high[1]], surface, [high[0], surface[-1, 1]]])
            lines += ax.step(*objectives.measured(surface).T, where="post", color=colour(index), linewidth=1)
        ax.set_title(f"Attained {title}")
        ax.title.set_fontsize(STYLE["font.size"])
        ax.set_xlabel(across, parse_math=False)
    if objectives.goals:
        across_scale, up_scale = ("log" if goal.log else "linear" for goal in objectives.goals)
        axes[0].set(xscale=across_scale, yscale=up_scale)
    x_limits, y_limits = np.sort(objectives.measured(np.array([low, high])), axis=0).T
    axes[0].set(xlim=x_limits, ylim=y_limits)
    axes[0].set_ylabel(up, parse_math=False)
    legend(axes[-1], lines, list(runs))
    return figure


def attainment_surface(sets: list[NDArray], share: float) -> NDArray:
    """The corners of the region that this share of the runs dominates. A run without points attains nothing.

    >>> attainment_surface([np.array([[1.0, 3.0]]), np.array([[2.0, 2.0]])], 1.0).tolist()
    [[2.0, 3.0]]
    """
    filled = [F for F in sets if len(F)]
    n_needed = max(math.ceil(share * len(sets)), 1)
    if n_needed > len(filled):
        return np.empty((0, 2))
    labels = np.repeat(np.arange(len(filled)), list(map(len, filled)))
    corners = moocore.eaf(np.vstack(filled), labels, percentiles=[100 * n_needed / len(filled)])[:, :2]
    return corners[np.argsort(corners[:, 0])]


def _parallel(outcome: Outcome, runs: dict[str, list[Record]]) -> Figure:
    names = outcome.objectives.axis_names()
    shown = [(index, name) for index, name in enumerate(runs) if runs[name]]
    figure, panels = _panels(len(shown), outcome.entry["n_obj"], NAMES_HEIGHT if names else NUMBERS_HEIGHT)
    for ax, (index, algorithm) in zip(panels, shown, strict=True):
        F = np.vstack([record.F for record in runs[algorithm]])
        if outcome.reference_front:
            draw_parallel(ax, outcome.reference_front.scale(F), names, colour(index))
            ax.axhspan(0, 1, color="0.94", zorder=0)
        else:
            draw_parallel(ax, F, names, colour(index))
        ax.set_title(short(algorithm), y=1, parse_math=False)
    ends = [end for ax in panels for end in ax.get_ylim()]
    if outcome.reference_front:
        ends += [-BAND_MARGIN, 1 + BAND_MARGIN]
    for ax in panels:  # one scale, so that the algorithms can be compared
        ax.set_ylim(min(ends), max(ends))
    return figure


def _panels(n_panels: int, n_obj: int, label_height: float) -> tuple[Figure, list[Axes]]:
    """A grid with fixed margins. matplotlib's own layout would take longer than the drawing."""
    n_columns = min(n_panels, 2 if n_obj <= MOST_OBJECTIVES_IN_HALF else 1)
    n_rows = math.ceil(n_panels / n_columns)
    height = n_rows * (TITLE_HEIGHT + PANEL_HEIGHT + label_height)
    figure = Figure((WIDTH, height))
    grid = figure.add_gridspec(
        n_rows,
        n_columns,
        left=0.15 if label_height == NAMES_HEIGHT else 0.07,
        right=0.98,
        top=1 - TITLE_HEIGHT / height,
        bottom=label_height / height,
        hspace=(TITLE_HEIGHT + label_height) / PANEL_HEIGHT,
        wspace=0.22,
    )
    return figure, [figure.add_subplot(grid[index]) for index in range(n_panels)]


def _critical_difference(friedman: Friedman, title: str, algorithms: list[str]) -> Figure:
    """Demšar's diagram: the better half is named at the left, and the rest at the right."""
    ranked = sorted(friedman.mean_ranks.items(), key=lambda item: item[1])
    n_ranked, difference = len(ranked), friedman.critical_difference()
    groups = alike_groups([rank for _, rank in ranked], difference)
    n_left = math.ceil(n_ranked / 2)
    first_name = 1 + len(groups) / 2  # rows count downward from the axis, and a bar takes half of one
    n_rows = first_name + n_left
    figure = Figure((WIDTH, RANK_AXIS_HEIGHT + RANK_ROW_HEIGHT * n_rows), layout="constrained")
    ax = figure.add_subplot()
    for place, (name, rank) in enumerate(ranked):
        is_left = place < n_left
        row = first_name + (place if is_left else n_ranked - 1 - place)
        edge = 0.9 if is_left else n_ranked + 0.1
        ax.plot([rank, rank, edge], [0, row, row], color=colour(algorithms.index(name)), clip_on=False)
        label = f" {short(name)} ({rank:.2f}) "
        ax.text(edge, row, label, ha="right" if is_left else "left", va="center", parse_math=False)
    for place, ends in enumerate(groups):
        ax.plot(
            ends, [(place + 1) / 2] * 2, color="black", linewidth=3, solid_capstyle="round", clip_on=False
        )
    ax.set(xlim=(1, n_ranked), ylim=(n_rows - 0.5, 0), xticks=range(1, n_ranked + 1), yticks=[])
    ax.xaxis.tick_top()
    ax.spines[["left", "right", "bottom"]].set_visible(False)
    facts = f"critical difference {difference:.2f}, Friedman's p = {friedman.p:.2g}"
    ax.set_title(f"Mean rank by {short(title)} ({facts})", parse_math=False)
    return figure


def alike_groups(ranks: list[float], difference: float) -> list[tuple[float, float]]:
    """The ends of each longest stretch of ascending ranks that all lie within `difference`.

    >>> alike_groups([1.0, 1.5, 2.2, 4.0], 1.0)
    [(1.0, 1.5), (1.5, 2.2)]
    """
    groups = []
    end_before = 0
    for start, rank in enumerate(ranks):
        end = max(place for place, other in enumerate(ranks) if other - rank < difference)
        if end > max(start, end_before):
            groups.append((rank, ranks[end]))
            end_before = end
    return groups
