"""Runs the part of the arrest program that no weight acts on, and keeps its features."""

from dataclasses import dataclass

import numpy as np

from benchmarks.rhythms.tape import Tape
from pulsegate.design.dsp.frontend import ECG
from pulsegate.design.language.arithmetic import OCTAVE
from pulsegate.design.language.program import Program
from pulsegate.design.programs.arrest.fibrillation import DRIFTING_FROM, FAST_FROM
from pulsegate.design.programs.arrest.program import FILLING_MS
from pulsegate.design.programs.arrest.waveform import Waveform
from pulsegate.design.programs.history import History, history_buffer
from pulsegate.design.streams.payloads import TIME_BITS, Payload, Peak, bit_field
from pulsegate.design.wire.heart import Mark
from pulsegate.model.sequencer import Rows, Sequencer


@dataclass
class _Features(Payload):
    time_ms: int = bit_field(TIME_BITS)
    leakage: int = bit_field(16, signed=True)
    slow_leakage: int = bit_field(16, signed=True)
    band: int = bit_field(16, signed=True)
    drift: int = bit_field(16, signed=True)
    frequency: int = bit_field(16, signed=True)
    roughness: int = bit_field(16, signed=True)
    crest: int = bit_field(16, signed=True)
    lull: int = bit_field(16, signed=True)


class _Probe(Program):
    def __init__(self) -> None:
        self.i, self.i_marks, self.o, self.history = Peak(), Mark(), _Features(), history_buffer()
        self.clock = History(self.history)
        self.waveform = Waveform(self.clock)

    def step(self) -> None:
        self.clock.advance(self.i.elapsed_samples)
        if self.clock.now_ms - self.i.elapsed_samples * ECG.period_ms < FILLING_MS:
            return
        has_features = self.waveform.advance(self.i.elapsed_samples)
        if has_features:
            self.o.time_ms = self.clock.now_ms
            self.o.leakage = self.waveform.leakage
            self.o.slow_leakage = self.waveform.slow_leakage
            self.o.band = self.waveform.band
            self.o.drift = self.waveform.drift
            self.o.frequency = self.waveform.frequency
            self.o.roughness = self.waveform.roughness
            self.o.crest = self.waveform.crest
            self.o.lull = self.waveform.lull
            self.send(self.o)

    def step_marks(self) -> None:
        return


def features_of(tape: Tape) -> tuple[Rows, Rows]:
    """The end of each window in ms, and a row of what each weight multiplies, in their order."""
    sent = tape.play(Sequencer(_Probe))
    times_ms, features = sent[:, 1], sent[:, 2:]
    drift, frequency = features[:, 3], features[:, 4]
    beyond = np.maximum([frequency - FAST_FROM, drift - DRIFTING_FROM], 0)
    return times_ms, np.column_stack([np.full(len(sent), OCTAVE), features, *beyond])
