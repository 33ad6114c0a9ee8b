"""Twin of the peak picker."""

import numpy as np

from pulsegate.design.dsp.frontend import TICK_SAMPLES
from pulsegate.design.streams.payloads import Peak
from pulsegate.model.dsp.samples import Samples, Statuses, Values
from pulsegate.model.jit import kernel
from pulsegate.model.sequencer import Rows

_COLUMNS = len(Peak.layout())


class PeakPicker:
    def __init__(self, *, hold_samples: int) -> None:
        self._hold_samples = hold_samples
        self._state = np.array([0, -1, -1, 0], np.int64)

    def process(self, samples: Samples) -> tuple[Rows, Rows]:
        """Return rows of :class:`Peak` fields, and how many samples had come before each."""
        peaks = np.empty((len(samples.values), _COLUMNS), np.int64)
        ends = np.empty(len(samples.values), np.int64)
        count = _pick(self._state, *samples, peaks, ends, self._hold_samples, TICK_SAMPLES)
        return peaks[:count], ends[:count]


@kernel
def _pick(
    state: Rows, values: Values, statuses: Statuses, peaks: Rows, ends: Rows, hold: int, tick: int
) -> int:
    # The hold ends at `due`, and the last row went out at `emitted`: both are places in `values`.
    amplitude, due, emitted, last_status = state
    count = 0
    for index in range(len(values)):
        value, status = values[index], statuses[index]
        # Spelled without branches, which noise would make a processor mispredict.
        peak = amplitude
        due = index + hold if value > peak else due
        amplitude = value if index > due else max(value, peak)
        if (index == due) | (index - emitted == tick) | (status != last_status):
            peaks[count, 0], peaks[count, 1] = index - emitted, status
            peaks[count, 2], peaks[count, 3], peaks[count, 4] = index == due, peak, value
            ends[count] = index + 1
            count += 1
            emitted, last_status = index, status
    state[0], state[3] = amplitude, last_status
    state[1], state[2] = due - len(values), emitted - len(values)
    return count
