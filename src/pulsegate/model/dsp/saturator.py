"""Twin of the saturator."""

import numpy as np

from pulsegate.model.dsp.samples import Samples


class Saturator:
    """Clip samples to the range of a signed word of ``out_bits`` bits."""

    def __init__(self, *, out_bits: int) -> None:
        limit = 1 << (out_bits - 1)
        self._range = np.int32(-limit), np.int32(limit - 1)

    def process(self, samples: Samples) -> Samples:
        return Samples(samples.values.clip(*self._range), samples.statuses)
