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


class EcgState(IntEnum):
    """Whether a wait for a QRS complex says anything about the heart. Only ``READABLE`` does.

    ``UNREADABLE`` is a signal as large as the beats were, in which none can be made out.
    ``LOST`` is a sensor that is off, a flat line, a rail or an electrode that has come loose.
    """

    NO_ECG_YET = 0
    READABLE = 1
    UNREADABLE = 2
    LOST = 3


@dataclass
class QrsWait(Payload):
    """How things stand at ``time_ms``, which is the present. ``state`` is an :class:`EcgState`.

    ``wait_ms`` is the time that is known to have had no QRS, and 0 during fibrillation.
    ``unclear_ms`` is the time since the last QRS that could not have been noise.
    """

    time_ms: int = bit_field(TIME_BITS)
    wait_ms: int = bit_field(16)
    unclear_ms: int = bit_field(16)
    state: int = bit_field(2)
