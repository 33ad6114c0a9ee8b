"""The words that travel between cores, defined once for the gateware and the twin."""

import functools
from dataclasses import dataclass, field, fields
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

SAMPLE_BITS = 24
TIME_BITS = 32
ENVELOPE_BITS = 27


class Field(NamedTuple):
    """One field of a payload. The first field takes the lowest bits."""

    name: str
    bits: int
    signed: bool


def bit_field(bits: int, *, signed: bool = False) -> Any:
    return field(default=0, metadata={"bits": bits, "signed": signed})


@dataclass
class Payload:
    """A stream word: a struct of integers of fixed widths."""

    @classmethod
    @functools.cache
    def layout(cls) -> tuple[Field, ...]:
        return tuple(Field(f.name, f.metadata["bits"], f.metadata["signed"]) for f in fields(cls))


class Status(IntEnum):
    """What the sensor says of a sample. The value of any but a present sample is ignored."""

    PRESENT = 0
    MISSING = 1
    SENSOR_OFF = 2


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


def sample_layout(bits: int = SAMPLE_BITS) -> tuple[Field, ...]:
    """A sample and its :class:`Status`. The width changes along the filter chain."""
    return (Field("value", bits, signed=True), Field("status", 2, signed=False))


@dataclass
class Peak(Payload):
    """A peak of the envelope (``found``), a change of status, or just a sign that time passes."""

    elapsed_samples: int = bit_field(6)
    status: int = bit_field(2)
    found: int = bit_field(1)
    height: int = bit_field(ENVELOPE_BITS)
    envelope: int = bit_field(ENVELOPE_BITS)


@dataclass
class Mark(Payload):
    """All is decided up to ``time_ms``, where ``quality`` starts or goes on and a beat may lie.

    Marks come in time order. ``sharpness`` is a logarithm, in 256ths of an octave.
    """

    time_ms: int = bit_field(TIME_BITS)
    quality: int = bit_field(3)
    beat: int = bit_field(1)
    sharpness: int = bit_field(12, signed=True)


@dataclass
class Beat(Payload):
    """One beat. ``interval_ms`` is 0 if no beat precedes it in the same stretch of good signal."""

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


@dataclass
class DetectorControls(Payload):
    """A detector's run-time inputs: the settings of the same names."""

    refractory_ms: int = bit_field(10)


@dataclass
class RhythmControls(Payload):
    """The rhythm core's run-time inputs: the settings of the same names."""

    average_beats: int = bit_field(5)
    variability_beats: int = bit_field(9)
    bradycardia_bpm: int = bit_field(9)
    tachycardia_bpm: int = bit_field(9)
    extreme_bradycardia_bpm: int = bit_field(9)
    extreme_tachycardia_bpm: int = bit_field(9)
    hysteresis_bpm: int = bit_field(5)
    pause_ms: int = bit_field(14)
    trend_bpm: int = bit_field(6)
    stress_raised_bpm: int = bit_field(9)
    stress_high_bpm: int = bit_field(9)
    stress_raised_rmssd_ms: int = bit_field(8)
    stress_high_rmssd_ms: int = bit_field(8)


class Readings(NamedTuple):
    """What came out of a monitor: a row of fields for each :class:`Beat` and :class:`Vitals`."""

    beats: NDArray[np.int64]
    vitals: NDArray[np.int64]
