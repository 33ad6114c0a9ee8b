"""Twin of the SpO2 core."""

import numpy as np

from pulsegate.design.dsp.oximetry import spo2_inputs
from pulsegate.design.programs.catalogue import CHAINS
from pulsegate.design.settings import Settings
from pulsegate.model.dsp.samples import Statuses, Values
from pulsegate.model.sequencer import Rows, Sequencer


class Spo2:
    def __init__(self, *, rate_hz: float, settings: Settings) -> None:
        self._sequencer = Sequencer(*CHAINS["spo2"], controls=[spo2_inputs(rate_hz, settings)])

    def process(self, values: Values, statuses: Statuses, red: Values) -> Rows:
        """Return a row of fields for each :class:`Spo2Reading`."""
        words = np.column_stack((values, statuses, np.ones_like(values), red)).astype(np.int64)
        return self._sequencer.process(words)[:, 1:]
