"""The arrest program's own inputs and outputs. They stay on the chip."""

from dataclasses import dataclass
from enum import IntEnum

from pulsegate.design.streams.payloads import TIME_BITS, Payload, bit_field

# Every age stops growing here.
MAX_AGE_MS = (1 << 16) - 1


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


@dataclass
class ArrestControls(Payload):
    """``asystole_ms`` is the wait for a QRS that is asystole."""

    asystole_ms: int = bit_field(14)


DEFAULT_ASYSTOLE_MS = 4000
