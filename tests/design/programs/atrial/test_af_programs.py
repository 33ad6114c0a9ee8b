"""Both AF programs on whole signals: in the twin, in the checker and in compiled gateware."""

import numpy as np
import pytest
from amaranth import Module
from amaranth.lib import stream, wiring
from support.stress_stimulus import stress_marks, stress_samples

from benchmarks.rhythms.atrial_records import marks_of_beats
from benchmarks.rhythms.atrial_twins import marks_of, trace_ecg, trace_intervals
from benchmarks.rhythms.tape import record_tape
from pulsegate.design.language.checker import run_checked
from pulsegate.design.language.network import Network
from pulsegate.design.language.rom.assembler import assemble
from pulsegate.design.programs.atrial.program import EcgAfProgram, IntervalAfProgram
from pulsegate.design.programs.history import REACH_SAMPLES
from pulsegate.design.signals import SignalKind
from pulsegate.design.wire.heart import Quality
from pulsegate.gateware.sequencer.core import Sequencer
from pulsegate.model.sequencer import Sequencer as Twin
from pulsegate.recordings.source import Source
from pulsegate.recordings.synthetic_waves import Heartbeat, draw_ecg
from pulsegate.sim.build import compile_core
from pulsegate.sim.simulation import Simulation

pytestmark = pytest.mark.slow
RATE_HZ = 250


def tape_of(samples):
    return record_tape(Source(None, None, SignalKind.ECG, RATE_HZ, lambda: iter([samples])))


def irregular_ecg(duration_s, *, has_p_waves, spread=0.12, ventricular_every=1000):
    """The same random intervals, with P waves or with fibrillatory waves in their place."""
    random, times_s = np.random.default_rng(0), np.arange(duration_s * RATE_HZ) / RATE_HZ
    beats_s = np.cumsum(0.85 * random.lognormal(0, spread, 2 * duration_s))
    normal = np.arange(1, len(beats_s) + 1) % ventricular_every != 0
    ecg = draw_ecg(map(Heartbeat, beats_s, [0.8] * len(beats_s), normal), times_s, 0.25)
    if not has_p_waves:
        ahead = np.searchsorted(beats_s, times_s)
        ecg[np.abs(beats_s[ahead] - times_s - 0.18) < 0.115] = 0
        ecg += 0.03 * np.sin(2 * np.pi * np.cumsum(random.normal(6, 10, len(ecg))) / RATE_HZ)
    return ecg + random.normal(0, 0.005, len(ecg))


@pytest.mark.parametrize("gain", [1, -0.1])
def test_p_waves_clear_a_mildly_irregular_rhythm(gain):
    ecgs = (irregular_ecg(90, has_p_waves=has, spread=0.1) for has in (True, False))
    sinus, af = (tape_of(gain * ecg) for ecg in ecgs)
    assert len(trace_intervals(marks_of(sinus)).dated_ms) == 1
    assert len(trace_ecg(sinus).dated_ms) == 0
    assert trace_ecg(af).dated_ms.tolist() == [0]


def test_af_with_ventricular_beats_is_still_af():
    tape = tape_of(irregular_ecg(120, has_p_waves=False, ventricular_every=7))
    assert len(trace_ecg(tape).dated_ms) == 1


@pytest.mark.parametrize("seed", range(3))
def test_no_value_breaks_a_rule_under_stress(seed):
    run_checked([IntervalAfProgram], [], stress_marks(seed, 2500, (1 << 31) - 100_000))
    values, statuses = stress_samples("ecg", RATE_HZ, seed, 200)
    tape = tape_of(np.where(statuses, np.nan, values))
    # The host's scale leaves the wave far from its rails, so the second run puts it there.
    rails = np.random.default_rng(seed).choice([-(1 << 20), (1 << 20) - 1], len(tape.taps["wave"]))
    for wave in (tape.taps["history"], rails):
        run_checked([EcgAfProgram], [], tape.words, tape.ends, [wave], reach=REACH_SAMPLES)


def test_changes_alternate_and_never_go_back_in_time():
    random = np.random.default_rng(0)
    spreads = np.repeat(random.choice([0.01, 0.1, 0.2], 2000), random.integers(1, 80, 2000))
    steps_s = 0.7 * random.lognormal(0, spreads)
    steps_s += random.choice([0, 5, 15, 70], len(steps_s), p=[0.985, 0.005, 0.005, 0.005])
    marks = marks_of_beats(np.cumsum(steps_s))
    marks[random.random(len(marks)) < 0.05, 1] = Quality.MISSING
    changes = Twin(IntervalAfProgram).process(marks)
    assert len(changes) > 200
    assert changes[:, 3].tolist() == np.resize([1, 0], len(changes)).tolist()
    assert np.all(np.diff(changes[:, 1]) >= 0)


def test_the_program_for_intervals_holds_nothing_of_the_ecg():
    intervals, ecg = assemble(IntervalAfProgram), assemble(EcgAfProgram)
    assert not intervals.ir.ring_buffers
    assert len(intervals.rom) < 800 < len(ecg.rom) < 1500
    assert len(ecg.ram) <= 200


class WithHandshake(wiring.Component):
    """A ring buffer has no ``ready``, which the compiled bench expects of every stream."""

    def __init__(self, core):
        self.core = core
        history = wiring.In(stream.Signature(core.history.payload.shape()))
        super().__init__(dict(core.signature.members) | {"history": history})

    def elaborate(self, platform):
        m = Module()
        m.submodules.core = core = self.core
        for name in ("i", "i_marks", "o"):
            wiring.connect(m, wiring.flipped(getattr(self, name)), getattr(core, name))
        m.d.comb += core.history.payload.eq(self.history.payload)
        m.d.comb += [core.history.valid.eq(self.history.valid), self.history.ready.eq(1)]
        return m


def test_the_gateware_gives_the_bits_of_the_twin():
    """The ECG program holds all the parts of the other."""
    af = irregular_ecg(40, has_p_waves=False, ventricular_every=15)
    tape = tape_of(np.r_[af, np.full(12 * RATE_HZ, np.nan), af])
    network = Network({"af": EcgAfProgram}, has_multiplier=True)
    simulation, sent, stored = Simulation(compile_core(WithHandshake(Sequencer(network)))), [], 0
    for (is_mark, *fields), end in zip(tape.words.tolist(), tape.ends.tolist(), strict=True):
        simulation.feed(tape.taps["history"][stored:end, None].astype(np.int64), "history")
        simulation.run_for(end - stored + 2)
        stored = end
        port, count = ("i_marks", 4) if is_mark else ("i", 5)
        simulation.feed(np.array([fields[:count]]), port)
        while simulation.waiting(port):
            sent += simulation.run_for(50)["o"].tolist()
    assert len(sent) == 3
    assert sent == tape.play(Twin(network))[:, 1:].tolist()
    assert simulation.cycle < 15_000 * tape.duration_s
