"""Twin of the mains filter."""

from pulsegate.design.dsp.frontend import mains_lengths, mains_shift
from pulsegate.model.dsp.moving_average import MovingAverage
from pulsegate.model.dsp.samples import Samples


class MainsFilter:
    """Two moving sums in a row, with nulls near 50 and 60 Hz and a DC gain of 1 to 2."""

    def __init__(self, *, rate_hz: float) -> None:
        first, second = mains_lengths(rate_hz)
        self._first = MovingAverage(length=first, shift=0)
        self._second = MovingAverage(length=second, shift=mains_shift(rate_hz))

    def process(self, samples: Samples) -> Samples:
        return self._second.process(self._first.process(samples))
