"""Converts EEG in µV to ADC counts. Absolute power matters, so every file gets the same scale."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from pulsegate.design.streams.payloads import SAMPLE_BITS
from pulsegate.host.inputs.adc import Adc, Counts, Signal

# The range of an ADS1299 at a gain of 24, as in an OpenBCI Cyton, whose rails are then ours.
FULL_SCALE_UV = 187_500
MICROVOLTS_PER_COUNT = FULL_SCALE_UV / (2 ** (SAMPLE_BITS - 1) - 1)
ONE_COUNT_DB = 20 * math.log10(MICROVOLTS_PER_COUNT)
# An export rounds the value of a rail.
_BEYOND_RAIL_UV = FULL_SCALE_UV + 1


def converted(chunks: Iterable[Signal]) -> Iterator[Counts]:
    """Turn samples × channels in µV into counts and statuses.

    A channel that starts out beyond the range has that level taken off. Any other offset is left
    to the gateware.
    """
    adc = Adc(counts_per_unit=1 / MICROVOLTS_PER_COUNT)
    offsets_uv: dict[int, float] = {}
    for chunk in chunks:
        for channel, samples in enumerate(chunk.T):
            if channel not in offsets_uv and len(present := samples[np.isfinite(samples)]):
                level_uv = float(np.median(present))
                offsets_uv[channel] = level_uv if abs(level_uv) > _BEYOND_RAIL_UV else 0.0
        offsets = [offsets_uv.get(channel, 0.0) for channel in range(chunk.shape[1])]
        yield adc.convert(chunk - offsets)
