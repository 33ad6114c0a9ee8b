"""The EEG bands, the words that carry their powers, and the constants that scale those."""

import math
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pulsegate.design.dsp.frontend import HIGHEST_RATE_HZ, resampler_step
from pulsegate.design.streams.payloads import Payload, bit_field
from pulsegate.errors import InputError


class Band(NamedTuple):
    """An EEG band: the 1 Hz bins from ``low_hz`` to ``high_hz``, both included."""

    name: str
    low_hz: int
    high_hz: int


BANDS = (
    Band("delta", 1, 3),
    Band("theta", 4, 7),
    Band("alpha", 8, 13),
    Band("beta", 14, 30),
    Band("gamma", 31, 50),
)
# Gamma's bins above this are left out, to keep 50 Hz mains interference out of the band.
TOP_HZ = 46
MAX_CHANNELS = 32
MAX_FEATURES = MAX_CHANNELS * len(BANDS)
WINDOW_S = 2
LOWEST_RATE_HZ = 128
# Lets a sensor's true clock, and rates of 125 and 1024 Hz, pass for the nominal limits.
ACCEPTED_HZ = (124, 1025)

# A *level* is a band's power on a log scale: LEVELS_PER_OCTAVE × log2(power).
LEVEL_BITS = 13
LEVELS_PER_OCTAVE = 64
DB_PER_LEVEL = 10 * math.log10(2) / LEVELS_PER_OCTAVE
# The level of a band whose quality is not good. A good band never has it.
NO_LEVEL = 0
SPECTRUM_FRACTION_BITS = 7
# Three segments, each with 3/8 of the power after the Hann window, and half of that above 0 Hz.
_ONE_COUNT_DB = 10 * math.log10(3 * 3 / 8 / 2 * 4**SPECTRUM_FRACTION_BITS)

# The constants of feature n, which is channel * 5 + band, are the 4 bytes from address 4 * n:
#     deviation = level - centre, or 0 for NO_LEVEL
#     common = (the sum of this band's deviations in all channels) >> shift, or 0 if ``shift`` is 0
#     value = middle - (deviation - common) * gain / 256, rounded, and clipped to 0..255
# The first word, low byte first, has ``centre`` in its low LEVEL_BITS and ``shift`` above them.
SCALING = np.dtype([("centre_and_shift", "<u2"), ("gain", "u1"), ("middle", "u1")])
GAIN_FRACTION_BITS = 8
CONSTANT_BYTES_PER_FEATURE = SCALING.itemsize
MAX_CONSTANT_BYTES = MAX_FEATURES * CONSTANT_BYTES_PER_FEATURE


class BandQuality(IntEnum):
    """Whether a channel's window can be used, and if not, why."""

    GOOD = 0
    MISSING = 1
    SENSOR_OFF = 2
    FLAT = 3
    RAILED = 4


@dataclass
class BandLevel(Payload):
    """The power of one band of one channel. ``last`` marks the last of a window.

    ``level`` is a logarithm, in 64ths of an octave of power (0.047 dB): see :func:`level_db`.
    """

    channel: int = bit_field(5)
    band: int = bit_field(3)
    level: int = bit_field(LEVEL_BITS)
    quality: int = bit_field(3)
    last: int = bit_field(1)


@dataclass
class Feature(Payload):
    """A band's level, scaled to 8 bits for the classifier. ``last`` marks the last of a window.

    A feature that is not ``usable`` has the ``middle`` of its scaling constants for a value.
    """

    value: int = bit_field(8)
    usable: int = bit_field(1)
    last: int = bit_field(1)


@dataclass
class ConstantByte(Payload):
    """One byte of the scaling constants."""

    address: int = bit_field((MAX_CONSTANT_BYTES - 1).bit_length())
    byte: int = bit_field(8)


def eeg_step(rate_hz: float) -> int:
    """The band-power core's run-time input for samples that arrive at ``rate_hz``."""
    if not ACCEPTED_HZ[0] <= rate_hz <= ACCEPTED_HZ[1]:
        raise InputError(
            f"EEG needs a rate of {LOWEST_RATE_HZ} to {HIGHEST_RATE_HZ} Hz, not {rate_hz:g}: "
            "check the rate, or resample"
        )
    return resampler_step(rate_hz)


def level_db(levels: ArrayLike) -> NDArray[np.float64]:
    """Convert levels to power in dB, where 0 dB is 1 count². ``NO_LEVEL`` gives NaN.

    A sine with an amplitude of A counts has a power of A² / 2.
    """
    known = np.asarray(levels, np.float64)
    return np.where(known == NO_LEVEL, np.nan, known * DB_PER_LEVEL - _ONE_COUNT_DB)
