"""Twin of the SpO2 core."""

import numpy as np

from pulsegate.design.dsp.oximetry import spo2_inputs
from pulsegate.design.programs.catalogue import CHAINS
from pulsegate.design.settings import Settings
from pulsegate.design.streams.records import Records, to_records
from pulsegate.design.wire.windowed import Spo2Reading
from pulsegate.model.dsp.samples import Statuses, Values
from pulsegate.model.sequencer import Sequencer


class Spo2:
    def __init__(self, *, rate_hz: float, settings: Settings) -> None:
        self._sequencer = Sequencer(*CHAINS["spo2"], controls=[spo2_inputs(rate_hz, settings)])

    def process(self, values: Values, statuses: Statuses, red: Values) -> Records:
        """Return a record for each :class:`Spo2Reading`."""
        words = np.column_stack((values, statuses, np.ones_like(values), red)).astype(np.int64)
        return to_records(self._sequencer.process(words)[:, 1:], Spo2Reading)
