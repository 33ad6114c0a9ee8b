"""What a stream word is, and the inner words, which may change from one release to the next.

The words that leave the chip are frozen, and live in ``design/wire/``.
"""

import functools
from dataclasses import dataclass, field, fields
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.settings import SETTINGS

SAMPLE_BITS = 24
TIME_BITS = 32
ENVELOPE_BITS = 27


class Field(NamedTuple):
    """One field of a payload. The first field takes the lowest bits."""

    name: str
    bits: int
    signed: bool


def bit_field(bits: int, *, signed: bool = False) -> Any:
    """Declare a field of a :class:`Payload`."""
    return field(default=0, metadata={"bits": bits, "signed": signed})


def setting_field(name: str) -> Any:
    """A run-time input that is as wide as the setting ``name``."""
    return bit_field(SETTINGS[name].bits)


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
class DetectorControls(Payload):
    """A detector's run-time inputs: the settings of the same names."""

    refractory_ms: int = setting_field("refractory_ms")


@dataclass
class RhythmControls(Payload):
    """The rhythm core's run-time inputs: the settings of the same names."""

    average_beats: int = setting_field("average_beats")
    variability_beats: int = setting_field("variability_beats")
    bradycardia_bpm: int = setting_field("bradycardia_bpm")
    tachycardia_bpm: int = setting_field("tachycardia_bpm")
    extreme_bradycardia_bpm: int = setting_field("extreme_bradycardia_bpm")
    extreme_tachycardia_bpm: int = setting_field("extreme_tachycardia_bpm")
    hysteresis_bpm: int = setting_field("hysteresis_bpm")
    pause_ms: int = setting_field("pause_ms")
    trend_bpm: int = setting_field("trend_bpm")
    stress_raised_bpm: int = setting_field("stress_raised_bpm")
    stress_high_bpm: int = setting_field("stress_high_bpm")
    stress_raised_rmssd_ms: int = setting_field("stress_raised_rmssd_ms")
    stress_high_rmssd_ms: int = setting_field("stress_high_rmssd_ms")


class Readings(NamedTuple):
    """What came out of a monitor: a record for each :class:`Beat` and :class:`Vitals`."""

    beats: NDArray[np.void]
    vitals: NDArray[np.void]
