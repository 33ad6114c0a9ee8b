"""Plays a signal into the arrest program's twin, and sorts what it sends."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.fit.runtime import RuntimeTwin
from benchmarks.rhythms.tape import Tape, record_tape
from pulsegate.design.programs.arrest.fibrillation import FibrillationWeights
from pulsegate.design.programs.arrest.program import ArrestProgram
from pulsegate.design.programs.arrest.weights import FIBRILLATION_WEIGHTS
from pulsegate.design.programs.arrest.words import DEFAULT_ASYSTOLE_MS, ArrestControls
from pulsegate.design.signals import SignalKind
from pulsegate.design.streams.rhythms import EcgState, RhythmKind
from pulsegate.model.sequencer import Rows
from pulsegate.recordings.contents import whole
from pulsegate.recordings.reading import open_source
from pulsegate.recordings.source import Source
from pulsegate.recordings.spans import Spans, paired, union

Wave = NDArray[np.float64]

BUFFERS = ("raw", "history")
CONTROLS = [ArrestControls(DEFAULT_ASYSTOLE_MS)]
_MARKS, _RHYTHMS, _WAITS = range(3)
_TWIN = RuntimeTwin(ArrestProgram, FIBRILLATION_WEIGHTS)


def read_lead(path: Path, lead: int | str = 0) -> tuple[Wave, float]:
    """One channel of a record in its own unit, and its sample rate."""
    source = open_source(path, channel=str(lead), signal=SignalKind.ECG)
    assert source.rate_hz is not None
    return whole(source.chunks), source.rate_hz


def tape_of(samples: Wave, rate_hz: float) -> Tape:
    return record_tape(Source(None, None, SignalKind.ECG, rate_hz, lambda: iter([samples])))


@dataclass(frozen=True)
class Outcome:
    """The rows that the program sent for a recording of ``duration_s``."""

    sent: Rows
    duration_s: float

    @property
    def marks(self) -> Rows:
        return self.sent[self.sent[:, 0] == _MARKS, 1:]

    @property
    def beats_s(self) -> Wave:
        return self.marks[self.marks[:, 2] == 1, 0] / 1000

    @property
    def waits(self) -> Rows:
        return self.sent[self.sent[:, 0] == _WAITS, 1:]

    def episodes_s(self, kind: RhythmKind) -> Spans:
        """Dated back, as the words date them."""
        return self._paired(self.sent[self._changes(kind), 1] / 1000)

    def alarms_s(self, *kinds: RhythmKind) -> Spans:
        """From when each word was sent, which the next wait shows to within 128 ms."""
        rows = np.flatnonzero(self.sent[:, 0] == _WAITS)
        times_s = np.append(self.sent[rows, 1] / 1000, self.duration_s)
        return union(
            *(self._paired(times_s[np.searchsorted(rows, self._changes(kind))]) for kind in kinds)
        )

    def pauses_s(self, limit_ms: int) -> Spans:
        """While a readable ECG has had no QRS for the limit."""
        return self._while((self.waits[:, 1] >= limit_ms) & (self.waits[:, 3] == EcgState.READABLE))

    def states_s(self, *states: EcgState) -> Spans:
        return self._while(np.isin(self.waits[:, 3], states))

    def _changes(self, kind: RhythmKind) -> Rows:
        return np.flatnonzero((self.sent[:, 0] == _RHYTHMS) & (self.sent[:, 2] == kind))

    def _while(self, holds: NDArray[np.bool_]) -> Spans:
        return self._paired(self.waits[np.diff(holds, prepend=False), 0] / 1000)

    def _paired(self, edges_s: Wave) -> Spans:
        return union(np.minimum(paired(edges_s, self.duration_s), self.duration_s))


def outcome_of(tape: Tape, weights: FibrillationWeights = FIBRILLATION_WEIGHTS) -> Outcome:
    return Outcome(tape.play(_TWIN.start(weights, CONTROLS), BUFFERS), tape.duration_s)


def detector_beats_s(tape: Tape) -> Wave:
    """The beats before they are vetted."""
    return tape.words[(tape.words[:, 0] == 1) & (tape.words[:, 3] == 1), 1] / 1000
