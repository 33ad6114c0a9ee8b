"""The heart monitor, its parts, and the cores that work on a window of ECG or PPG."""

import numpy as np

from pulsegate.design.dsp.frontend import FRACTION_BITS, front_end
from pulsegate.design.dsp.oximetry import READING_MS, WINDOW_MS
from pulsegate.design.dsp.rates import window_s
from pulsegate.design.reading_rows import OptionalGroup
from pulsegate.design.readings import OPTIONAL
from pulsegate.design.signals import RateMethod, SignalKind
from pulsegate.design.streams.payloads import DetectorControls, RhythmControls
from pulsegate.design.streams.records import named_rows, no_records, rows_of, to_records, to_rows
from pulsegate.design.streams.sensors import SensorSample
from pulsegate.design.wire.heart import Mark, Quality
from pulsegate.design.wire.settings import OximetryControls
from pulsegate.design.wire.windowed import SPECTRUM_BINS, RateReading
from pulsegate.export.core import Core, Rows, Words
from pulsegate.export.parameters import Parameter, Values, setting_parameters, settings_in
from pulsegate.export.stimuli import as_rows, as_samples, patient_words
from pulsegate.gateware import Detector, Rhythm
from pulsegate.gateware.axi.monitor import MonitorPeripheral
from pulsegate.gateware.oximetry.spo2 import Spo2
from pulsegate.gateware.rates.monitor import RateMonitor
from pulsegate.model import monitor
from pulsegate.model.cardiac import detector, rhythm
from pulsegate.model.dsp.samples import Values as Counts
from pulsegate.model.optional import OptionalReadings
from pulsegate.model.oximetry import spo2
from pulsegate.model.rates import monitor as rates

# Long enough to learn the signal and report a few beats.
_BEATS_S = 6
_SIGNALS = (SignalKind.ECG, SignalKind.PPG)
_PULSE_RATE = Parameter("rate_hz", 100.0, "Sample rate")


def _chosen_groups(p: Values) -> list[OptionalGroup]:
    return [group for group in OPTIONAL if getattr(p, group.name)]


def _monitored(p: Values, rows: Rows) -> Words:
    twin = monitor.HeartMonitor(signal=p.signal, rate_hz=p.rate_hz, settings=settings_in(p))
    readings = twin.process(*as_samples(rows))
    words = named_rows(readings)
    for group in _chosen_groups(p):
        core = OptionalReadings(group, settings=settings_in(p))
        words[group.name] = to_rows(core.process(readings))
    return words


def _resampled_patient(p: Values) -> Words:
    values, statuses = as_samples(patient_words(p.signal, front_end(p.signal).rate_hz, _BEATS_S))
    return {"i": as_rows(values.astype(np.int64) << FRACTION_BITS, statuses)}


def _marks(_: Values) -> Words:
    """A slightly uneven rhythm with one early beat."""
    intervals_ms = np.tile([800, 830, 790, 810], 6)
    intervals_ms[18:20] = 500, 1100
    return {"i": rows_of(Mark, time_ms=np.cumsum(intervals_ms), quality=Quality.GOOD, beat=1)}


def _red(rows: Rows) -> Counts:
    return to_records(rows, SensorSample)["red"].astype(np.int32)


def _rates(p: Values, rows: Rows, method: RateMethod) -> Words:
    twin = rates.RateMonitor(signal=p.signal, method=method, rate_hz=p.rate_hz)
    readings = [no_records(RateReading)]
    bins = [np.zeros((0, 2), np.int64)]
    # The twin keeps only the latest spectrum, so it gets less than a second at a time.
    for piece in np.array_split(rows, 1 + int(2 * len(rows) / p.rate_hz)):
        red = _red(piece) if p.has_red else None
        readings.append(twin.process(*as_samples(piece), red))
        if len(readings[-1]):
            bins.append(as_rows(np.arange(SPECTRUM_BINS), twin.bins))
    spectra = {"bins": np.concatenate(bins)} if method == RateMethod.SPECTRUM else {}
    return {"o": to_rows(np.concatenate(readings)), **spectra}


