"""Plots of the readings: rate and SpO2 over time, the timeline of events and the Poincaré plot."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.models import BoxZoomTool, Range1d
from bokeh.models.annotations.labels import Label, Title
from bokeh.plotting import figure
from numpy.typing import NDArray

from pulsegate.design.signals import RateMethod
from pulsegate.host.analysis.result import Analysis, Series
from pulsegate.host.output.wording import EventSpan
from pulsegate.host.report import look
from pulsegate.host.report.thinning import thinned_indices

MAX_POINTS = 6000
_LANE_HEIGHT_PX = 32
_SPO2_FLOOR_PERCENT = 90
_POINCARE_LIMIT_MS = 2000.0


def rate_plot(analysis: Analysis, events: Sequence[EventSpan]) -> figure | None:
    """Plot the averaged rate over each beat's own. Return ``None`` if no rate is known."""
    instant_bpm = 60_000 / np.where(analysis.intervals_ms > 0, analysis.intervals_ms, np.nan)
    track = Series() if analysis.method == RateMethod.BEATS else analysis.rate_series
    all_bpm = np.concatenate((instant_bpm, analysis.average_bpm, track.values))
    if np.isnan(all_bpm).all():
        return None
    plot = look.time_figure(
        look.time_range(analysis.duration_s),
        y_range=_range_around(all_bpm, min_margin=5),
        height=280,
        name="rate",
    )
    look.add_zoom(plot, BoxZoomTool(dimensions="width"))
    look.shade_events(plot, events)
    for chosen, mark, size in (
        (analysis.beats_normal, look.NORMAL_MARK, 3),
        (~analysis.beats_normal, look.NOT_NORMAL_MARK, 6),
    ):
        times_s, rates_bpm = analysis.beats[chosen], instant_bpm[chosen]
        kept = thinned_indices(rates_bpm, MAX_POINTS)
        plot.scatter(times_s[kept], rates_bpm[kept], size=size, line_width=0, alpha=0.55, **mark)

    kept = thinned_indices(analysis.average_bpm, MAX_POINTS)
    times_s, average_bpm = analysis.beats[kept], analysis.average_bpm[kept]
    # A NaN breaks the line, which would otherwise claim a rate across an unusable span.
    gaps_s = np.array([(span.start_s + span.end_s) / 2 for span in analysis.unusable])
    breaks = np.searchsorted(times_s, gaps_s)
    plot.line(
        np.insert(times_s, breaks, gaps_s),
        np.insert(average_bpm, breaks, np.nan),
        color=look.COLOURS["ink"],
        line_width=1.6,
        line_join="round",
        name="average",
    )
    if len(track.values):
        _draw_track(plot, track, "rate_track")
    return plot


def spo2_plot(analysis: Analysis, events: Sequence[EventSpan]) -> figure | None:
    """Plot SpO2 over time. Return ``None`` if the recording has none."""
    if analysis.spo2_series is None or analysis.spo2_percent is None:
        return None
    lowest = min(float(np.nanmin(analysis.spo2_series.values)), _SPO2_FLOOR_PERCENT)
    plot = look.time_figure(
        look.time_range(analysis.duration_s),
        y_range=Range1d(start=lowest - 1, end=101),
        height=170,
        name="spo2",
    )
    look.add_zoom(plot, BoxZoomTool(dimensions="width"))
    look.shade_events(plot, [event for event in events if not event.is_alarm])
    _draw_track(plot, analysis.spo2_series, "spo2_track")
    return plot


def _draw_track(plot: figure, track: Series, name: str) -> None:
    """A line that breaks where a reading is not valid, with dots so that a lone one shows."""
    kept = thinned_indices(track.values, MAX_POINTS)
    valid_count = np.cumsum(np.isfinite(track.values))
    kept = kept[np.isfinite(track.values[kept])]
    breaks = 1 + np.flatnonzero(np.diff(kept) > np.diff(valid_count[kept]))
    times_s, values = track.times_s[kept], track.values[kept]
    colour = look.COLOURS["track"]
    plot.scatter(times_s, values, size=2.5, line_width=0, color=colour)
    plot.line(
        np.insert(times_s, breaks, times_s[breaks]),
        np.insert(values, breaks, np.nan),
        color=colour,
        line_width=2,
        line_join="round",
        name=name,
    )


