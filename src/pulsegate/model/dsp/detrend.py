"""Twin of the detrending filter."""

from pulsegate.design.dsp.frontend import detrend_shift
from pulsegate.model.dsp.moving_average import MovingAverage
from pulsegate.model.dsp.samples import DelayLine, Samples


class Detrend:
    """Subtract a centred moving average of ``length`` samples. Values come half of that late."""

    def __init__(self, *, length: int) -> None:
        self._average = MovingAverage(length=length, shift=detrend_shift(length))
        self._delay = DelayLine(length // 2)

    def process(self, samples: Samples) -> Samples:
        middle = self._delay.joined(samples.values)[: len(samples.values)]
        return Samples(middle - self._average.process(samples).values, samples.statuses)
