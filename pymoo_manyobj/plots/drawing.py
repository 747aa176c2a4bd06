"""Drawing arrays on matplotlib axes. Labels are never read as mathematics."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import NDArray

from ..kernels.quantiles import quantile
from .labels import printable

PALETTE = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#e69f00",
    "#56b4e9",
    "#000000",
    "#8c564b",
    "#7f3fbf",
    "#808080",
)
DASHES = ("-", "--", ":", "-.")


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def short(label: str, most: int = 40) -> str:
    label = printable(label)
    return label if len(label) <= most else f"{label[: most // 2]}…{label[1 - most // 2 :]}"


def legend(ax: Axes, handles: Sequence[Any], labels: Sequence[str]) -> None:
    # matplotlib would drop labels that start with an underscore.
    box = ax.legend(
        handles, ["x"] * len(labels), loc="upper left", bbox_to_anchor=(1, 1), fontsize=8, frameon=False
    )
    for text, label in zip(box.get_texts(), labels, strict=True):
        text.set(text=short(label), parse_math=False)


def draw_boxes(ax: Axes, samples: Mapping[str, NDArray], label: str, log: bool = True) -> Axes:
    """One box per algorithm. Runs with nothing feasible cannot be drawn, so its label counts them."""
    finite = [values[np.isfinite(values)] for values in samples.values()]
    for i, values in enumerate(finite):
        style = {"color": colour(i)}
        ax.boxplot(
            [values],
            positions=[i],
            widths=0.6,
            manage_ticks=False,
            boxprops=style,
            medianprops=style | {"linewidth": 2},
            flierprops={"markersize": 3},
        )
    lost = [len(values) - len(kept) for values, kept in zip(samples.values(), finite, strict=True)]
    names = [short(name, 24) + f"\n({n} infeasible)" * (n > 0) for name, n in zip(samples, lost, strict=True)]
    ax.set_xticks(range(len(names)), names, rotation=40, ha="right", fontsize=8, parse_math=False)
    ax.set(xlim=(-0.5, len(names) - 0.5), ylabel=label)
    if log:
        _log_scale(ax, np.concatenate(finite))
    return ax


def draw_curves(
    ax: Axes, curves: Mapping[str, Sequence[tuple[Sequence[int], Sequence[float]]]], label: str
) -> Axes:
    """Median and quartiles over each algorithm's runs, given as (evaluations, scores)."""
    lines, drawn = [], []
    for i, runs in enumerate(curves.values()):
        grid = max((evaluations for evaluations, _ in runs), key=len)
        held = np.array(
            [np.array(scores)[np.abs(np.subtract.outer(grid, at)).argmin(axis=1)] for at, scores in runs]
        )
        bands = np.array([[quantile(column, share) for column in held.T] for share in (0.25, 0.5, 0.75)])
        bands[~np.isfinite(bands)] = np.nan
        lines += ax.plot(grid, bands[1], DASHES[i // len(PALETTE) % len(DASHES)], color=colour(i), marker=".")
        ax.fill_between(grid, bands[0], bands[2], color=colour(i), alpha=0.15, linewidth=0)
        drawn.append(bands[~np.isnan(bands)])
    ax.set(xlabel="evaluations", ylabel=label)
    ax.locator_params(axis="x", nbins=5)
    _log_scale(ax, np.concatenate(drawn))
    legend(ax, lines, list(curves))
    return ax


def draw_parallel(ax: Axes, F: NDArray, names: Sequence[str] | None, line_colour: str) -> Axes:
    n, m = F.shape
    segments: Any = np.stack([np.broadcast_to(np.arange(m), F.shape), F], axis=2)
    ax.add_collection(
        LineCollection(segments, colors=line_colour, linewidths=0.7, alpha=min(0.6, max(0.1, 30 / max(n, 1))))
    )
    ax.autoscale_view()
    ticks = range(0, m, -(-m // (25 if names else 13)))
    labels = [short(names[k], 30) if names else f"f{k + 1}" for k in ticks]
    slant: Any = {"rotation": 25, "ha": "right"} if names else {}
    ax.set_xticks(ticks, labels, fontsize=8, parse_math=False, **slant)
    ax.set_xlim(-0.02 * m, m - 1 + 0.02 * m)
    ax.grid(axis="x", color="0.85")
    return ax


def _log_scale(ax: Axes, values: NDArray) -> None:
    """Where the values span more than a decade. Exact zeros get a linear stretch at the bottom."""
    positive = values[values > 0]
    if len(positive) and positive.max() > 10 * values.min():
        if len(positive) == len(values):
            ax.set_yscale("log")
        else:
            ax.set_yscale("symlog", linthresh=max(10 ** np.floor(np.log10(positive.min())), 1e-16))
            ax.set_ylim(bottom=0)
            ax.yaxis.get_major_locator().set_params(numticks=7)  # type: ignore[call-arg]
