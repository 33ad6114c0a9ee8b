"""Twin of the rhythm core."""

from pulsegate.design.programs.catalogue import CHAINS
from pulsegate.design.settings import Settings, controls_from
from pulsegate.design.streams.payloads import Readings, RhythmControls
from pulsegate.design.streams.records import to_records
from pulsegate.design.wire.heart import Beat, Vitals
from pulsegate.model.sequencer import Rows, Sequencer

_BEAT_COLUMNS = len(Beat.layout())


class Rhythm:
    def __init__(self, *, settings: Settings) -> None:
        controls = controls_from(settings, RhythmControls)
        self._sequencer = Sequencer(*CHAINS["rhythm"], controls=[controls])

    def process(self, marks: Rows) -> Readings:
        return as_readings(self._sequencer, self._sequencer.process(marks))


def as_readings(sequencer: Sequencer, sent: Rows) -> Readings:
    """Sort what a chain that ends in the rhythm program has sent into beats and vitals."""
    is_beat = sent[:, 0] == sequencer.outputs.index("beats")
    beats = sent[:, 1 : 1 + _BEAT_COLUMNS].compress(is_beat, axis=0)
    vitals = sent[:, 1:].compress(~is_beat, axis=0)
    return Readings(to_records(beats, Beat), to_records(vitals, Vitals))