def _rate_monitor(p: Values, method: RateMethod) -> RateMonitor:
    if p.has_red and p.signal != SignalKind.PPG:
        raise ValueError("only a PPG has a red channel: set signal=ppg or has_red=false")
    return RateMonitor(signal=p.signal, method=method, rate_hz=p.rate_hz, has_red=p.has_red)


def _rate_core(name: str, method: RateMethod) -> Core:
    return Core(
        name=name,
        summary=f"The heart rate each second, from the {method} of the last {window_s(method)} s",
        own_parameters=(
            Parameter("signal", SignalKind.PPG, "The kind of signal", _SIGNALS),
            _PULSE_RATE,
            Parameter("has_red", False, "A PPG has a red channel, which must agree with infrared"),
        ),
        build=lambda p: _rate_monitor(p, method),
        stimulus=lambda p: {"i": patient_words(p.signal, p.rate_hz, window_s(method) + 1)},
        twin=lambda p, rows: _rates(p, rows, method),
        blocks=lambda _: {"bins": SPECTRUM_BINS},
        omitted=lambda p: ("last",) if p.has_red else ("last", "red"),
        meanings={"level": "Height of the bar; the tallest is near 255"},
    )


def _oxygen(p: Values, rows: Rows) -> Words:
    twin = spo2.Spo2(rate_hz=p.rate_hz, settings=settings_in(p))
    return {"o": to_rows(twin.process(*as_samples(rows), _red(rows)))}


_SIGNAL = Parameter("signal", SignalKind.ECG, "The kind of signal", _SIGNALS)
CORES = (
    Core(
        name="monitor",
        summary="The whole heart monitor: ECG or PPG to beats, vitals and alarms, with registers",
        own_parameters=(
            _SIGNAL,
            Parameter("rate_hz", 360.0, "Sample rate"),
            *(Parameter(g.name, False, f"Add the `{g.name}` readings") for g in OPTIONAL),
            *setting_parameters(DetectorControls, RhythmControls, *(g.controls for g in OPTIONAL)),
        ),
        build=lambda p: MonitorPeripheral(
            signal=p.signal,
            rate_hz=p.rate_hz,
            settings=settings_in(p),
            readings=[group.name for group in _chosen_groups(p)],
        ),
        stimulus=lambda p: {"i": patient_words(p.signal, p.rate_hz, _BEATS_S)[:, :2]},
        twin=_monitored,
    ),
    Core(
        name="detector",
        summary="Beats and signal quality, from the resampler's ECG at 250 Hz or PPG at 125 Hz",
        own_parameters=(_SIGNAL, *setting_parameters(DetectorControls)),
        build=lambda p: Detector(signal=p.signal, settings=settings_in(p)),
        stimulus=_resampled_patient,
        input_hz=lambda p: front_end(p.signal).rate_hz,
        meanings={"value": "The sample, in quarters of a count"},
        twin=lambda p, rows: {
            "o": detector.Detector(signal=p.signal, settings=settings_in(p)).process(
                as_samples(rows)
            )
        },
    ),
    Core(
        name="rhythm",
        summary="Rates, variability and alarms, from the detector's marks",
        own_parameters=tuple(setting_parameters(RhythmControls)),
        build=lambda p: Rhythm(settings=settings_in(p)),
        stimulus=_marks,
        twin=lambda p, rows: named_rows(rhythm.Rhythm(settings=settings_in(p)).process(rows)),
    ),
    _rate_core("spectral-rate", RateMethod.SPECTRUM),
    _rate_core("autocorrelation", RateMethod.AUTOCORRELATION),
    Core(
        name="spo2",
        summary="Uncalibrated SpO2 each second, from infrared and red counts",
        own_parameters=(_PULSE_RATE, *setting_parameters(OximetryControls)),
        build=lambda p: Spo2(rate_hz=p.rate_hz, settings=settings_in(p)),
        stimulus=lambda p: {
            "i": patient_words(SignalKind.PPG, p.rate_hz, (WINDOW_MS + 1.1 * READING_MS) / 1000)
        },
        twin=_oxygen,
        omitted=lambda _: ("last",),
        meanings={"value": "The infrared count"},
    ),
)
