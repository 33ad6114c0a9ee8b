import numpy as np
import pytest
from support.programs import (
    Answer,
    Everything,
    Knobs,
    LookBack,
    Pair,
    look_back_case,
    pairs,
    run_as_python,
)
from support.stress_stimulus import detector_inputs, stress_marks, stress_samples

from pulsegate.design.dsp.frontend import ECG
from pulsegate.design.language.arithmetic import log2, multiply
from pulsegate.design.language.program import Program
from pulsegate.design.programs.catalogue import detector_chain
from pulsegate.design.programs.rhythm.program import RhythmProgram
from pulsegate.design.settings import Settings, controls_from
from pulsegate.design.streams.payloads import DetectorControls, RhythmControls
from pulsegate.model.cardiac.detector import Detector
from pulsegate.model.cardiac.rhythm import Rhythm
from pulsegate.model.dsp.resampler import Resampler
from pulsegate.model.monitor import HeartMonitor
from pulsegate.model.sequencer import Sequencer


class Chatterbox(Program):
    def __init__(self):
        super().__init__()
        self.i, self.controls, self.o = Pair(), Knobs(), Answer()

    def step(self):
        for turn in range(self.i.a):
            self.o.value = turn
            self.send(self.o)


class Calculator(Chatterbox):
    def step(self):
        self.o.value = log2(self.i.a)
        self.send(self.o)
        self.o.value = multiply(self.i.a >> 12, self.i.b)
        self.send(self.o)


def assert_same_as_python(make_program, controls, *inputs):
    twin = Sequencer(make_program, controls=[controls])
    sent = twin.process(*inputs)
    for name, rows in run_as_python(make_program(), controls, *inputs).items():
        own = sent[sent[:, 0] == twin.outputs.index(name)]
        np.testing.assert_array_equal(own[:, 1 : 1 + rows.shape[1]], rows)


def test_every_construct_does_what_it_does_in_python():
    assert_same_as_python(Everything, Knobs(41), pairs(300))


def test_native_arithmetic_is_that_of_the_loops():
    values = np.r_[-3:1100, np.geomspace(1, 2**31 - 1, 2000).astype(int), -(2**31)]
    assert_same_as_python(Calculator, Knobs(), np.c_[values, np.arange(len(values)) % 321])


def test_ring_buffers_hold_the_latest_samples():
    assert_same_as_python(LookBack, Knobs(), *look_back_case())


def test_samples_after_the_last_word_are_kept_for_the_next_call():
    rows, ends, taps = look_back_case()
    twin = Sequencer(LookBack)
    twin.process(rows[:0], ends[:0], [tap[:270] for tap in taps])
    sent = twin.process(rows, ends - 270, [tap[270:] for tap in taps])
    expected = run_as_python(LookBack(), Knobs(), rows, ends, taps)["o"]
    np.testing.assert_array_equal(sent[:, 1:], expected)


def test_a_full_queue_loses_nothing_and_an_overfull_one_is_an_error():
    assert_same_as_python(Chatterbox, Knobs(), np.array([[256, 0], [0, 0], [3, 0]] * 9))
    with pytest.raises(OverflowError, match="one step"):
        Sequencer(Chatterbox).process(np.array([[257, 0]]))


def test_the_rhythm_program_does_what_it_does_in_python():
    controls = controls_from(Settings(), RhythmControls)
    assert_same_as_python(RhythmProgram, controls, stress_marks(0, 1500))


@pytest.mark.parametrize("signal", ["ecg", "ppg"])
@pytest.mark.slow
def test_a_detector_does_what_it_does_in_python(signal):
    samples = stress_samples(signal, 250, 0, 90)
    controls = controls_from(Settings(), DetectorControls)
    assert_same_as_python(*detector_chain(signal), controls, *detector_inputs(signal, samples))


@pytest.mark.slow
def test_the_linked_monitor_does_what_its_programs_do_in_a_row():
    samples, settings = stress_samples("ecg", 250, 0, 300), Settings()
    resampled = Resampler(rate_hz=ECG.rate_hz, step=ECG.step(250)).process(samples)
    marks = Detector(signal="ecg", settings=settings).process(resampled)
    linked = HeartMonitor(signal="ecg", rate_hz=250, settings=settings).process(*samples)
    assert len(linked.beats) > 50
    np.testing.assert_equal(linked, Rhythm(settings=settings).process(marks))
