"""An analysis in words, for the terminal and the report."""

from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from pulsegate.design.alarms import ALARMS, TECHNICAL_ALARMS
from pulsegate.design.readings import OPTIONAL, all_readings
from pulsegate.design.signals import RateMethod
from pulsegate.host.analysis.result import Analysis, Series
from pulsegate.host.output.text import printable


class Figure(NamedTuple):
    """One tile of the summary. An unknown value is a phrase, and has no unit."""

    label: str
    value: str
    unit: str = ""
    is_known: bool = True


class EventSpan(NamedTuple):
    """An alarm or an unusable span."""

    start_s: float
    end_s: float
    label: str
    is_alarm: bool


def title(analysis: Analysis) -> str:
    """Return the file's name without its folders, which may name a person."""
    return printable(PurePath(analysis.file).name) if analysis.file else "Recording"


def figures(analysis: Analysis) -> list[Figure]:
    """Return the tiles of the summary, in order."""
    unusable_s = sum(span.end_s - span.start_s for span in analysis.unusable)
    has_signal = len(analysis.beats) > 0 or unusable_s < analysis.duration_s / 2
    usable_percent = None
    if analysis.duration_s > 0:
        usable_percent = max(0.0, 100 * (1 - unusable_s / analysis.duration_s))

    def tile(label: str, value: float | None, unit: str, decimals: int) -> Figure:
        if value is None:
            return Figure(label, "unknown" if has_signal else "no signal", is_known=False)
        return Figure(label, f"{value:,.{decimals}f}", unit)

    readings = all_readings()

    def reading_tile(name: str, value: float | None, decimals: int) -> Figure:
        return tile(readings[name].label, value, readings[name].unit, decimals)

    not_normal_count = int((~analysis.beats_normal).sum())
    tiles = [
        tile("Mean heart rate", analysis.mean_hr_bpm, "bpm", 1),
        reading_tile("min_bpm", analysis.min_hr_bpm, 0),
        reading_tile("max_bpm", analysis.max_hr_bpm, 0),
        tile("Beats", len(analysis.beats), f"{not_normal_count:,} not normal", 0),
        tile("Usable signal", usable_percent, "%", 1),
        tile("Mean interval", analysis.mean_rr_ms, "ms", 0),
        reading_tile("sdnn_ms", analysis.sdnn_ms, 1),
        reading_tile("rmssd_ms", analysis.rmssd_ms, 1),
        reading_tile("pnn50_percent", analysis.pnn50_percent, 1),
        tile("Alarms", len(analysis.alarms), "", 0),
    ]
    if analysis.method != RateMethod.BEATS:
        rates_bpm = analysis.rate_series.values
        median_bpm = float(np.nanmedian(rates_bpm)) if np.isfinite(rates_bpm).any() else None
        unit = f"bpm, {_valid_share(analysis.rate_series)}"
        tiles.append(tile(f"Median rate by {analysis.method}", median_bpm, unit, 1))
    if analysis.spo2_series is not None:
        series, median = analysis.spo2_series, analysis.spo2_percent
        spo2 = readings["spo2_percent"]
        label = f"{spo2.label}, {spo2.note}"
        tiles.append(tile(label, median, f"{spo2.unit}, median {_valid_share(series)}", 0))
        if median is not None:
            tiles.append(tile(f"Lowest {label}", np.nanmin(series.values), spo2.unit, 0))
    for reading in (each for group in OPTIONAL for each in group.readings if each.is_displayed):
        value, label = getattr(analysis, reading.name), reading.label
        if isinstance(value, str):
            tiles.append(Figure(label, value, "mostly"))
        else:
            unit = ", ".join(filter(None, (reading.unit, "median", reading.note)))
            tiles.append(tile(label, value, unit, 1 if reading.fraction_bits else 0))
    return tiles


def _valid_share(series: Series) -> str:
    return f"from {np.isfinite(series.values).sum():,} of {len(series.values):,} readings"


def events(analysis: Analysis) -> list[EventSpan]:
    """Return the alarms and the unusable spans, by their start."""
    found = [
        EventSpan(alarm.start_s, alarm.end_s, ALARMS[alarm.kind].label, True)
        for alarm in analysis.alarms
    ]
    for span in analysis.unusable:
        found.append(
            EventSpan(span.start_s, span.end_s, TECHNICAL_ALARMS[span.reason].label, False)
        )
    return sorted(found)


def clock(time_s: float) -> str:
    """Write a time from the start as ``m:ss`` or ``h:mm:ss``."""
    minutes, seconds = divmod(int(time_s), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"


def duration(length_s: float) -> str:
    """Write a length of time in the units that suit it."""
    if length_s < 0.9995:
        return f"{1000 * length_s:.0f} ms"
    if length_s < 59.95:
        return f"{length_s:.1f} s"
    minutes, seconds = divmod(round(length_s), 60)
    return (
        f"{minutes // 60} h {minutes % 60} min" if minutes >= 60 else f"{minutes} min {seconds} s"
    )
