"""Runs a whole recording through the twin or the gateware."""

from collections.abc import Iterator
from types import ModuleType

from numpy.typing import ArrayLike

from pulsegate.design.errors import InputError
from pulsegate.design.frontend import front_end
from pulsegate.design.settings import Settings, checked_settings
from pulsegate.host.adc import Signal, as_number, as_signal, fit_adc, silence, silent_from_s
from pulsegate.host.intervals import marks_from_intervals
from pulsegate.host.result import Analysis
from pulsegate.host.summary import Summary
from pulsegate.recordings.contents import pieces, whole
from pulsegate.recordings.source import Source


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
    if signal not in ("ecg", "ppg", "rr"):
        raise InputError(f"signal must be 'ecg', 'ppg' or 'rr', not {signal!r}")
    if red is not None and (signal != "ppg" or len(as_signal(red, "red")) != len(values)):
        raise InputError("red must be as long as samples, and goes with signal='ppg'")
    if rate is None and signal != "rr":
        raise InputError("rate must be given: pass rate=, in samples a second")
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
    try:
        front_end(source.signal).step(rate_hz)
    except InputError as error:
        raise InputError(f"{source.file}: {error}" if source.file else str(error)) from None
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
    marks, duration_s = marks_from_intervals(whole(source.chunks))
    summary = Summary()
    summary.add(_cores(engine).Rhythm(settings=settings).process(marks))
    return summary.result(source, duration_s, duration_s)


def _pieces(source: Source) -> Iterator[Signal]:
    for chunk in source.chunks():
        yield from pieces(chunk)


def _cores(engine: str) -> ModuleType:
    """The module with this engine's ``HeartMonitor`` and ``Rhythm``; each is slow to import."""
    if engine == "model":
        from pulsegate.model import monitor

        return monitor
    if engine == "rtl":
        from pulsegate.sim import engine as rtl

        return rtl
    raise InputError(f"engine must be 'model' or 'rtl', not {engine!r}")
