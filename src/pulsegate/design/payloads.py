"""The words that travel between cores, defined once for the gateware and the twin."""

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


def _bits(bits: int, *, signed: bool = False) -> Any:
    return field(default=0, metadata={"bits": bits, "signed": signed})


@dataclass
class Payload:
    """A stream word: a struct of integers of fixed widths."""

    @classmethod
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

    elapsed_samples: int = _bits(6)
    status: int = _bits(2)
    found: int = _bits(1)
    height: int = _bits(ENVELOPE_BITS)
    envelope: int = _bits(ENVELOPE_BITS)


@dataclass
class Mark(Payload):
    """All is decided up to ``time_ms``, where ``quality`` starts or goes on and a beat may lie.

    Marks come in time order. ``sharpness`` is a logarithm, in 256ths of an octave.
    """

    time_ms: int = _bits(TIME_BITS)
    quality: int = _bits(3)
    beat: int = _bits(1)
    sharpness: int = _bits(12, signed=True)


@dataclass
class Beat(Payload):
    """One beat. ``interval_ms`` is 0 if no beat precedes it in the same stretch of good signal."""

    time_ms: int = _bits(TIME_BITS)
    interval_ms: int = _bits(16)
    normal: int = _bits(1)


@dataclass
class Vitals(Payload):
    """All readings as of ``time_ms``. A reading counts only if the valid flag above it is set."""

    time_ms: int = _bits(TIME_BITS)
    quality: int = _bits(3)
    alarm: int = _bits(3)
    pause: int = _bits(1)
    instant_valid: int = _bits(1)
    instant_bpm: int = _bits(9)
    average_valid: int = _bits(1)
    average_bpm: int = _bits(9)
    minute_valid: int = _bits(1)
    minute_bpm: int = _bits(9)
    trend: int = _bits(2)
    count_valid: int = _bits(1)
    beats_in_10s: int = _bits(6)
    extremes_valid: int = _bits(1)
    min_bpm: int = _bits(9)
    max_bpm: int = _bits(9)
    variability_valid: int = _bits(1)
    mean_nn_ms: int = _bits(12)
    sdnn_ms: int = _bits(12)
    rmssd_ms: int = _bits(12)
    pnn50_percent: int = _bits(7)
    stress: int = _bits(2)


@dataclass
class DetectorControls(Payload):
    """A detector's run-time inputs: the settings of the same names."""

    refractory_ms: int = _bits(10)


@dataclass
class RhythmControls(Payload):
    """The rhythm core's run-time inputs: the settings of the same names."""

    average_beats: int = _bits(5)
    variability_beats: int = _bits(9)
    bradycardia_bpm: int = _bits(9)
    tachycardia_bpm: int = _bits(9)
    extreme_bradycardia_bpm: int = _bits(9)
    extreme_tachycardia_bpm: int = _bits(9)
    hysteresis_bpm: int = _bits(5)
    pause_ms: int = _bits(14)
    trend_bpm: int = _bits(6)
    stress_raised_bpm: int = _bits(9)
    stress_high_bpm: int = _bits(9)
    stress_raised_rmssd_ms: int = _bits(8)
    stress_high_rmssd_ms: int = _bits(8)


class Readings(NamedTuple):
    """What came out of a monitor: a row of fields for each :class:`Beat` and :class:`Vitals`."""

    beats: NDArray[np.int64]
    vitals: NDArray[np.int64]
