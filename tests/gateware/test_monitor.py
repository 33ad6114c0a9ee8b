# amaranth: UnusedElaboratable=no
import numpy as np
import pytest
from support.streams import as_rows, exchange, in_chunks, simulate
from support.stress_stimulus import stress_samples

from pulsegate import InputError, gateware
from pulsegate.design.dsp.frontend import ECG, RESAMPLED_BITS, TICK_SAMPLES, front_end
from pulsegate.design.language.program import Program, RingBuffer
from pulsegate.design.programs.catalogue import CHAINS
from pulsegate.design.programs.rhythm.program import RhythmProgram
from pulsegate.design.settings import Settings
from pulsegate.design.streams.payloads import DetectorControls, Peak
from pulsegate.design.streams.records import named_rows
from pulsegate.design.wire.heart import Mark, Quality
from pulsegate.model.monitor import HeartMonitor
from pulsegate.sim import engine
from pulsegate.sim.simulation import Simulation

SIGNALS = ["ecg", "ppg"]
UNUSUAL = Settings(refractory_ms=200, average_beats=4, variability_beats=256, pause_ms=1000)


def twin_of(samples, signal, rate_hz, settings=None):
    monitor = HeartMonitor(signal=signal, rate_hz=rate_hz, settings=settings or Settings())
    return named_rows(monitor.process(*samples))


def simulation_of(signal, rate_hz, stall=0.0):
    step = front_end(signal).step(rate_hz)
    return Simulation(engine.compiled_monitor(signal), {"step": step}, stall)


@pytest.mark.parametrize(
    ("signal", "rate_hz", "stall"),
    [("ecg", 360, 0.0), ("ecg", 100.3, 0.7), ("ppg", 29.97, 0.0), ("ppg", 1000, 0.7)],
)
def test_matches_the_twin_on_stress_stimulus(signal, rate_hz, stall):
    samples = stress_samples(signal, rate_hz, 1, 120)
    got = simulation_of(signal, rate_hz, stall).run(as_rows(samples))
    assert len(got["beats"]) > 10
    np.testing.assert_equal(got, twin_of(samples, signal, rate_hz))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("signal", SIGNALS)
def test_matches_the_twin_on_long_stress_stimulus(signal, seed):
    samples = stress_samples(signal, 250, 100 + seed, 900)
    got = simulation_of(signal, 250, stall=seed / 8).run(as_rows(samples))
    np.testing.assert_equal(got, twin_of(samples, signal, 250))


@pytest.mark.parametrize("signal", SIGNALS)
def test_matches_the_twin_in_chunks_with_unusual_settings(signal):
    samples = stress_samples(signal, 200, 2, 60)
    expected = twin_of(samples, signal, 200, UNUSUAL)
    for kind in (engine.HeartMonitor, HeartMonitor):
        monitor = kind(signal=signal, rate_hz=200, settings=UNUSUAL)
        pieces = [named_rows(monitor.process(*chunk)) for chunk in in_chunks(samples)]
        got = {name: np.concatenate([piece[name] for piece in pieces]) for name in expected}
        np.testing.assert_equal(got, expected)


@pytest.mark.parametrize("refractory_ms", [0, 1023])
@pytest.mark.parametrize("signal", SIGNALS)
def test_matches_the_twin_with_a_refractory_time_out_of_range(signal, refractory_ms):
    # A wire can carry what `Settings` would refuse.
    settings = Settings()
    object.__setattr__(settings, "refractory_ms", refractory_ms)
    samples = stress_samples(signal, 250, 3, 60)
    got = engine.HeartMonitor(signal=signal, rate_hz=250, settings=settings).process(*samples)
    np.testing.assert_equal(named_rows(got), twin_of(samples, signal, 250, settings))


@pytest.mark.parametrize("signal", SIGNALS)
def test_a_reset_starts_afresh(signal):
    # Block RAM keeps the old samples, so a read of one that is not yet written shows here.
    simulation = simulation_of(signal, 250)
    loud = np.random.default_rng(1).integers(-(1 << 23), 1 << 23, (701, 2)) * [1, 0]
    for seed in range(4):
        simulation.run(np.r_[as_rows(stress_samples(signal, 250, 10 + seed, 5)), loud])
        simulation.reset()
        samples = stress_samples(signal, 250, seed, 8)
        np.testing.assert_equal(simulation.run(as_rows(samples)), twin_of(samples, signal, 250))


class Metronome(Program):
    """Stands in for the detector, which is too slow for Amaranth's simulator: a beat a word."""

    def __init__(self):
        super().__init__()
        self.i, self.controls, self.o = Peak(), DetectorControls(), Mark()
        self.raw, self.wave = RingBuffer(RESAMPLED_BITS), RingBuffer(ECG.wave_bits)
        self.now_ms = 0

    def step(self):
        self.now_ms += 800
        self.o.time_ms = self.now_ms
        self.o.quality = Quality.GOOD
        self.o.beat = True
        self.send(self.o)


def test_the_beat_flag_is_high_for_one_cycle_a_beat(monkeypatch):
    monkeypatch.setitem(CHAINS, "ecg_monitor", (Metronome, RhythmProgram))
    core, flags = gateware.HeartMonitor(rate_hz=250), []

    async def watch(ctx):
        async for _, _, flag in ctx.tick().sample(core.beat_flag):
            flags.append(flag)

    async def testbench(ctx):
        options = {"outputs": ("beats", "vitals"), "stalls": (0, 0.9), "quiet_cycles": 3500}
        return await exchange(ctx, core, [[0, 0]] * (3 * TICK_SAMPLES + 1), **options)

    assert len(simulate(core, testbench, watch)["beats"]) == sum(flags) == 3


@pytest.mark.parametrize(
    ("options", "blamed"),
    [
        ({"signal": "eeg", "rate_hz": 250}, "signal"),
        ({"signal": "ecg", "rate_hz": 50}, "rate"),
        ({"signal": "ppg", "rate_hz": 2000}, "rate"),
        ({"rate_hz": 250, "settings": {"pause_ms": 3000}}, "settings"),
    ],
)
def test_refuses_bad_options(options, blamed):
    with pytest.raises(InputError, match=blamed):
        gateware.HeartMonitor(**options)
