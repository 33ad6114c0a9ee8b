"""The zoomable trace with its beats, and the ways to move along it.

The page holds the whole trace once. A script hands Bokeh only what the current view needs.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.core.properties import value
from bokeh.document import Document
from bokeh.events import DocumentReady, Tap
from bokeh.models import (
    BasicTickFormatter,
    ColumnDataSource,
    CustomJS,
    HoverTool,
    PanTool,
    Range1d,
    RangeTool,
    WheelZoomTool,
)
from bokeh.plotting import figure

from pulsegate.host.analysis.result import Analysis
from pulsegate.host.output.wording import EventSpan
from pulsegate.host.report import look
from pulsegate.host.report.thinning import BLOCK_POINTS, MISSING_CODE, StoredTrace, thinned_indices

_FIRST_VIEW_S = 10.0
_FIRST_VIEW_THINNED_POINTS = 680
_OVERVIEW_POINTS = 2400


def trace_plot(
    trace: StoredTrace, analysis: Analysis, events: Sequence[EventSpan], document: Document
) -> figure:
    """Plot the signal with a row of beat marks above it, opening at the first beat."""
    first_beat_s = float(analysis.beats[0]) if len(analysis.beats) else 0.0
    width_s = _FIRST_VIEW_S
    if trace.is_thinned:  # From close up, its few points would pass for the shape of the beats.
        width_s = max(width_s, _FIRST_VIEW_THINNED_POINTS * trace.point_step_s)
    start_s = max(0.0, min(first_beat_s // 1 - 1, analysis.duration_s - width_s))
    view = look.time_range(analysis.duration_s, start_s, start_s + width_s)
    pan, zoom = PanTool(dimensions="width"), WheelZoomTool(dimensions="width", maintain_focus=False)
    plot = look.time_figure(
        view,
        y_range=Range1d(start=0, end=1),
        height=300,
        tools=[pan, zoom],
        active_scroll=zoom,
        name="trace",
    )
    plot.yaxis.formatter = BasicTickFormatter(power_limit_high=8)
    plot.extra_y_ranges = {"height": Range1d(start=0, end=1)}
    look.shade_events(plot, events)

    line = ColumnDataSource({"time_s": [], "value": []}, name="shown_trace")
    plot.line("time_s", "value", source=line, color=look.COLOURS["ink"], line_join="round")
    normal, not_normal = (
        ColumnDataSource({"time_s": [], "interval": []}, name=name)
        for name in ("shown_normal", "shown_not_normal")
    )
    row: dict[str, Any] = {"x": "time_s", "y": 0.96, "y_range_name": "height"}
    marks = [
        plot.scatter(**row, source=normal, size=7, **look.NORMAL_MARK),
        plot.scatter(**row, source=not_normal, size=11, **look.NOT_NORMAL_MARK),
    ]
    tooltips = [("Beat at", "@time_s{0.000} s"), ("Interval", "@interval")]
    plot.add_tools(HoverTool(renderers=[*marks], tooltips=tooltips))
    labels = ColumnDataSource({"time_s": [], "label": []}, name="shown_labels")
    plot.text(
        x="time_s",
        y=0.015,
        y_range_name="height",
        text="label",
        source=labels,
        x_offset=5,
        text_font=value(look.FONT),
        text_font_size="12px",
        text_color=look.COLOURS["muted"],
    )

    codes, offsets, steps = trace.packed()
    redraw = CustomJS(
        code=look.script("redraw_trace.js"),
        args={
            "plot": plot,
            "stored": {
                "codes": codes,
                "offsets": offsets,
                "steps": steps,
                "block_points": BLOCK_POINTS,
                "missing_code": MISSING_CODE,
                "point_step_s": trace.point_step_s,
            },
            "beats": {
                "times_s": analysis.beats,
                "intervals_ms": analysis.intervals_ms.astype(np.float32),
                "normal": analysis.beats_normal.astype(np.uint8),
            },
            "events": look.event_table(events),
            "shown": {"line": line, "normal": normal, "not_normal": not_normal, "labels": labels},
        },
    )
    view.js_on_change("start", redraw)
    view.js_on_change("end", redraw)
    document.js_on_event(DocumentReady, redraw)
    return plot


def overview_plot(
    trace: StoredTrace, duration_s: float, events: Sequence[EventSpan], detail: figure
) -> figure:
    """Plot the whole signal small, with a frame that shows and moves the view of ``detail``."""
    kept = thinned_indices(trace.points, _OVERVIEW_POINTS)
    times_s, values = kept * trace.point_step_s, trace.points[kept]
    # Unusable spans and a few spikes may leave the plot, so that they do not flatten the rest.
    is_usable = np.isfinite(values)
    for event in events:
        if not event.is_alarm:
            is_usable &= (times_s < event.start_s) | (times_s > event.end_s)
    low, high = np.nanpercentile(values[is_usable] if is_usable.any() else values, [1, 99])
    margin = 0.15 * (high - low) or 1.0
    plot = look.time_figure(
        look.time_range(duration_s),
        y_range=Range1d(start=low - margin, end=high + margin),
        height=84,
        y_axis_type=None,
        name="overview",
    )
    look.shade_events(plot, events)
    plot.line(times_s, values, color="#9aa7b4", line_join="bevel")
    frame = RangeTool(x_range=detail.x_range)
    blue = look.COLOURS["normal"]
    frame.overlay.update(
        fill_color=blue, fill_alpha=0.2, line_color=blue, line_width=1.5, line_dash="solid"
    )
    plot.add_tools(frame)
    return plot


def add_navigation(detail: figure, maps: Sequence[figure], document: Document) -> None:
    """Let the page's buttons, and a tap on any of ``maps``, move the view of ``detail``."""
    navigate = CustomJS(code=look.script("navigate.js"), args={"view": detail.x_range})
    document.js_on_event(DocumentReady, navigate)
    for plot in maps:
        plot.js_on_event(Tap, navigate)
