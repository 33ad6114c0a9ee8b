"""Records what reaches a program that stands beside the ECG detector, to play it many times."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from benchmarks.fit.detector.twin import CONTROLS, Prepared
from pulsegate.design.language.network import Network
from pulsegate.design.language.program import Program
from pulsegate.design.programs.detector.program import qrs_detector
from pulsegate.design.streams.payloads import Peak
from pulsegate.design.wire.heart import Mark
from pulsegate.model.sequencer import Rows, Sequencer
from pulsegate.recordings.source import Source


class Tape(NamedTuple):
    """The inputs of a program that declares ``i``, a ``Peak``, and then ``i_marks``, a ``Mark``.

    Each peak comes before the marks that it causes. Rows start with the place of their input.
    ``taps`` has the samples of the ring buffers ``raw``, ``wave`` and ``history``.
    """

    words: Rows
    ends: Rows
    taps: dict[str, NDArray[np.int32]]
    duration_s: float

    def play(self, twin: Sequencer, buffers: tuple[str, ...] = ("history",)) -> Rows:
        """``buffers`` names the program's ring buffers, in the order in which it declares them."""
        return twin.process(self.words, self.ends, [self.taps[name] for name in buffers])


class _Ticker(Program):
    """Says where each step begins among the marks."""

    def __init__(self) -> None:
        self.i, self.o = Peak(), Mark()

    def step(self) -> None:
        self.send(self.o)


_RECORDER = Network({"ticker": _Ticker, "detector": qrs_detector}, {"marks": "detector.o"})


def record_tape(source: Source) -> Tape:
    """``source`` is an ECG. It passes the same ADC, filters and detector as in ``analyze``."""
    prepared = Prepared(source)
    peaks, ends, (raw, wave) = prepared.input
    twin = Sequencer(_RECORDER, controls=CONTROLS)
    sent = twin.process(*prepared.input)
    is_mark = sent[:, 0] == twin.outputs.index("marks")
    words = np.zeros((len(sent), 1 + peaks.shape[1]), np.int64)
    words[:, 0], words[~is_mark, 1:] = is_mark, peaks
    words[is_mark, 1 : sent.shape[1]] = sent[is_mark, 1:]
    taps = {"raw": raw, "wave": wave, "history": wave}
    return Tape(words, ends[np.cumsum(~is_mark) - 1], taps, prepared.duration_s)
