"""What ``analyze`` does with each of many recordings, and its row of the summary table."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from pulsegate.host.analysis.result import Analysis
from pulsegate.host.output.files import Outputs
from pulsegate.recordings.source import Source

_ATTRIBUTES = (
    *("channel", "signal", "rate_hz", "duration_s", "beat_count", "mean_rr_ms", "mean_hr_bpm"),
    *("min_hr_bpm", "max_hr_bpm", "sdnn_ms", "rmssd_ms", "pnn50_percent", "spo2_percent"),
)
COLUMNS = (*_ATTRIBUTES, "alarm_count", "unusable_s")


def analyze_file(
    open_file: Callable[[str], Source],
    analyze: Callable[[Source], Analysis],
    outputs: Outputs,
    file: str,
) -> Analysis:
    """Open and analyse one recording, and write its output files.

    The result carries all notices, so that the parent process can print them in order.
    """
    source = open_file(file)
    analysis = analyze(source)
    written = [f"Wrote {path}" for path in outputs.write(analysis, source)]
    return replace(analysis, notices=(*source.notices, *analysis.notices, *written))


def figures(analysis: Analysis) -> dict[str, Any]:
    """Return a value for each of ``COLUMNS``."""
    unusable_s = sum(span.end_s - span.start_s for span in analysis.unusable)
    totals = {"alarm_count": len(analysis.alarms), "unusable_s": round(unusable_s, 3)}
    return {name: getattr(analysis, name) for name in _ATTRIBUTES} | totals
