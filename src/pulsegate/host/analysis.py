"""Runs a whole recording through the twin or the gateware."""

from collections.abc import Iterator
from types import ModuleType

import numpy as np
from numpy.typing import ArrayLike

from pulsegate.design.errors import InputError
from pulsegate.design.frontend import front_end
from pulsegate.design.payloads import TIME_BITS, Mark, Quality
from pulsegate.design.settings import Settings, checked_settings
from pulsegate.host.adc import Signal, as_number, as_signal, fit_adc, silence, silent_from_s
from pulsegate.host.result import Analysis
from pulsegate.host.summary import Summary
from pulsegate.recordings.source import Source

_CHUNK_SAMPLES = 1 << 16
_LONGEST_INTERVAL_MS = 65_000


def analyze(
    samples: ArrayLike,
    rate: float | None = None,
    signal: str = "ecg",
    *,
    engine: str = "model",
    settings: Settings | None = None,
    red: ArrayLike | None = None,
) -> Analysis:
    """Find the beats and vitals of a recording.

    Parameters
    ----------
    samples
        One channel in any unit, with NaN where a sample is missing. For ``signal="rr"``, beat
        intervals in ms.
    rate
        Samples a second; not needed for ``"rr"``.
    signal : "ecg", "ppg" or "rr"
    engine : "model" or "rtl"
        The software twin, or the gateware in compiled simulation. Both give the same result.
    settings
        Alarm limits and window lengths.
    red
        An oximeter's red channel, when ``samples`` is its infrared one. It is checked, but no
        figure depends on it.

    Raises
    ------
    InputError
        If an argument cannot be used.
    """
    values = as_signal(samples)
    if red is not None and (signal != "ppg" or len(as_signal(red, "red")) != len(values)):
        raise InputError("red must be as long as samples, and goes with signal='ppg'")
    rate_hz = None if signal == "rr" else as_number(rate, "rate")
    source = Source(None, None, signal, rate_hz, lambda: iter([values]))
    return analyze_source(source, engine=engine, settings=settings)


def analyze_source(
    source: Source, *, engine: str = "model", settings: Settings | None = None
) -> Analysis:
    settings = checked_settings(settings)
    if source.signal == "rr":
        return _analyze_intervals(source, engine, settings)
    rate_hz = as_number(source.rate_hz, "rate")
    front_end(source.signal).step(rate_hz)
    monitor = _cores(engine).HeartMonitor(signal=source.signal, rate_hz=rate_hz, settings=settings)
    adc = fit_adc(_pieces(source), rate_hz)
    summary = Summary()
    sample_count = 0
    for piece in _pieces(source):
        summary.add(monitor.process(*adc.convert(piece)))
        sample_count += len(piece)
    summary.add(monitor.process(*silence(rate_hz)))
    return summary.result(source, sample_count / rate_hz, silent_from_s(sample_count, rate_hz))


def _analyze_intervals(source: Source, engine: str, settings: Settings) -> Analysis:
    intervals_ms = np.concatenate([np.zeros(0), *source.chunks()])
    usable = (intervals_ms >= 1) & (intervals_ms <= _LONGEST_INTERVAL_MS)
    if not usable.all():
        place = int(np.argmin(usable))
        raise InputError(
            f"interval {place + 1} is {intervals_ms[place]:g}, not 1 to {_LONGEST_INTERVAL_MS} ms: "
            "give intervals in ms, with none missing"
        )
    # Rounding the running sum keeps late beats at their true times.
    times_ms = np.rint(np.cumsum(np.r_[0, intervals_ms])).astype(np.int64)
    marks = np.zeros((len(times_ms) if len(intervals_ms) else 0, len(Mark.layout())), np.int64)
    marks[:, 0] = times_ms[: len(marks)] % (1 << TIME_BITS)
    marks[:, 1:3] = Quality.GOOD, True
    summary = Summary()
    summary.add(_cores(engine).Rhythm(settings=settings).process(marks))
    duration_s = int(times_ms[-1]) / 1000
    return summary.result(source, duration_s, duration_s)


def _pieces(source: Source) -> Iterator[Signal]:
    for chunk in source.chunks():
        for start in range(0, len(chunk), _CHUNK_SAMPLES):
            yield chunk[start : start + _CHUNK_SAMPLES]


def _cores(engine: str) -> ModuleType:
    """The module with this engine's ``HeartMonitor`` and ``Rhythm``; each is slow to import."""
    if engine == "model":
        from pulsegate.model import monitor

        return monitor
    if engine == "rtl":
        from pulsegate.sim import engine as rtl

        return rtl
    raise InputError(f"engine must be 'model' or 'rtl', not {engine!r}")
