"""Twin of the peak picker."""

import numpy as np

from pulsegate.design.frontend import TICK_SAMPLES
from pulsegate.design.payloads import Peak
from pulsegate.model.dsp.samples import Samples, Statuses, Values
from pulsegate.model.jit import kernel
from pulsegate.model.sequencer import Rows


class PeakPicker:
    def __init__(self, *, hold_samples: int) -> None:
        self._hold_samples = hold_samples
        self._state = np.zeros(4, np.int64)

    def process(self, samples: Samples) -> tuple[Rows, Rows]:
        """Return rows of :class:`Peak` fields, and how many samples had come before each."""
        peaks = np.empty((len(samples.values), len(Peak.layout())), np.int64)
        ends = np.empty(len(samples.values), np.int64)
        count = _pick(self._state, *samples, peaks, ends, self._hold_samples, TICK_SAMPLES)
        return peaks[:count], ends[:count]


@kernel
def _pick(
    state: Rows, values: Values, statuses: Statuses, peaks: Rows, ends: Rows, hold: int, tick: int
) -> int:
    height, remaining, elapsed, told_status = state
    count = 0
    for index in range(len(values)):
        value, status = values[index], statuses[index]
        found, peak = False, height
        if value > height:
            height, remaining = value, hold
        elif remaining:
            remaining -= 1
            found = remaining == 0
        else:
            height = value
        elapsed += 1
        if found or elapsed == tick or status != told_status:
            peaks[count, 0], peaks[count, 1], peaks[count, 2] = elapsed, status, found
            peaks[count, 3], peaks[count, 4] = peak, value
            ends[count] = index + 1
            count += 1
            elapsed, told_status = 0, status
    state[0], state[1], state[2], state[3] = height, remaining, elapsed, told_status
    return count