def events_plot(events: Sequence[EventSpan], duration_s: float, above: figure | None) -> figure:
    """Give each kind of event a named lane, on the time axis of the plot ``above``."""
    lanes = sorted({(not event.is_alarm, event.label) for event in events})
    plot = look.time_figure(
        look.time_range(duration_s) if above is None else above.x_range,
        y_range=Range1d(start=len(lanes), end=0),
        frame_height=_LANE_HEIGHT_PX * len(lanes),
        height=_LANE_HEIGHT_PX * len(lanes) + (34 if above is None else 10),
        y_axis_type=None,
        name="events",
    )
    plot.xaxis.visible = above is None
    plot.xgrid.visible = False
    for lane, (is_unusable, label) in enumerate(lanes):
        colour = look.COLOURS["unusable" if is_unusable else "alarm"]
        edges: dict[str, Any] = {"top": lane + 0.62, "bottom": lane + 0.88}
        plot.quad(left=0, right=duration_s, **edges, color=look.COLOURS["rule"])
        spans = look.event_table([event for event in events if event.label == label])
        plot.quad(left="start_s", right="end_s", **edges, source=spans, color=colour)
        plot.add_layout(
            Label(
                x=0,
                x_units="screen",
                y=lane + 0.55,
                text=label,
                text_color=colour,
                text_font=look.FONT,
                text_font_size="12px",
            )
        )
    return plot


def poincare_plot(analysis: Analysis) -> figure | None:
    """Plot each interval against the one before. Return ``None`` if no two are known in a row."""
    pairs_ms = np.column_stack([analysis.intervals_ms[1:-1], analysis.intervals_ms[2:]])
    is_known = np.isfinite(pairs_ms).all(axis=1)
    if not is_known.any():
        return None
    normal = analysis.beats_normal
    all_normal = normal[:-2] & normal[1:-1] & normal[2:]
    # One long pause would squeeze all the other points into a corner.
    longer_ms = pairs_ms.max(axis=1)
    limit_ms = max(_POINCARE_LIMIT_MS, 2 * float(np.nanmedian(longer_ms)))
    x_range, y_range = (_range_around(pairs_ms[longer_ms <= limit_ms], 30) for _ in "xy")
    plot = look.plain_figure(
        x_range=x_range,
        y_range=y_range,
        sizing_mode="stretch_both",
        x_axis_label="Interval, ms",
        y_axis_label="Next interval, ms",
        name="poincare",
    )
    look.add_zoom(plot, BoxZoomTool(match_aspect=True))
    if outside_count := np.count_nonzero(longer_ms > x_range.end):
        plot.title = Title(
            text=f"Points off the scale: {outside_count:,}",
            align="right",
            text_color=look.COLOURS["muted"],
            text_font=look.FONT,
            text_font_size="12px",
            text_font_style="normal",
        )
    diagonal = [x_range.start, x_range.end]
    plot.line(diagonal, diagonal, color=look.COLOURS["unusable"], alpha=0.4, line_dash="dashed")
    for chosen, mark, size, name in (
        (is_known & ~all_normal, look.NOT_NORMAL_MARK, 7, "not_normal_pairs"),
        (is_known & all_normal, look.NORMAL_MARK, 4, "normal_pairs"),
    ):
        this_ms, next_ms = _without_overlaps(pairs_ms[chosen]).T
        plot.scatter(this_ms, next_ms, size=size, line_width=0, alpha=0.5, name=name, **mark)
    return plot


def _without_overlaps(pairs_ms: NDArray[np.float64]) -> NDArray[np.float64]:
    """Keep one point of each cell of the finest grid that leaves few enough. Outliers survive."""
    cell_ms = 1.0
    while len(pairs_ms) > MAX_POINTS:
        _, kept = np.unique(pairs_ms // cell_ms, axis=0, return_index=True)
        pairs_ms, cell_ms = pairs_ms[kept], 2 * cell_ms
    return pairs_ms


def _range_around(values: NDArray[np.float64], min_margin: float) -> Range1d:
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    margin = max(0.06 * (high - low), min_margin)
    return Range1d(start=max(0.0, low - margin), end=high + margin)
