"""Twin of the envelope."""

import numpy as np

from pulsegate.design.dsp.frontend import FrontEnd
from pulsegate.model.dsp.moving_average import MovingAverage
from pulsegate.model.dsp.samples import DelayLine, Samples


class Envelope:
    """The moving sum of the rectified first (PPG) or second (ECG) difference of the wave."""

    def __init__(self, front_end: FrontEnd) -> None:
        lag = front_end.samples(front_end.slope_ms)
        self._delays = [DelayLine(lag) for _ in range(front_end.slope_order)]
        self._average = MovingAverage(length=front_end.samples(front_end.envelope_ms), shift=0)

    def process(self, samples: Samples) -> Samples:
        values = samples.values
        for delay in self._delays:
            values = values - delay.joined(values)[: len(values)]
        return self._average.process(Samples(np.abs(values), samples.statuses))
