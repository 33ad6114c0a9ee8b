"""Measures the delta-sigma ADC, and draws its spectra."""

import argparse
from pathlib import Path

import numpy as np
from amaranth import Cat, Module
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out
from scipy import signal

from pulsegate.design.streams.payloads import Status
from pulsegate.design.streams.records import to_records
from pulsegate.design.streams.sensors import Fault, SensorSample
from pulsegate.gateware.sensors.deltasigma import DeltaSigmaAdc
from pulsegate.gateware.timing import every, synchronised
from pulsegate.sim.build import compile_core
from pulsegate.sim.sensors.deltasigma import DeltaSigmaModel
from pulsegate.sim.sensors.levels import LEVEL_BITS, LEVELS
from pulsegate.sim.simulation import Simulation

BAND_HZ = 50
# Of full scale: -0.45 dB.
AMPLITUDE = 0.95
_LEVELS_PER_SAMPLE = 64
_SETTLING_SAMPLES = 8
_TONE_HZ = 7
_IMAGE = Path(__file__).parents[2] / "docs/images/deltasigma.png"


class Bench(wiring.Component):
    """The core wired to the model. ``comparisons`` gives the comparator's pin, 32 to a word."""

    def __init__(self, clock_hz: float, feedback: bool = True, **comparator: float) -> None:
        self.adc = DeltaSigmaAdc(clock_hz=clock_hz, feedback=feedback)
        self.clock_hz, self.input_hz = clock_hz, self.adc.rate_hz * _LEVELS_PER_SAMPLE
        self._model = DeltaSigmaModel(
            clock_hz=clock_hz, input_hz=self.input_hz, feedback=feedback, **comparator
        )
        super().__init__(
            {
                "i": In(LEVELS),
                "o": Out(self.adc.o.signature),
                "comparisons": Out(stream.Signature(32)),
                "fault": Out(Fault),
                "unplugged": In(1),
                "stuck_low": In(1),
            }
        )
        self.compiled = compile_core(self)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.adc, m.submodules.model = adc, model = self.adc, self._model
        wiring.connect(m, wiring.flipped(self.i), model.i)
        wiring.connect(m, adc.o, wiring.flipped(self.o))
        m.d.comb += [
            adc.comparator.eq(model.comparator),
            model.feedback.eq(adc.feedback),
            model.unplugged.eq(self.unplugged),
            model.stuck_low.eq(self.stuck_low),
            self.fault.eq(adc.fault),
        ]
        tick, word = every(m, round(self.clock_hz / adc.modulator_hz)), self.comparisons.payload
        # The pin in the very cycles that the core reads: only in those is the noise shaped.
        pin = synchronised(m, model.comparator)
        with m.If(tick):
            m.d.sync += word.eq(Cat(word[1:], pin))
        m.d.sync += self.comparisons.valid.eq(every(m, len(word), of=tick))
        return m

    def play(self, hz: float, count: int = 256) -> tuple[np.ndarray, np.ndarray]:
        """Samples and comparisons for a sine, as ±1. ``hz`` is in 256ths of the sample rate."""
        total = count + _SETTLING_SAMPLES
        turns = hz / 256 * np.arange(total * _LEVELS_PER_SAMPLE) / _LEVELS_PER_SAMPLE
        levels = (1 + AMPLITUDE * np.sin(2 * np.pi * turns)) * 2 ** (LEVEL_BITS - 1)
        simulation = Simulation(self.compiled)
        simulation.feed(np.rint(levels).astype(np.int64)[:, None])
        got = simulation.run_for(round((total + 0.5) * self.clock_hz / self.adc.rate_hz))
        samples = to_records(got["o"][-count:], SensorSample)
        assert (samples["status"] == Status.PRESENT).all()
        bits = np.unpackbits(got["comparisons"].astype("<u4").view(np.uint8), bitorder="little")
        return samples["value"] / 2 ** (self.adc.bits - 1) - 1, 2.0 * bits - 1


def amplitudes(samples: np.ndarray) -> np.ndarray:
    return 2 * np.abs(np.fft.rfft(samples)) / len(samples)


def sinad_db(samples: np.ndarray, hz: float, band_hz: float = BAND_HZ) -> float:
    """The tone against all else but DC in the band. The samples hold whole turns of it."""
    power, bins_per_hz = amplitudes(samples) ** 2, len(samples) / 256
    tone = power[round(hz * bins_per_hz)]
    return float(10 * np.log10(tone / (power[1 : int(band_hz * bins_per_hz) + 1].sum() - tone)))


def effective_bits(sinad: float) -> float:
    """With no credit for the tone being below full scale."""
    return (sinad - 1.76) / 6.02


def gain_db(bench: Bench, hz: int) -> float:
    """At ``hz``, or at its alias."""
    found = amplitudes(bench.play(hz)[0])[abs((hz + 128) % 256 - 128)]
    return float(20 * np.log10(found / AMPLITUDE))


def draw(runs: dict[str, tuple[Bench, np.ndarray, np.ndarray]]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.4), layout="constrained")
    before, after = figure.subplots(1, 2)
    for name, (bench, samples, comparisons) in runs.items():
        hz, density = signal.welch(comparisons, bench.adc.modulator_hz, "blackmanharris", 2**21)
        # Averaged in narrow bands. The input's range is half the comparator's: hence 8, not 2.
        edges = np.unique(np.geomspace(1, len(hz) - 1, 400).astype(int))
        mean = np.add.reduceat(density, edges)[:-1] / np.diff(edges)
        before.semilogx(hz[edges[:-1]], 10 * np.log10(8 * mean), linewidth=0.9, label=name)
        hz = np.fft.rfftfreq(len(samples), 1 / bench.adc.rate_hz)
        after.plot(hz[1:], 20 * np.log10(amplitudes(samples)[1:]), linewidth=0.9)
    before.set(title="Comparator", xlabel="Hz", ylabel="dB of full scale per Hz")
    after.set(title="Samples", xlabel="Hz", ylabel="dB of full scale", ylim=(-135, 5))
    for axes in (before, after):
        axes.axvline(BAND_HZ, color="grey", linestyle=":")
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    figure.savefig(_IMAGE, dpi=90)


def main(parser: argparse.ArgumentParser, arguments: list[str]) -> None:
    parser.parse_args(arguments)
    runs = {}
    for feedback, name in ((False, "no feedback"), (True, "feedback")):
        for clock_hz in (12e6, 25e6):
            bench = Bench(clock_hz, feedback)
            samples, comparisons = bench.play(_TONE_HZ, 512)
            if clock_hz == 12e6:
                runs[name] = bench, samples, comparisons
            in_band, whole = (sinad_db(samples, _TONE_HZ, band) for band in (BAND_HZ, 128))
            print(
                f"{name}, {clock_hz / 1e6:g} MHz: {bench.adc.rate_hz:.2f} Hz, "
                f"SINAD {in_band:.1f} dB, {effective_bits(in_band):.1f} bits; "
                f"to 128 Hz {effective_bits(whole):.1f} bits"
            )
    draw(runs)
    noisy = sinad_db(Bench(12e6, noise_mv=5, hysteresis_mv=10).play(_TONE_HZ, 512)[0], _TONE_HZ)
    print(f"5 mV of noise, 10 mV of hysteresis: {effective_bits(noisy):.1f} bits")
    for hz in (10, 30, 40, 50, 60, 100, 206, 246, 306):
        print(f"gain at {hz} Hz: {gain_db(runs['feedback'][0], hz):.2f} dB")
