"""Runs the classifier and the patterns program together, on what the detector sent."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from benchmarks.rhythms.tape import Tape
from pulsegate.design.language.network import Network
from pulsegate.design.programs.classes.program import ClassesProgram
from pulsegate.design.programs.patterns.program import PatternsProgram
from pulsegate.design.programs.patterns.tachycardia import DEFAULT_CONTROLS
from pulsegate.design.streams.rhythms import BeatClass, RhythmKind
from pulsegate.model.sequencer import Rows, Sequencer
from pulsegate.recordings.spans import paired

NETWORK = Network(
    {"classes": ClassesProgram, "patterns": PatternsProgram},
    {
        "classes.i": "i",
        "classes.i_marks": "i_marks",
        "patterns.i_marks": "i_marks",
        "beats": "classes.o",
        "patterns.i": "classes.o",
        "patterns.i_waves": "classes.waves",
        "changes": "patterns.o",
    },
    has_multiplier=True,
)


class Judged(NamedTuple):
    """Rows of ``ClassifiedBeat`` and of ``RhythmChange`` fields."""

    beats: Rows
    changes: Rows
    duration_s: float

    @property
    def beats_s(self) -> NDArray[np.float64]:
        return self.beats[:, 0] / 1000

    @property
    def classes(self) -> list[str]:
        return [BeatClass(each).name for each in self.beats[:, 2].tolist()]

    def episodes_s(self, kind: RhythmKind) -> NDArray[np.float64]:
        """Rows of start and end. One that is still on ends with the recording."""
        return paired(self.changes[self.changes[:, 1] == kind, 0] / 1000, self.duration_s)


def judge(tape: Tape) -> Judged:
    twin = Sequencer(NETWORK, controls=[DEFAULT_CONTROLS])
    sent = tape.play(twin)
    is_beat = sent[:, 0] == twin.outputs.index("beats")
    return Judged(sent[is_beat, 1:4], sent[~is_beat, 1:4], tape.duration_s)
