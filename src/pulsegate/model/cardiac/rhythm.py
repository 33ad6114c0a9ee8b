"""Twin of the rhythm core."""

from pulsegate.design.programs.rhythm import RhythmProgram
from pulsegate.design.settings import Settings, controls_from
from pulsegate.design.streams.payloads import Beat, Readings, RhythmControls
from pulsegate.model.sequencer import Rows, Sequencer

_BEAT_COLUMNS = len(Beat.layout())


class Rhythm:
    def __init__(self, *, settings: Settings) -> None:
        self._sequencer = Sequencer(RhythmProgram, controls_from(settings, RhythmControls))

    def process(self, marks: Rows) -> Readings:
        sent = self._sequencer.process(marks)
        is_beat = sent[:, 0] == self._sequencer.outputs.index("beats")
        beats = sent[:, 1 : 1 + _BEAT_COLUMNS].compress(is_beat, axis=0)
        return Readings(beats, sent.compress(~is_beat, axis=0)[:, 1:])
