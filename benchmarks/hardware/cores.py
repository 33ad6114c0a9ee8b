"""The cores that are measured, and how each one's cycles are counted."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from amaranth.lib import wiring
from numpy.typing import NDArray

from benchmarks.accuracy import classifier, filters, rates
from benchmarks.accuracy.eeg import as_words
from benchmarks.hardware import synthesis
from pulsegate import gateware
from pulsegate.design.dsp.frontend import ECG, FRACTION_BITS
from pulsegate.design.eeg.bands import MAX_CHANNELS, MAX_FEATURES
from pulsegate.design.eeg.neighbours import MAX_EXAMPLES
from pulsegate.design.streams.payloads import SAMPLE_BITS
from pulsegate.design.wire.heart import Quality
from pulsegate.design.wire.telemetry import Signals
from pulsegate.export.stimuli import as_rows, noisy_samples, patient_words
from pulsegate.gateware.eeg.scaler import Scaler
from pulsegate.gateware.eeg.store import ExampleStore
from pulsegate.gateware.links.host_link import HostLink
from pulsegate.gateware.rates.autocorrelation import AutocorrelationRate
from pulsegate.gateware.sensors.mcp3008 import Mcp3008
from pulsegate.gateware.sensors.uart import UartSensor
from pulsegate.gateware.vga.screen import Screen
from pulsegate.sim.build import compile_core
from pulsegate.sim.simulation import Simulation

Rows = NDArray[np.int64]
Counter = Callable[[wiring.Component], float]

_SIGNAL_S = 60
_STRIDE_CYCLES = 64


class Core(NamedTuple):
    """``cycles`` counts those of one ``per``. The size leaves out the part named by ``without``."""

    make: Callable[[], wiring.Component]
    families: tuple[str, ...]
    cycles: Counter | None = None
    per: str = "sample"
    without: str = ""
    chip: synthesis.Chip | None = synthesis.ECP5_25F


def _mean_cycles(make_rows: Callable[[], Rows]) -> Counter:
    """For each word, when the next is always on offer and nothing is held back."""

    def count(core: wiring.Component) -> float:
        simulation, rows = Simulation(compile_core(core)), make_rows()
        simulation.feed(rows)
        while simulation.waiting():
            simulation.run_for(_STRIDE_CYCLES)
        return simulation.cycle / len(rows)

    return count


def _patient(signal: str, rate_hz: float, fields: int, shift: int = 0) -> Counter:
    return _mean_cycles(lambda: patient_words(signal, rate_hz, _SIGNAL_S)[:, :fields] << shift)


def _longest_reading(core: wiring.Component) -> float:
    simulation = Simulation(compile_core(core))
    rows = rates.busy_samples()
    is_monitor = isinstance(core, gateware.RateMonitor)
    simulation.run(as_rows(*rows[:, :2].T, 1, rows[:, 2]) if is_monitor else rows)
    return rates.longest_cycles(simulation)


def _filter(kind: type[wiring.Component], **parameters: float) -> Core:
    noise = _mean_cycles(lambda: noisy_samples(SAMPLE_BITS, 4000))
    return Core(partial(kind, bits=SAMPLE_BITS, **parameters), _ICE40, noise)


def _marks() -> Rows:
    return as_rows(np.cumsum(np.tile([800, 830, 790, 810], 50)), Quality.GOOD, 1, 0)


def _eeg() -> Rows:
    return as_words(np.random.default_rng(0).integers(-3000, 3000, (8 * 128 + 1, MAX_CHANNELS)))


_ICE40, _XC7 = ("ice40",), ("xc7",)
_LINK = {"clock_hz": 12e6, "rate_hz": 100, "has_red": True, "ram_style": "huge"}

CORES = {
    "HeartMonitor, ECG at 360 Hz": Core(
        partial(gateware.HeartMonitor, signal="ecg", rate_hz=360),
        _ICE40 + _XC7,
        _patient("ecg", 360, 2),
        chip=synthesis.ECP5_85F,
    ),
    "HeartMonitor, PPG at 100 Hz": Core(
        partial(gateware.HeartMonitor, signal="ppg", rate_hz=100),
        _ICE40 + _XC7,
        _patient("ppg", 100, 2),
        chip=synthesis.ECP5_85F,
    ),
    "Resampler, 360 to 250 Hz": Core(
        partial(gateware.Resampler, input_hz=360, rate_hz=250), _ICE40, _patient("ecg", 360, 2)
    ),
    "Detector, ECG": Core(
        partial(gateware.Detector, signal="ecg"),
        _ICE40,
        _patient("ecg", ECG.rate_hz, 2, FRACTION_BITS),
    ),
    "Rhythm": Core(gateware.Rhythm, _ICE40, _mean_cycles(_marks), "beat"),
    "BaselineFilter": _filter(gateware.BaselineFilter, rate_hz=250, corner_hz=0.6),
    "MainsFilter": _filter(gateware.MainsFilter, rate_hz=250),
    "LowPass, 40 Hz of 250": _filter(gateware.LowPass, rate_hz=250, cutoff_hz=40),
    "MovingAverage, 16 samples": _filter(gateware.MovingAverage, length=16, shift=4),
    "Detrend, 64 samples": _filter(gateware.Detrend, length=64),
    "Spo2, 100 Hz": Core(partial(gateware.Spo2, rate_hz=100), _ICE40, _patient("ppg", 100, 4)),
    "Max3010x, MAX30102": Core(partial(gateware.Max3010x, clock_hz=12e6), _ICE40),
    "Mcp3008, one channel": Core(partial(Mcp3008, clock_hz=12e6), _ICE40),
    "DeltaSigmaAdc": Core(partial(gateware.DeltaSigmaAdc, clock_hz=12e6), _ICE40),
    # Their large RAM is the UP5K's own.
    "UartSensor, with red": Core(partial(UartSensor, **_LINK), _ICE40, chip=synthesis.UP5K),
    "HostLink, with red": Core(
        partial(HostLink, signals=Signals.PPG, **_LINK), _ICE40, chip=synthesis.UP5K
    ),
    "Fft, 512 points": Core(gateware.Fft, _XC7, lambda _: filters.fft_cycles(), "block"),
    "FftBandPass, 250 Hz": Core(
        partial(gateware.FftBandPass, rate_hz=250),
        _XC7,
        lambda _: filters.band_pass_cycles(),
        "block of 128",
    ),
    "FloatBiquads, three sections": Core(
        partial(gateware.FloatBiquads, filters.SECTIONS),
        _XC7,
        lambda _: filters.cycles_a_section(),
        "section",
    ),
    "RateMonitor, PPG by spectrum": Core(
        partial(gateware.RateMonitor, signal="ppg", method="spectrum", rate_hz=rates.RATE_HZ),
        _XC7,
        _longest_reading,
        "reading",
    ),
    "AutocorrelationRate, 1024 samples": Core(
        AutocorrelationRate, _XC7, _longest_reading, "reading"
    ),
    "BandPower, 32 channels at 128 Hz": Core(
        partial(gateware.BandPower, rate_hz=128), _XC7, _mean_cycles(_eeg)
    ),
    "Scaler": Core(Scaler, _XC7),
    "Screen, 1024 × 768 with SpO2": Core(
        partial(Screen, mode="1024x768", rate_hz=360, has_spo2=True), _XC7
    ),
    "Classifier, store aside": Core(
        gateware.Classifier,
        _XC7,
        lambda _: classifier.query_cycles(21),
        "query",
        without="search.store",
        chip=synthesis.ECP5_85F,
    ),
    "ExampleStore, the classifier's": Core(
        partial(ExampleStore, lanes=16, examples=MAX_EXAMPLES, features=MAX_FEATURES),
        _XC7,
        chip=None,
    ),
}


def size_of(name: str, family: str) -> dict[str, int] | None:
    return synthesis.size(CORES[name].make(), family, CORES[name].without)
