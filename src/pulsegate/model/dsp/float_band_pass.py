"""Twin of the floating-point front end."""

import numpy as np

from pulsegate.design.dsp.band_pass import sections_for_changes
from pulsegate.design.dsp.frontend import RESAMPLED_BITS
from pulsegate.model.dsp.changes import Filtered, changes, joined, saturated
from pulsegate.model.dsp.float_biquads import FloatBiquads
from pulsegate.model.dsp.samples import Samples


class FloatBandPass:
    """A Butterworth band-pass from 0.5 to 50 Hz in float32, for ECG at 250 Hz.

    It filters first differences. Each output is paired with the input before it, which cancels the
    filter's delay of a QRS complex, so the first input gives no output.
    """

    def __init__(self) -> None:
        self._biquads = FloatBiquads(sections_for_changes())
        self._newest = Samples(np.zeros(0, np.int32), np.zeros(0, np.uint8))

    def process(self, samples: Samples) -> Filtered:
        both = joined(self._newest, samples)
        self._newest = Samples(both.values[-1:], both.statuses[-1:])
        wave = self._biquads.process(changes(both).astype(np.float32)).astype(np.float64)
        values = saturated(np.trunc(wave + np.copysign(0.5, wave)), RESAMPLED_BITS)
        return Filtered(values, both.statuses[:-1], both.values[:-1])
