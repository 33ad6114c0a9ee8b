"""Plays an oximeter's ADC, which must keep the DC level of red and infrared for SpO2."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.dsp.oximetry import MIN_INFRARED_COUNTS, MIN_RED_COUNTS, RAIL_COUNTS
from pulsegate.design.streams.sensors import RED_BITS
from pulsegate.host.inputs.adc import Adc, Signal, blocks_of
from pulsegate.recordings.contents import Chunks

OximeterCounts = tuple[NDArray[np.int32], NDArray[np.uint8], NDArray[np.int32]]

MID_RED_COUNTS = 1 << (RED_BITS - 1)
# In raw light a pulse is a few per cent of the level.
_LARGEST_SWING = 0.2
# The rest of a recording may be of no finger.
_MIN_RAW_SHARE, _ENOUGH_RAW_BLOCKS = 0.1, 20


class NoLevelError(Exception):
    """Why a channel cannot give SpO2, as a notice."""


@dataclass(frozen=True)
class OximeterAdc:
    """Converts the infrared and the red channel. A sample is missing if either one is."""

    infrared: Adc
    red: Adc

    def convert(self, infrared: Signal, red: Signal) -> OximeterCounts:
        """Return the infrared counts, the statuses and the red counts."""
        values, no_infrared = self.infrared.convert(infrared)
        red_counts, no_red = self.red.convert(red)
        return values, no_infrared | no_red, red_counts.clip(0, (1 << RED_BITS) - 1)


def fit_oximeter(infrared: Chunks, red: Chunks, rate_hz: float) -> OximeterAdc:
    """Choose a scale for each channel, with no offset, so that AC / DC stays as it is.

    Raises :class:`NoLevelError` if a channel has lost its DC level, as after filtering.
    """
    return OximeterAdc(
        _fit_channel("infrared", infrared(), rate_hz, MIN_INFRARED_COUNTS),
        _fit_channel("red", red(), rate_hz, MIN_RED_COUNTS),
    )


def _fit_channel(name: str, chunks: Iterable[Signal], rate_hz: float, darkest_counts: int) -> Adc:
    """Find the channel's DC level from its 3 s blocks, and bring it into the core's range.

    Counts that are already in range are not scaled, so the core's own test for a finger holds.
    """
    lows, highs, is_whole = [np.zeros(0)], [np.zeros(0)], True
    for blocks in blocks_of(chunks, rate_hz):
        lows.append(np.fmin.reduce(blocks, axis=1))
        highs.append(np.fmax.reduce(blocks, axis=1))
        is_whole = is_whole and np.array_equal(blocks, np.rint(blocks), equal_nan=True)
    low, high = np.concatenate(lows), np.concatenate(highs)
    varying = high > low
    if not varying.any():
        raise NoLevelError(f"No SpO2: the {name} channel never changes; check its LED and column.")
    is_raw = varying & (low > high * (1 - _LARGEST_SWING)) & (low > 0)
    if is_raw.sum() < min(_MIN_RAW_SHARE * varying.sum(), _ENOUGH_RAW_BLOCKS):
        raise NoLevelError(
            f"No SpO2: the {name} channel has no steady positive level, as after filtering or "
            "normalising; export the raw counts."
        )
    level = float(low[is_raw].max())
    if darkest_counts <= level < RAIL_COUNTS:
        return Adc()
    if is_whole and level < darkest_counts:
        raise NoLevelError(
            f"No SpO2: {name} stays under {darkest_counts:,} counts, which means no finger; "
            f"if the ADC has fewer than {RED_BITS} bits, multiply its counts up to that."
        )
    return Adc(counts_per_unit=MID_RED_COUNTS / max(level, 1e-300))
