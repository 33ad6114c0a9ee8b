"""How accuracy and delay are measured. The benchmark prints these; the slow tests hold floors."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.signal import resample_poly

import pulsegate
from pulsegate.host.analysis.analyzing import analyze_source
from pulsegate.host.inputs.adc import fit_adc
from pulsegate.host.scoring.beats import score_record, total
from pulsegate.host.scoring.matching import match_ecg
from pulsegate.host.scoring.score import DetectionScore
from pulsegate.recordings.contents import whole
from pulsegate.recordings.reading import open_source
from pulsegate.recordings.references import Reference, find_records, load_reference
from pulsegate.recordings.source import Source

Analyze = Callable[[Source], pulsegate.Analysis]

# The mitdb records that are in sinus rhythm throughout.
HRV_RECORDS = (100, 101, 103, 112, 115, 116, 117, 119, 121, 122, 123, 205, 230, 234)
_MITDB_COUNTS_PER_MV = 200


def score(
    folder: Path,
    analyze: Analyze = analyze_source,
    *,
    ending: str = "",
    channel: str | None = None,
    start_s: float = 0.0,
) -> DetectionScore:
    """What ``pulsegate score`` totals, over the records whose names have this ending."""
    paths = [path for path in find_records(folder) if path.stem.endswith(ending)]
    return total(score_record(path, analyze, channel=channel, start_s=start_s) for path in paths)


def _resampled(rate_hz: int) -> Analyze:
    def analyze(source: Source) -> pulsegate.Analysis:
        ratio = Fraction(rate_hz, round(source.rate_hz or 0))
        samples = resample_poly(whole(source.chunks), *ratio.as_integer_ratio(), padtype="edge")
        return pulsegate.analyze(samples, rate_hz, source.signal)

    return analyze


def _inverted(source: Source) -> pulsegate.Analysis:
    return pulsegate.analyze(-whole(source.chunks), source.rate_hz, source.signal)


def _amplified(gain: float) -> Analyze:
    """``analyze`` would rescale the signal, so a ``Monitor`` stands in, at mitdb's own scale."""

    def analyze(source: Source) -> pulsegate.Analysis:
        monitor = pulsegate.Monitor(source.rate_hz or 0, counts_per_unit=_MITDB_COUNTS_PER_MV)
        events = monitor.push(gain * whole(source.chunks)) + monitor.finish()
        beats_s = [event.time_s for event in events if isinstance(event, pulsegate.BeatEvent)]
        return replace(pulsegate.analyze([], source.rate_hz), beats=np.array(beats_s))

    return analyze


COPIES: dict[str, Analyze] = {
    "resampled to 128 Hz": _resampled(128),
    "resampled to 1000 Hz": _resampled(1000),
    "inverted": _inverted,
    "at a quarter of the amplitude": _amplified(0.25),
    "at four times the amplitude": _amplified(4),
}


def _labels(path: Path) -> Reference:
    reference = load_reference(path)
    assert reference is not None
    return reference


def hrv_errors_percent(mitdb: Path) -> NDArray[np.float64]:
    """A row a record: the errors of SDNN and RMSSD against the intervals between two N labels."""
    rows = []
    for record in HRV_RECORDS:
        labels = _labels(mitdb / f"{record}.hea")
        normal = np.asarray(labels.symbols == "N")
        intervals_ms = np.where(normal[1:] & normal[:-1], 1000 * np.diff(labels.beats_s), np.nan)
        true = np.nanstd(intervals_ms, ddof=1), np.sqrt(np.nanmean(np.diff(intervals_ms) ** 2))
        found = analyze_source(open_source(mitdb / f"{record}.hea"))
        rows.append(100 * np.abs(np.array([found.sdnn_ms, found.rmssd_ms]) / true - 1))
    return np.array(rows)


def delays_ms(path: Path, seconds: float) -> NDArray[np.float64]:
    """From each beat to the end of the 10 ms of samples that bring it out of a ``Monitor``."""
    source = open_source(path)
    rate_hz = source.rate_hz or 0
    samples = whole(source.chunks)[: round(seconds * rate_hz)]
    adc = fit_adc([samples], rate_hz)
    monitor = pulsegate.Monitor(
        rate_hz, source.signal, offset=adc.offset, counts_per_unit=adc.counts_per_unit
    )
    length = max(1, int(rate_hz / 100))
    delays_s = [
        (start + length) / rate_hz - event.time_s
        for start in range(0, len(samples), length)
        for event in monitor.push(samples[start : start + length])
        if isinstance(event, pulsegate.BeatEvent)
    ]
    return 1000 * np.array(delays_s)


def delay_figures(delays_ms: Sequence[Sequence[float]]) -> dict[str, float]:
    """From each record's delays. The first five beats wait for the level to be learned."""
    later_ms = np.concatenate([each[5:] for each in delays_ms])
    return {
        "median_ms": round(np.median(later_ms)),
        "longest_ms": round(later_ms.max()),
        "held_back_percent": round(100 * np.mean(later_ms > 1.5 * np.median(later_ms)), 1),
        "first_ms": round(max(each[0] for each in delays_ms)),
    }


def strips(mitdb: Path) -> tuple[int, int, DetectionScore]:
    """Cut 10 s strips: how many, how many give a rate, and their beats from 1.5 s to the end."""
    results, rated = [], 0
    for path in find_records(mitdb):
        recording, labels = pulsegate.read(path), _labels(path)
        for start_s in range(0, 1800, 180):
            first = round(start_s * recording.rate_hz)
            strip = recording.samples[first : first + round(10 * recording.rate_hz), 0]
            found = pulsegate.analyze(strip, recording.rate_hz)
            rated += found.mean_hr_bpm is not None
            beyond = np.vstack([labels.excluded_s, [start_s + 10, start_s + 3600]])
            cut = replace(labels, excluded_s=beyond)
            results.append(match_ecg(found.beats + start_s, cut, start_s + 1.5))
    return len(results), rated, DetectionScore.total(results)
