"""Runs a recording through the cores that give a reading about once a second."""

from collections.abc import Iterable

import numpy as np

from pulsegate.design.settings import Settings
from pulsegate.design.signals import Engine, RateMethod
from pulsegate.design.streams.payloads import Payload
from pulsegate.design.streams.records import Records, no_records
from pulsegate.design.wire.windowed import BPM_FRACTION_BITS, RateReading, Spo2Reading
from pulsegate.host.analysis import engines
from pulsegate.host.analysis.events import Clock
from pulsegate.host.analysis.result import Series
from pulsegate.host.inputs.adc import Adc, fit_adc
from pulsegate.host.inputs.oximeter import MID_RED_COUNTS, OximeterAdc, fit_oximeter
from pulsegate.recordings.contents import Chunks
from pulsegate.recordings.source import Source, in_pairs, in_pieces

# A few valid readings among many are more likely motion that passed for a pulse.
_MIN_VALID_SHARE, _ENOUGH_VALID_READINGS = 0.1, 60


def spo2_series(
    infrared: Chunks, red: Chunks, rate_hz: float, engine: Engine, settings: Settings
) -> Series:
    """SpO2 in per cent, each 1.024 s. Raises ``NoLevelError`` if a channel has no DC level."""
    adc = fit_oximeter(infrared, red, rate_hz)
    spo2 = engines.spo2(engine, rate_hz=rate_hz, settings=settings)
    return _series(
        (spo2.process(*adc.convert(*pair)) for pair in in_pairs(infrared, red)),
        Spo2Reading,
        "percent",
    )


def typical_spo2(series: Series) -> float | None:
    """The median of the valid readings, if they are a tenth of all or at least 60."""
    known = series.values[np.isfinite(series.values)]
    needed = min(_MIN_VALID_SHARE * len(series.values), _ENOUGH_VALID_READINGS)
    return float(np.median(known)) if len(known) >= max(needed, 1) else None


def rate_series(
    source: Source, adc: Adc, rate_hz: float, method: RateMethod, engine: Engine
) -> Series:
    """The rate in bpm each second, by the spectrum or the autocorrelation of a window."""
    monitor = engines.rate_monitor(engine, signal=source.signal, method=method, rate_hz=rate_hz)
    if source.red is None or _never_changes(source.red):
        rows = (monitor.process(*adc.convert(piece)) for piece in in_pieces(source.chunks))
    else:
        oximeter_adc = OximeterAdc(adc, _unsigned(fit_adc(in_pieces(source.red), rate_hz)))
        pairs = in_pairs(source.chunks, source.red)
        rows = (monitor.process(*oximeter_adc.convert(*pair)) for pair in pairs)
    times_s, bpm_16ths = _series(rows, RateReading, "bpm_16ths")
    return Series(times_s, bpm_16ths / (1 << BPM_FRACTION_BITS))


def _never_changes(chunks: Chunks) -> bool:
    """Whether a channel is constant, as an unlit or empty red column is."""
    known = (piece[np.isfinite(piece)] for piece in in_pieces(chunks))
    return not any(len(piece) and np.ptp(piece) for piece in known)


def _unsigned(adc: Adc) -> Adc:
    return Adc(adc.offset - MID_RED_COUNTS / adc.counts_per_unit, adc.counts_per_unit)


def _series(pieces: Iterable[Records], payload: type[Payload], name: str) -> Series:
    """The field ``name`` over time, with NaN where a word is not valid."""
    records = np.concatenate([no_records(payload), *pieces])
    time_ms = Clock().unwrapped(records["time_ms"])
    return Series(time_ms / 1000, np.where(records["valid"], records[name], np.nan))
