"""Runs an AF program with any weights, and shows what it knew after each mark."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from benchmarks.fit.runtime import RuntimeTwin
from benchmarks.rhythms.tape import Tape
from pulsegate.design.language.program import Program
from pulsegate.design.programs.atrial.interval_weights import INTERVAL_TUNING
from pulsegate.design.programs.atrial.program import EcgAfProgram, IntervalAfProgram
from pulsegate.design.programs.atrial.tuning import IntervalTuning, WaveTuning
from pulsegate.design.programs.atrial.wave_weights import WAVE_TUNING
from pulsegate.design.streams.payloads import Payload, bit_field
from pulsegate.model.sequencer import Rows


class Trace(NamedTuple):
    """When each change is dated to and when it was sent, and the averaged score at each beat."""

    dated_ms: NDArray[np.int64]
    sent_ms: NDArray[np.int64]
    averages: NDArray[np.int64]


@dataclass
class _Probe(Payload):
    average: int = bit_field(24, signed=True)


class _ProbedIntervals(Program):
    def __init__(self, tuning: IntervalTuning) -> None:
        af = IntervalAfProgram(tuning)
        self.i, self.o = af.i, af.o
        self.af, self.probe = af, _Probe()

    def step(self) -> None:
        self.af.step()
        self.probe.average = self.af.judge.episodes.average
        self.send(self.probe)


class _ProbedEcg(Program):
    def __init__(self, tuning: WaveTuning) -> None:
        af = EcgAfProgram(tuning)
        self.i, self.i_marks, self.history, self.o = af.i, af.i_marks, af.history, af.o
        self.af, self.probe = af, _Probe()

    def step(self) -> None:
        self.af.step()

    def step_marks(self) -> None:
        self.af.step_marks()
        self.probe.average = self.af.judge.episodes.average
        self.send(self.probe)


_INTERVALS = RuntimeTwin(_ProbedIntervals, INTERVAL_TUNING)
_ECG = RuntimeTwin(_ProbedEcg, WAVE_TUNING)


def marks_of(tape: Tape) -> Rows:
    return np.ascontiguousarray(tape.words[tape.words[:, 0] == 1, 1:5])


def trace_intervals(marks: Rows, tuning: IntervalTuning = INTERVAL_TUNING) -> Trace:
    return _trace(_INTERVALS.start(tuning).process(marks), marks)


def trace_ecg(tape: Tape, tuning: WaveTuning = WAVE_TUNING) -> Trace:
    return _trace(tape.play(_ECG.start(tuning)), marks_of(tape))


def _trace(sent: Rows, marks: Rows) -> Trace:
    is_probe = sent[:, 0] == 1
    changes = np.flatnonzero(~is_probe)
    # Each mark is followed by one probe, so the probes before a change count the marks.
    sent_ms = marks[changes - np.arange(len(changes)), 0]
    return Trace(sent[changes, 1], sent_ms, sent[:, 1][is_probe][marks[:, 2] == 1])
