"""The colours, marks and axes that the report's plots share."""

from collections.abc import Sequence
from importlib.resources import files
from typing import Any

from bokeh.events import DoubleTap
from bokeh.models import (
    AdaptiveTicker,
    BoxZoomTool,
    ColumnDataSource,
    CompositeTicker,
    CustomJS,
    CustomJSTickFormatter,
    Range1d,
)
from bokeh.plotting import figure

from pulsegate.host.output.wording import EventSpan

# Blue against orange stays distinct for colour-blind readers. Shape and hatching say the same.
COLOURS = {
    "ink": "#1c2733",
    "muted": "#586574",
    "rule": "#e3e8ee",
    "normal": "#1769aa",
    "not_normal": "#c8500a",
    "track": "#00897b",
    "alarm": "#c62842",
    "unusable": "#66727f",
}
FONT = "system-ui, sans-serif"
NORMAL_MARK: dict[str, Any] = {"marker": "circle", "color": COLOURS["normal"]}
NOT_NORMAL_MARK: dict[str, Any] = {"marker": "triangle", "color": COLOURS["not_normal"]}

_SHORTEST_VIEW_S = 0.2


def script(name: str) -> str:
    """Return the text of one of the page's scripts."""
    return files("pulsegate.host.report").joinpath("assets", name).read_text(encoding="utf-8")


def time_range(duration_s: float, start_s: float = 0.0, end_s: float | None = None) -> Range1d:
    """Return a view that cannot leave the recording. By default it shows all of it."""
    last_s = max(duration_s, _SHORTEST_VIEW_S)
    return Range1d(
        start=start_s,
        end=min(end_s or last_s, last_s),
        bounds=(0, last_s),
        min_interval=_SHORTEST_VIEW_S,
    )


def plain_figure(**options: Any) -> figure:
    """Return a quiet plot that fills its width. Equal margins line up plots above each other."""
    defaults: dict[str, Any] = {
        "sizing_mode": "stretch_width",
        "tools": "",
        "toolbar_location": None,
    }
    margins: dict[str, Any] = {"min_border_left": 46, "min_border_right": 14}
    plot = figure(**defaults | margins | options, outline_line_color=None)
    plot.toolbar.logo = None
    plot.grid.grid_line_color = COLOURS["rule"]
    for axis in plot.axis:
        axis.update(
            axis_line_color=None,
            major_tick_line_color=None,
            minor_tick_line_color=None,
            major_label_standoff=2,
            major_label_text_color=COLOURS["muted"],
            major_label_text_font=FONT,
            axis_label_text_color=COLOURS["muted"],
            axis_label_text_font=FONT,
            axis_label_text_font_size="12px",
            axis_label_text_font_style="normal",
        )
    return plot


def time_figure(x_range: Any, **options: Any) -> figure:
    """Return a plot whose x axis reads like a stopwatch."""
    plot = plain_figure(x_range=x_range, **options)
    ticker = CompositeTicker(
        tickers=[
            AdaptiveTicker(mantissas=[1, 2, 5], max_interval=0.5),
            AdaptiveTicker(
                mantissas=[1, 2, 5, 10, 15, 30], base=60, min_interval=1, max_interval=1800
            ),
            AdaptiveTicker(mantissas=[1, 2, 4], base=60, min_interval=3600),
        ],
        desired_num_ticks=6,
    )
    plot.xaxis.ticker = plot.xgrid.ticker = ticker
    plot.xaxis.formatter = CustomJSTickFormatter(code=script("clock_ticks.js"))
    return plot


def add_zoom(plot: figure, tool: BoxZoomTool) -> None:
    """A drag zooms in, and a double tap goes back."""
    plot.add_tools(tool)
    plot.js_on_event(DoubleTap, CustomJS(code="plot.reset.emit()", args={"plot": plot}))


def event_table(events: Sequence[EventSpan]) -> ColumnDataSource:
    """Return events as columns named after their fields."""
    return ColumnDataSource(
        {name: [getattr(event, name) for event in events] for name in EventSpan._fields}
    )


def shade_events(plot: figure, events: Sequence[EventSpan]) -> None:
    """Tint the time of each alarm and hatch each unusable span."""
    edges: dict[str, Any] = {
        "x0": "start_s",
        "x1": "end_s",
        "line_color": None,
        "level": "underlay",
    }
    alarms = event_table([event for event in events if event.is_alarm])
    plot.vstrip(**edges, source=alarms, fill_color=COLOURS["alarm"], fill_alpha=0.09)
    plot.vstrip(
        **edges,
        source=event_table([event for event in events if not event.is_alarm]),
        fill_color=COLOURS["unusable"],
        fill_alpha=0.1,
        hatch_pattern="/",
        hatch_color=COLOURS["unusable"],
        hatch_alpha=0.25,
    )
