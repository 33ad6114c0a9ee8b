"""Runs a recording through the cores that give a reading about once a second."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.settings import Settings
from pulsegate.design.wire.windowed import BPM_FRACTION_BITS
from pulsegate.host.analysis.engines import core
from pulsegate.host.analysis.events import Clock
from pulsegate.host.analysis.result import Series
from pulsegate.host.inputs.adc import Adc, fit_adc
from pulsegate.host.inputs.oximeter import MID_RED_COUNTS, LightAdc, fit_lights
from pulsegate.recordings.contents import Chunks
from pulsegate.recordings.source import Source, in_pairs, in_pieces

# A few valid readings among many are more likely motion that passed for a pulse.
_MIN_VALID_SHARE, _ENOUGH_VALID_READINGS = 0.1, 60


def spo2_series(
    infrared: Chunks, red: Chunks, rate_hz: float, engine: str, settings: Settings
) -> Series:
    """Raises ``NoLevelError`` if the channels are not raw light."""
    adc = fit_lights(infrared, red, rate_hz)
    spo2 = core("Spo2", engine)(rate_hz=rate_hz, settings=settings)
    return _series(spo2.process(*adc.convert(*pair)) for pair in in_pairs(infrared, red))


def typical_spo2(series: Series) -> float | None:
    known = series.values[np.isfinite(series.values)]
    least = min(_MIN_VALID_SHARE * len(series.values), _ENOUGH_VALID_READINGS)
    return float(np.median(known)) if len(known) >= max(least, 1) else None


def rate_series(source: Source, adc: Adc, rate_hz: float, method: str, engine: str) -> Series:
    monitor = core("RateMonitor", engine)(signal=source.signal, method=method, rate_hz=rate_hz)
    if source.red is None or _never_changes(source.red):
        rows = (monitor.process(*adc.convert(piece)) for piece in in_pieces(source.chunks))
    else:
        lights = LightAdc(adc, _unsigned(fit_adc(in_pieces(source.red), rate_hz)))
        pairs = in_pairs(source.chunks, source.red)
        rows = (monitor.process(*lights.convert(*pair)) for pair in pairs)
    times_s, bpm_16ths = _series(rows)
    return Series(times_s, bpm_16ths / (1 << BPM_FRACTION_BITS))


def _never_changes(chunks: Chunks) -> bool:
    """As an unlit or empty column does. It is no second opinion on the pulse."""
    known = (piece[np.isfinite(piece)] for piece in in_pieces(chunks))
    return not any(len(piece) and np.ptp(piece) for piece in known)


def _unsigned(adc: Adc) -> Adc:
    return Adc(adc.offset - MID_RED_COUNTS / adc.counts_per_unit, adc.counts_per_unit)


def _series(readings: Iterable[NDArray[np.int64]]) -> Series:
    """From rows that begin with a time, a valid flag and a value."""
    rows = np.concatenate([np.zeros((0, 3), np.int64), *(each[:, :3] for each in readings)])
    time_ms, valid, value = Clock().unwrapped(rows).T
    return Series(time_ms / 1000, np.where(valid, value, np.nan))
