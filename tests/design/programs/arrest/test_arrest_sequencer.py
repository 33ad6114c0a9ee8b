"""The arrest program keeps the language's rules and its budget, and the gateware gives its bits."""

from dataclasses import astuple
from functools import cache

import numpy as np
import pytest
from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out
from support.streams import as_rows, present
from support.stress_stimulus import detector_inputs, stress_samples

from benchmarks.fit.arrest.features import features_of
from benchmarks.fit.detector.twin import CONTROLS as DETECTOR_CONTROLS
from benchmarks.rhythms.arrest_run import CONTROLS, outcome_of, tape_of
from pulsegate.design.dsp.frontend import ECG, HISTORY_SAMPLES, RESAMPLED_BITS, TICK_SAMPLES
from pulsegate.design.language.checker import run_checked
from pulsegate.design.language.network import Network
from pulsegate.design.language.rom.assembler import assemble
from pulsegate.design.programs.arrest.program import ArrestProgram
from pulsegate.design.programs.arrest.weights import FIBRILLATION_WEIGHTS
from pulsegate.design.programs.detector.program import qrs_detector
from pulsegate.design.streams.payloads import Peak
from pulsegate.gateware.cardiac.peak_source import PeakSource
from pulsegate.gateware.sequencer.core import Sequencer
from pulsegate.gateware.streams import samples, words
from pulsegate.model.cardiac.peak_source import PeakSource as PeakSourceTwin
from pulsegate.model.processor import Processor
from pulsegate.model.sequencer import Feed
from pulsegate.model.sequencer import Sequencer as Twin
from pulsegate.recordings.synthetic import Patient
from pulsegate.sim.build import compile_core
from pulsegate.sim.simulation import Simulation

pytestmark = pytest.mark.slow

NETWORK = Network(
    {"arrest": ArrestProgram, "detector": qrs_detector},
    {"arrest.i": "i", "detector.i": "i", "arrest.i_marks": "detector.o"},
    has_multiplier=True,
)
ALL_CONTROLS = [*CONTROLS, *DETECTOR_CONTROLS]
CONTROL_VALUES = {name: value for each in ALL_CONTROLS for name, value in vars(each).items()}
STORY_S = 50


@cache
def story():
    """Beats, flutter, asystole and beats again, in counts at 250 Hz."""
    times_s = np.arange(250 * STORY_S) / 250
    ecg_mv = Patient().record(STORY_S, 250).ecg_mv
    flutter_mv = 0.5 * np.sin(2 * np.pi * 4.5 * times_s)
    noise_mv = np.random.default_rng(0).normal(0, 0.01, len(times_s))
    parts = [times_s < 12, times_s < 22, times_s < 34]
    return present(16_000 * np.select(parts, [ecg_mv, flutter_mv, noise_mv], ecg_mv))


def with_history(inputs):
    peaks, ends, (raw, wave) = inputs
    return peaks, ends, [raw, wave, wave]


def story_inputs():
    return with_history(PeakSourceTwin(ECG).process(story(), story().values))


class Core(wiring.Component):
    def __init__(self):
        self.sequencer = Sequencer(NETWORK)
        self.outputs = self.sequencer.image.ir.outputs
        members = {name: Out(words(layout)) for name, layout in self.outputs.items()}
        super().__init__({"i": In(samples(RESAMPLED_BITS)), **members})

    def elaborate(self, platform):
        m = Module()
        m.submodules.peaks = peaks = PeakSource(ECG)
        m.submodules.sequencer = sequencer = self.sequencer
        wiring.connect(m, wiring.flipped(self.i), peaks.i)
        peaks.feed(m, sequencer)
        m.d.comb += sequencer.history.payload.eq(peaks.wave.payload)
        m.d.comb += sequencer.history.valid.eq(peaks.wave.valid)
        m.d.comb += [getattr(sequencer, name).eq(value) for name, value in CONTROL_VALUES.items()]
        for name in self.outputs:
            wiring.connect(m, getattr(sequencer, name), wiring.flipped(getattr(self, name)))
        return m


def test_the_gateware_gives_the_bits_of_the_twin():
    got = Simulation(compile_core(Core()), stall=0.2).run(as_rows(story()))
    twin = Twin(NETWORK, controls=ALL_CONTROLS)
    sent = twin.process(*story_inputs())
    assert got["rhythms"][:, 1:].tolist() == [[1, 1], [0, 1], [1, 0], [0, 0]]
    for place, name in enumerate(twin.outputs):
        rows = sent[sent[:, 0] == place, 1 : 1 + got[name].shape[1]]
        np.testing.assert_array_equal(got[name], rows)


@pytest.mark.parametrize("seed", [None, 0, 1, 2])
def test_no_value_breaks_a_rule(seed):
    if seed is None:
        inputs = story_inputs()
    else:
        inputs = with_history(detector_inputs("ecg", stress_samples("ecg", 250, seed, 120)))
    run_checked([NETWORK], ALL_CONTROLS, *inputs, reach=HISTORY_SAMPLES - 2 * TICK_SAMPLES)


def test_time_may_wrap_round():
    tape = tape_of(story().values.astype(float), 250)
    start_ms = (1 << 32) - 256 * 4 * 28
    later = tape.words.copy()
    later[later[:, 0] == 1, 1] = (later[later[:, 0] == 1, 1] + start_ms) % (1 << 32)
    clocks = dict.fromkeys(["clock__now_ms", "beats__time_ms", "vetter__sent_ms"], start_ms - 2**32)
    twin = Twin(ArrestProgram, controls=CONTROLS, state=clocks)
    sent = tape._replace(words=later).play(twin, ("raw", "history"))
    sent[:, 1] = (sent[:, 1] - start_ms) % (1 << 32)
    is_change = sent[:, 0] == 1
    expected = outcome_of(tape).sent
    assert np.array_equal(sent[~is_change], expected[~is_change])
    assert np.array_equal(sent[is_change, :4], expected[is_change, :4])


def test_the_program_fits_its_share_of_the_sequencer():
    image = assemble(Network({"arrest": ArrestProgram}, has_multiplier=True))
    assert len(image.rom) <= 3500
    assert len(image.ram) <= 250
    image = assemble(NETWORK)
    peaks, ends, taps = story_inputs()
    named = dict(zip(image.ir.ring_buffers, taps, strict=True))
    feed = Feed(None, Peak.layout(), CONTROL_VALUES, peaks, ends, named)
    cycles = Processor(image, np.zeros(len(image.rom), np.int64)).cycles("i", feed)
    assert cycles.sum() / STORY_S < 40_000


def test_the_fit_sees_the_log_odds_of_the_program():
    tape = tape_of(story().values.astype(float), 250)
    times_ms, features = features_of(tape)
    program, stored = ArrestProgram(), 0
    log_odds = []
    program.fibrillation.take_block = lambda _: log_odds.append(program.fibrillation._log_odds())
    for (is_mark, *word), end in zip(tape.words.tolist(), tape.ends.tolist(), strict=True):
        for place in range(stored, end):
            program.history.values[place % 1024] = int(tape.taps["history"][place])
        stored = end
        if not is_mark:
            program.i.__init__(*word)
            program.step()
    assert len(log_odds) == np.sum(times_ms <= 1000 * STORY_S)
    assert log_odds == (features @ astuple(FIBRILLATION_WEIGHTS)).tolist()[: len(log_odds)]
