"""The words in which the programs that judge rhythms talk to each other. They stay on the chip."""

from dataclasses import dataclass
from enum import IntEnum

from pulsegate.design.streams.payloads import TIME_BITS, Payload, bit_field


class BeatClass(IntEnum):
    """The AAMI classes. Bundle-branch beats are ``N``; paced and unknown ones are ``Q``."""

    N = 0
    S = 1
    V = 2
    Q = 3


class RhythmKind(IntEnum):
    """``VENTRICULAR_FIBRILLATION`` includes flutter."""

    ASYSTOLE = 0
    VENTRICULAR_FIBRILLATION = 1
    VENTRICULAR_TACHYCARDIA = 2
    ATRIAL_FIBRILLATION = 3
    BIGEMINY = 4
    TRIGEMINY = 5


@dataclass
class ClassifiedBeat(Payload):
    """One word for each beat, in order, but up to some beats after it.

    ``interval_ms`` is 0 for the first beat of a good signal.
    """

    time_ms: int = bit_field(TIME_BITS)
    interval_ms: int = bit_field(16)
    beat_class: int = bit_field(2)


@dataclass
class RhythmChange(Payload):
    """A :class:`RhythmKind` has begun, if ``is_on``, or else has ended.

    The word is sent as soon as that is known, and ``time_ms`` dates it back to when it happened.
    """

    time_ms: int = bit_field(TIME_BITS)
    kind: int = bit_field(3)
    is_on: int = bit_field(1)


@dataclass
class WideWaves(Payload):
    """From ``onset_ms`` to ``time_ms`` the ECG made wide, even swings, with no normal beat.

    A word is sent after each swing, up or down. ``swings`` counts them, up to 255, and
    ``period_ms`` is the mean length of the latest cycles.
    """

    time_ms: int = bit_field(TIME_BITS)
    onset_ms: int = bit_field(TIME_BITS)
    swings: int = bit_field(8)
    period_ms: int = bit_field(10)
