"""What every sensor core gives."""

from dataclasses import dataclass
from enum import IntEnum

from pulsegate.design.streams.payloads import SAMPLE_BITS, Payload, bit_field

RED_BITS = 18


class Fault(IntEnum):
    """Why a sensor gives no samples. It ends by itself when the cause does."""

    NONE = 0
    # Nothing answers: unplugged, unpowered, or a line that has fallen silent.
    SILENT = 1
    WRONG_PART = 2
    STUCK_BUS = 3
    LEADS_OFF = 4
    NO_FINGER = 5
    # The board's own, and for good: its flash did not hold the monitor's program.
    LOAD_FAILED = 6


@dataclass
class SensorSample(Payload):
    """One channel's sample. ``last`` marks the last channel of a sample period.

    ``value`` is an oximeter's infrared count and ``red`` its red one; other sensors leave that 0.
    """

    value: int = bit_field(SAMPLE_BITS, signed=True)
    status: int = bit_field(2)
    last: int = bit_field(1)
    red: int = bit_field(RED_BITS)
