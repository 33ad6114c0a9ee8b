"""Runs a whole recording through the twin or the gateware."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from pulsegate.design.dsp.frontend import front_end
from pulsegate.design.dsp.prefilters import checked_filter
from pulsegate.design.dsp.rates import METHODS
from pulsegate.design.settings import Settings, checked_settings
from pulsegate.design.signals import Engine, FrontEndFilter, RateMethod, SignalKind
from pulsegate.errors import InputError
from pulsegate.host.analysis import engines
from pulsegate.host.analysis.cores import GroupCores, HeartCores
from pulsegate.host.analysis.result import Analysis, Series
from pulsegate.host.analysis.summary import Summary
from pulsegate.host.inputs.adc import Signal, as_number, as_signal, silent_from_s
from pulsegate.host.inputs.channel import fit_channel
from pulsegate.host.inputs.intervals import marks_from_intervals
from pulsegate.recordings.contents import whole
from pulsegate.recordings.source import Source, in_pairs, in_pieces

_NO_SPO2 = (
    "There is a pulse but no SpO2: check that red is not noisy. SpO2, and a rate by spectrum or "
    "autocorrelation, need red to follow infrared."
)
_DEFAULTS = Settings()


def analyze(
    samples: ArrayLike,
    rate: float | None = None,
    signal: SignalKind | str = SignalKind.ECG,
    *,
    engine: Engine | str = Engine.MODEL,
    settings: Settings | None = None,
    red: ArrayLike | None = None,
    method: RateMethod | str = RateMethod.BEATS,
    filter: FrontEndFilter | str = FrontEndFilter.DEFAULT,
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
        Alarm limits, window lengths and the SpO2 curve.
    red
        An oximeter's red channel, when ``samples`` is its infrared one. Raw levels give an
        uncalibrated SpO2.
    method : "beats", "spectrum" or "autocorrelation"
        How ``rate_track`` is found. All other figures come from the beats.
    filter : "default", "fft" or "float"
        A band-pass ahead of the ECG detector.

    Raises
    ------
    InputError
        If an argument cannot be used.
    """
    values = as_signal(samples)
    if signal not in (SignalKind.ECG, SignalKind.PPG, SignalKind.RR):
        raise InputError(f"signal must be 'ecg', 'ppg' or 'rr', not {signal!r}")
    reds = None if red is None else as_signal(red, "red")
    if reds is not None and (signal != SignalKind.PPG or len(reds) != len(values)):
        raise InputError("red must be as long as samples, and goes with signal='ppg'")
    if rate is None and signal != SignalKind.RR:
        raise InputError("rate must be given: pass rate=, in samples a second")
    rate_hz = None if signal == SignalKind.RR else as_number(rate, "rate")
    source = Source(None, None, SignalKind(signal), rate_hz, lambda: iter([values]))
    if reds is not None:
        source = replace(source, red=lambda: iter([reds]))
    return analyze_source(source, engine=engine, settings=settings, method=method, filter=filter)


def analyze_source(
    source: Source,
    *,
    engine: Engine | str = Engine.MODEL,
    settings: Settings | None = None,
    method: RateMethod | str = RateMethod.BEATS,
    filter: FrontEndFilter | str | None = None,
) -> Analysis:
    settings = _DEFAULTS if settings is None else checked_settings(settings)
    filter = None if filter == FrontEndFilter.DEFAULT else filter
    try:
        method, filter = _checked_choices(source, method, filter)
    except InputError as error:
        raise InputError(f"{source.file}: {error}" if source.file else str(error)) from None
    engine = engines.checked_engine(engine)
    if source.rate_hz is None:
        return _analyze_intervals(source, engine, settings)

    rate_hz = source.rate_hz
    second_method = None if method == RateMethod.BEATS else method
    cores = HeartCores(
        engine, source.signal, rate_hz, settings, filter=filter, method=second_method
    )
    adc, summary, sample_count = fit_channel(source, rate_hz), Summary(), 0
    if second_method is None and adc.red:
        adc = replace(adc, red=None)
    for wave, red, is_last in _pieces(source):
        summary.add(cores.process(adc.convert(wave, red), is_last=is_last))
        sample_count += len(wave)
    result = summary.result(source, sample_count / rate_hz, silent_from_s(sample_count, rate_hz))
    if second_method:
        result = replace(result, method=str(method))
    if adc.light is None or result.spo2_percent is not None:
        return result
    if adc.light.problem:
        return replace(result, spo2_series=Series(), notices=(adc.light.problem,))
    return replace(result, notices=(_NO_SPO2,) if result.mean_hr_bpm else ())


def _pieces(source: Source) -> Iterator[tuple[Signal, Signal | None, bool]]:
    """Each piece of the wave and of any red, and whether it is the last. There is at least one."""
    pairs: Iterator[tuple[Signal, Signal | None]]
    if source.red:
        pairs = in_pairs(source.chunks, source.red)
    else:
        pairs = ((piece, None) for piece in in_pieces(source.chunks))
    wave, red = next(pairs, (np.zeros(0), np.zeros(0)))
    for following in pairs:
        yield wave, red, False
        wave, red = following
    yield wave, red, True


def _checked_choices(
    source: Source, method: RateMethod | str, filter: FrontEndFilter | str | None
) -> tuple[RateMethod, FrontEndFilter | None]:
    methods = (RateMethod.BEATS, *METHODS)
    if method not in methods:
        raise InputError(f"method must be one of {', '.join(map(repr, methods))}, not {method!r}")
    filter = checked_filter(filter, source.signal)
    if source.signal != SignalKind.RR:
        front_end(source.signal).step(as_number(source.rate_hz, "rate"))
    elif method != RateMethod.BEATS:
        raise InputError(f"the {method} method needs a waveform, not intervals: leave it out")
    return RateMethod(method), filter


def _analyze_intervals(source: Source, engine: Engine, settings: Settings) -> Analysis:
    marks, duration_s = marks_from_intervals(whole(source.chunks))
    summary, heart = Summary(), engines.rhythm(engine, settings=settings).process(marks)
    summary.add(GroupCores(engine, settings).process(heart))
    return summary.result(source, duration_s, duration_s)
