"""Twin of the sequencer that computes an optional group of readings."""

from pulsegate.design.programs.catalogue import CHAINS
from pulsegate.design.reading_rows import OptionalGroup
from pulsegate.design.settings import Settings, controls_from
from pulsegate.design.streams.payloads import Readings
from pulsegate.design.streams.records import Records, to_records, to_rows
from pulsegate.model.sequencer import Sequencer


class OptionalReadings:
    def __init__(self, group: OptionalGroup, *, settings: Settings) -> None:
        self._group = group
        controls = controls_from(settings, group.controls)
        self._sequencer = Sequencer(*CHAINS[group.name], controls=[controls])

    def process(self, readings: Readings) -> Records:
        """Return the group's words that follow from these beats and vitals."""
        sent = self._sequencer.process(to_rows(getattr(readings, self._group.follows)))
        return to_records(sent[:, 1:], self._group.payload)
