"""The arrest program's run-time input, and the limit of its ages."""

from dataclasses import dataclass

from pulsegate.design.streams.payloads import Payload, bit_field

# Every age stops growing here.
MAX_AGE_MS = (1 << 16) - 1


@dataclass
class ArrestControls(Payload):
    """``asystole_ms`` is the wait for a QRS that is asystole."""

    asystole_ms: int = bit_field(14)


DEFAULT_ASYSTOLE_MS = 4000
