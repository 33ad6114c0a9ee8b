"""Twin of the saturator."""

from pulsegate.model.dsp.samples import Samples


class Saturator:
    def __init__(self, *, out_bits: int) -> None:
        self._limit = 1 << (out_bits - 1)

    def process(self, samples: Samples) -> Samples:
        return Samples(samples.values.clip(-self._limit, self._limit - 1), samples.statuses)
