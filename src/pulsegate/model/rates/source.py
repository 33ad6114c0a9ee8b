"""Twin of the rate source."""

import numpy as np

from pulsegate.design.dsp.frontend import FrontEnd
from pulsegate.design.dsp.rates import CURVATURE_BITS, source_plan
from pulsegate.design.signals import SignalKind
from pulsegate.model.dsp.mains import MainsFilter
from pulsegate.model.dsp.moving_average import MovingAverage
from pulsegate.model.dsp.resampler import Resampler
from pulsegate.model.dsp.samples import DelayLine, Samples
from pulsegate.model.dsp.saturator import Saturator


class Curvature:
    """The absolute value of the detector's second difference, which is large in a QRS complex."""

    def __init__(self, front_end: FrontEnd) -> None:
        lag = front_end.samples(front_end.slope_ms)
        self._delays = [DelayLine(lag) for _ in range(front_end.slope_order)]

    def process(self, samples: Samples) -> Samples:
        values = samples.values
        for delay in self._delays:
            values = values - delay.joined(values)[: len(values)]
        return Samples(np.abs(values), samples.statuses)


class BlockSum:
    """Decimate by ``length``: give each block's sum over ``2**shift``, and its statuses ORed."""

    def __init__(self, *, length: int, shift: int) -> None:
        self._length, self._shift = length, shift
        self._rest = Samples(np.zeros(0, np.int32), np.zeros(0, np.uint8))

    def process(self, samples: Samples) -> Samples:
        values = np.concatenate((self._rest.values, samples.values))
        statuses = np.concatenate((self._rest.statuses, samples.statuses))
        whole = len(values) - len(values) % self._length
        self._rest = Samples(values[whole:], statuses[whole:])
        sums = values[:whole].reshape(-1, self._length).sum(axis=1, dtype=np.int64)
        flags = np.bitwise_or.reduce(statuses[:whole].reshape(-1, self._length), axis=1)
        return Samples((sums >> self._shift).astype(np.int32), flags)


class RateSource:
    """Resample, smooth over 80 ms and decimate to 25 Hz a PPG, or an ECG's :class:`Curvature`."""

    def __init__(self, front_end: FrontEnd, *, rate_hz: float) -> None:
        plan = source_plan(front_end)
        self._stages: list[
            Resampler | MainsFilter | Curvature | Saturator | MovingAverage | BlockSum
        ] = [Resampler(rate_hz=front_end.rate_hz, step=front_end.step(rate_hz))]
        if front_end.signal == SignalKind.ECG:
            self._stages += [
                MainsFilter(rate_hz=front_end.rate_hz),
                Curvature(front_end),
                Saturator(out_bits=CURVATURE_BITS),
            ]
        self._stages += [
            MovingAverage(length=plan.smoothing, shift=0),
            BlockSum(length=plan.decimation, shift=plan.shift),
        ]

    def process(self, samples: Samples) -> Samples:
        for stage in self._stages:
            samples = stage.process(samples)
        return samples
