"""The page's Bokeh plots, without data: the scripts in `assets` fill the sources that are named here.

The only text of the user's that goes into a plot is an option's, as a tick: see `OptionAxis.tickText`.
"""

from typing import Any

from bokeh.embed import json_item
from bokeh.models import BoxSelectTool, ColumnDataSource, FixedTicker, LabelSet, Range1d, WheelZoomTool
from bokeh.plotting import figure

from ..labels import colour

INK = "#111111"
AXIS_GREY = "#555555"
LEFT_OUT_GREY = "#c4c4c4"
TICK_SIZE = "11px"
FONT = "sans-serif"  # where Bokeh's Helvetica is missing, Firefox would take a font with serifs


def plots_as_json() -> dict[str, Any]:
    plots = {"parallel": _parallel_plot(), "scatter": _scatter_plot(), "progress": _progress_plot()}
    return {name: json_item(plot) for name, plot in plots.items()}


def _parallel_plot() -> Any:
    """It has no border, so that its axes line up with the headings and the limits of the page."""
    plot = _empty_plot(min_border=0, outline_line_color=None)
    plot.axis.visible = False
    plot.grid.visible = False

    def add_lines(source: ColumnDataSource, **style: Any) -> None:
        plot.multi_line("xs", "ys", source=source, line_join="round", **style)

    left_out = _source("leftOut", "xs", "ys", "alpha")
    add_lines(left_out, line_color=LEFT_OUT_GREY, line_alpha="alpha")
    selected = _source("selected", "xs", "ys", "alpha", "colour", "width")
    add_lines(selected, line_color="colour", line_alpha="alpha", line_width="width")
    corners = _source("corners", "xs", "ys", "alpha")
    add_lines(corners, line_color=INK, line_alpha="alpha", line_dash="dashed")
    knee = _source("knee", "xs", "ys", "alpha")
    add_lines(knee, line_color="white", line_alpha="alpha", line_width=6)
    add_lines(knee, line_color=INK, line_alpha="alpha", line_width=3)
    baseline = _source("baseline", "xs", "ys", "alpha")
    add_lines(baseline, line_color=INK, line_alpha="alpha", line_width=3.5, line_dash="dotted")

    # Bokeh paints the overlay on a canvas of its own, so what is there changes without redrawing every line.
    hovered = _source("hovered", "xs", "ys")
    add_lines(hovered, line_color=INK, line_width=4.5, level="overlay")
    add_lines(hovered, line_color="white", line_width=2, level="overlay")
    picked = _source("picked", "xs", "ys", "x", "y", "colour", "letter")
    add_lines(picked, line_color="white", line_width=6, level="overlay")
    add_lines(picked, line_color="colour", line_width=3.5, level="overlay")
    _add_letters(plot, picked)
    plot.vspan("x", source=_source("axes", "x"), line_color=AXIS_GREY, level="overlay")
    brushes = _source("brushes", "left", "right", "bottom", "top")
    plot.quad(source=brushes, fill_color=INK, fill_alpha=0.2, line_color=INK, line_width=1.5, level="overlay")
    plot.add_layout(_tick_labels(_source("ticks", "x", "y", "text", "align", "offset")))
    return plot


def _add_letters(plot: Any, picked: ColumnDataSource) -> None:
    plot.scatter(source=picked, size=18, fill_color="colour", line_color="white", level="overlay")
    style = {
        "text_font": {"value": FONT},
        "text_font_size": "12px",
        "text_font_style": "bold",
        "text_color": "white",
    }
    plot.text(
        text="letter", source=picked, text_align="center", text_baseline="middle", level="overlay", **style
    )


def _tick_labels(source: ColumnDataSource) -> LabelSet:
    return LabelSet(
        x="x",
        y="y",
        text="text",
        source=source,
        x_offset="offset",
        text_align="align",
        text_baseline="middle",
        text_font={"value": FONT},  # a bare text would name a column
        text_font_size=TICK_SIZE,
        text_color=INK,
        background_fill_color="white",
        background_fill_alpha=0.85,
        level="overlay",
    )


def _scatter_plot() -> Any:
    box = BoxSelectTool(renderers=[], persistent=False, description="Drag a box to limit both axes")
    wheel = WheelZoomTool(visible=False)
    tools = [box, "box_zoom", "pan", "reset", wheel]
    plot = _empty_plot(min_border=6, tools=tools, toolbar_location="right")
    plot.toolbar.update(logo=None, active_drag=box, active_scroll=wheel)
    for axis in plot.axis:
        axis.update(
            ticker=FixedTicker(ticks=[]), major_label_text_font=FONT, major_label_text_font_size=TICK_SIZE
        )
    plot.grid.grid_line_color = "#eeeeee"

    left_out = _source("leftOut", "x", "y", "size", "marker")
    plot.scatter(source=left_out, size="size", marker="marker", fill_color=LEFT_OUT_GREY, line_color=None)
    selected = _source("selected", "x", "y", "size", "marker", "colour")
    plot.scatter(
        source=selected, size="size", marker="marker", fill_color="colour", fill_alpha=0.8, line_color=None
    )
    corners = _source("corners", "x", "y", "alpha")
    plot.scatter(
        source=corners, marker="diamond", size=19, fill_color=None, line_color=INK, line_alpha="alpha"
    )
    knee = _source("knee", "x", "y", "alpha")
    plot.scatter(source=knee, marker="star", size=20, fill_color=INK, fill_alpha="alpha", line_color="white")
    baseline = _source("baseline", "x", "y", "alpha")
    plot.scatter(
        source=baseline, marker="plus", size=18, fill_color=INK, fill_alpha="alpha", line_color="white"
    )
    hovered = _source("hovered", "x", "y")
    plot.scatter(source=hovered, size=11, fill_color="white", line_color=INK, level="overlay")
    _add_letters(plot, _source("picked", "x", "y", "colour", "letter"))
    return plot


def _progress_plot() -> Any:
    plot = figure(
        tools=[],
        toolbar_location=None,
        sizing_mode="stretch_both",
        x_axis_label="evaluations",
        y_axis_label="hypervolume",
    )
    for axis in plot.axis:
        axis.update(
            major_label_text_font=FONT, axis_label_text_font=FONT, axis_label_text_font_style="normal"
        )
    curve = ColumnDataSource({"x": [0, 1], "y": [0, 1]}, name="progress")  # without points it has no ranges
    plot.line(source=curve, line_color=colour(0), line_width=2)
    return plot


def _empty_plot(**style: Any) -> Any:
    options: dict[str, Any] = {
        "x_range": Range1d(0, 1),
        "y_range": Range1d(0, 1),
        "tools": [],
        "toolbar_location": None,
        "sizing_mode": "stretch_both",
        "lod_threshold": None,  # the scripts thin the lines themselves
    }
    return figure(**options | style)


def _source(name: str, *columns: str) -> ColumnDataSource:
    return ColumnDataSource({column: [] for column in columns}, name=name)
