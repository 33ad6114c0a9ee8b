"""An analysis in words, for the terminal and the report."""

from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from pulsegate.host.analysis.result import Analysis, Series
from pulsegate.host.output.text import printable

_NO_SIGNAL_REASONS = {
    "missing": "samples missing",
    "flat": "flat line",
    "saturated": "at the rail",
    "sensor_off": "sensor off",
}


class Figure(NamedTuple):
    """One tile of the summary. An unknown value is a phrase, and has no unit."""

    label: str
    value: str
    unit: str = ""
    is_known: bool = True


class Episode(NamedTuple):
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

    not_normal_count = int((~analysis.beats_normal).sum())
    tiles = [
        tile("Mean heart rate", analysis.mean_hr_bpm, "bpm", 1),
        tile("Lowest rate", analysis.min_hr_bpm, "bpm", 0),
        tile("Highest rate", analysis.max_hr_bpm, "bpm", 0),
        tile("Beats", len(analysis.beats), f"{not_normal_count:,} not normal", 0),
        tile("Usable signal", usable_percent, "%", 1),
        tile("Mean interval", analysis.mean_rr_ms, "ms", 0),
        tile("SDNN", analysis.sdnn_ms, "ms", 1),
        tile("RMSSD", analysis.rmssd_ms, "ms", 1),
        tile("pNN50", analysis.pnn50_percent, "%", 1),
        tile("Alarms", len(analysis.alarms), "", 0),
    ]
    if analysis.method != "beats":
        rates_bpm = analysis.rate_series.values
        median_bpm = float(np.nanmedian(rates_bpm)) if np.isfinite(rates_bpm).any() else None
        unit = f"bpm, {_valid_share(analysis.rate_series)}"
        tiles.append(tile(f"Median rate by {analysis.method}", median_bpm, unit, 1))
    if analysis.spo2_series is not None:
        series, median = analysis.spo2_series, analysis.spo2_percent
        tiles.append(tile("SpO2, uncalibrated", median, f"%, median {_valid_share(series)}", 0))
        if median is not None:
            tiles.append(tile("Lowest SpO2, uncalibrated", np.nanmin(series.values), "%", 0))
    return tiles


def _valid_share(series: Series) -> str:
    return f"from {np.isfinite(series.values).sum():,} of {len(series.values):,} readings"


def events(analysis: Analysis) -> list[Episode]:
    """Return the alarms and the unusable spans, by their start."""
    found = [
        Episode(alarm.start_s, alarm.end_s, alarm.kind.replace("_", " ").capitalize(), True)
        for alarm in analysis.alarms
    ]
    for span in analysis.unusable:
        reason = _NO_SIGNAL_REASONS.get(span.reason, span.reason)
        found.append(Episode(span.start_s, span.end_s, f"No signal: {reason}", False))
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
