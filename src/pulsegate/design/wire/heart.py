"""The released words of the heart monitor, and the codes in their fields.

Telemetry frames, registers and exported ports all carry these layouts, so no field may be added,
moved or resized. New data gets a payload of its own.
"""

from dataclasses import dataclass
from enum import IntEnum

from pulsegate.design.streams.payloads import TIME_BITS, Payload, bit_field


class Quality(IntEnum):
    """Whether the signal can be used, and if not, why. ``SETTLING`` is "not known yet"."""

    SETTLING = 0
    GOOD = 1
    MISSING = 2
    SENSOR_OFF = 3
    FLAT = 4
    SATURATED = 5
    NOISE = 6


class Alarm(IntEnum):
    """The alarm that follows the averaged rate."""

    NONE = 0
    BRADYCARDIA = 1
    TACHYCARDIA = 2
    EXTREME_BRADYCARDIA = 3
    EXTREME_TACHYCARDIA = 4


class Trend(IntEnum):
    """The averaged rate against the rate of the last minute."""

    STEADY = 0
    RISING = 1
    FALLING = 2


@dataclass
class Mark(Payload):
    """The detector's output: every decision up to ``time_ms`` is final.

    ``quality`` holds from that time on, and ``beat`` says whether a beat lies there. Marks come in
    time order. ``sharpness`` is the log2 of the beat's sharpness, in 1/256 octave.
    """

    time_ms: int = bit_field(TIME_BITS)
    quality: int = bit_field(3)
    beat: int = bit_field(1)
    sharpness: int = bit_field(12, signed=True)


@dataclass
class Beat(Payload):
    """A beat and the RR interval that it ends, which is 0 for the first beat of a good signal."""

    time_ms: int = bit_field(TIME_BITS)
    interval_ms: int = bit_field(16)
    normal: int = bit_field(1)


@dataclass
class Vitals(Payload):
    """All readings as of ``time_ms``. A reading counts only if the valid flag above it is set."""

    time_ms: int = bit_field(TIME_BITS)
    quality: int = bit_field(3)
    alarm: int = bit_field(3)
    pause: int = bit_field(1)
    instant_valid: int = bit_field(1)
    instant_bpm: int = bit_field(9)
    average_valid: int = bit_field(1)
    average_bpm: int = bit_field(9)
    minute_valid: int = bit_field(1)
    minute_bpm: int = bit_field(9)
    trend: int = bit_field(2)
    count_valid: int = bit_field(1)
    beats_in_10s: int = bit_field(6)
    extremes_valid: int = bit_field(1)
    min_bpm: int = bit_field(9)
    max_bpm: int = bit_field(9)
    variability_valid: int = bit_field(1)
    mean_nn_ms: int = bit_field(12)
    sdnn_ms: int = bit_field(12)
    rmssd_ms: int = bit_field(12)
    pnn50_percent: int = bit_field(7)
    stress: int = bit_field(2)
