"""The classifier and the patterns keep the language's rules and their budget on any signal."""

import numpy as np
import pytest
from amaranth import Module
from amaranth.lib import stream, wiring
from support.scripted_ecg import RATE_HZ, drawn, early, sinus, tape_of
from support.stress_stimulus import detector_inputs, stress_samples

from benchmarks.fit.classes.records import open_lead
from benchmarks.fit.detector.twin import CONTROLS
from benchmarks.rhythms.classes_twin import NETWORK, judge
from benchmarks.rhythms.tape import record_tape
from pulsegate.design.language.checker import run_checked
from pulsegate.design.language.network import Network
from pulsegate.design.language.rom.assembler import assemble
from pulsegate.design.programs.detector.program import qrs_detector
from pulsegate.design.programs.history import REACH_SAMPLES
from pulsegate.design.programs.patterns.tachycardia import DEFAULT_CONTROLS
from pulsegate.design.wire.heart import Mark
from pulsegate.gateware.sequencer.core import Sequencer
from pulsegate.model.processor import Processor
from pulsegate.model.sequencer import Feed
from pulsegate.sim.build import compile_core
from pulsegate.sim.simulation import Simulation

pytestmark = pytest.mark.slow

ECTOPY = sinus(12) + early("V") * 4 + early("S") + [("V", 0.4)] * 8
WITH_DETECTOR = Network(
    {**NETWORK.programs, "detector": qrs_detector},
    {
        sink: "detector.o" if source == "i_marks" else source
        for sink, source in (*NETWORK.wires.items(), ("detector.i", "i"))
    },
    has_multiplier=True,
)


@pytest.mark.parametrize("seed", range(4))
def test_no_value_breaks_a_rule_under_stress(seed):
    peaks, ends, (raw, wave) = detector_inputs("ecg", stress_samples("ecg", 250, seed, 150))
    run_checked([WITH_DETECTOR], [*CONTROLS, DEFAULT_CONTROLS], peaks, ends, [wave, raw, wave])


def test_both_programs_fit_their_share_of_the_sequencer():
    image = assemble(NETWORK)
    assert len(image.rom) <= 4500
    assert len(image.ram) <= 520


class WithHandshake(wiring.Component):
    """The sequencer. A compiled core needs a ``ready`` for each stream, and a ring has none."""

    def __init__(self):
        self.core = Sequencer(NETWORK)
        history = wiring.In(stream.Signature(self.core.history.payload.shape()))
        super().__init__({**self.core.signature.members, "history": history})

    def elaborate(self, platform):
        m = Module()
        m.submodules.core = core = self.core
        for name in ("i", "i_marks", "beats", "changes"):
            wiring.connect(m, wiring.flipped(getattr(self, name)), getattr(core, name))
        m.d.comb += [core.vt_beats.eq(self.vt_beats), core.vt_bpm.eq(self.vt_bpm)]
        m.d.comb += [core.history.payload.eq(self.history.payload), self.history.ready.eq(1)]
        m.d.comb += core.history.valid.eq(self.history.valid)
        return m


def test_a_busy_ecg_at_80_bpm_keeps_within_the_cycles():
    tape, image = tape_of(drawn(ECTOPY + [("N", 0.76)] * 80)), assemble(NETWORK)
    processor, cycles, start = Processor(image, np.zeros(len(image.rom), np.int64)), 0, 0
    for word, end in zip(tape.words, tape.ends, strict=True):
        taps = {"history": tape.taps["history"][start:end]}
        feed = Feed(None, (), vars(DEFAULT_CONTROLS), word[None, 1:], [end - start], taps)
        cycles += processor.cycles("i_marks" if word[0] else "i", feed).sum()
        start = end
    assert cycles / tape.duration_s < 40_000


def test_the_gateware_gives_the_bits_of_the_twin():
    tape = tape_of(drawn(ECTOPY + sinus(4)))
    simulation = Simulation(compile_core(WithHandshake()), vars(DEFAULT_CONTROLS))
    sent, start = {"beats": [], "changes": []}, 0

    def give(port, rows):
        """A word is taken at the end of its step."""
        simulation.feed(rows, port)
        while simulation.waiting(port):
            assert simulation.cycle < 200_000 * tape.duration_s, "the gateware hangs"
            for name, received in simulation.run_for(32).items():
                sent[name] += received.tolist()

    for (port, *fields), end in zip(tape.words.tolist(), tape.ends, strict=True):
        give("history", tape.taps["history"][start:end, None].astype(np.int64))
        give(
            "i_marks" if port else "i", np.array([fields[: len(Mark.layout())] if port else fields])
        )
        start = end
    twin = judge(tape)
    assert len(twin.changes) == 4
    assert sent == {"beats": twin.beats.tolist(), "changes": twin.changes.tolist()}


@pytest.mark.parametrize("name", ["mitdb/207", "mitdb/232"])
def test_flutter_and_pauses_break_no_rule_and_read_no_stale_sample(data, name):
    tape = record_tape(open_lead(data, name))
    early_on = tape.ends < 90 * RATE_HZ
    inputs = tape.words[early_on], tape.ends[early_on], [tape.taps["history"]]
    run_checked([NETWORK], [DEFAULT_CONTROLS], *inputs, reach=REACH_SAMPLES)
