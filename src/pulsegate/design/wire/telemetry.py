"""The frames of the serial link. The gateware, the host's codec and the manual all read this table.

Boards in the field speak this format: never change a kind's payload, but add a kind.
"""

from collections.abc import Collection
from dataclasses import dataclass
from enum import Enum, IntFlag

from pulsegate.design.eeg.neighbours import WindowVerdict
from pulsegate.design.readings import OPTIONAL, optional_groups
from pulsegate.design.streams.payloads import SAMPLE_BITS, Payload, bit_field
from pulsegate.design.streams.sensors import RED_BITS
from pulsegate.design.wire.channels import INDEX_BITS as INDEX_BITS
from pulsegate.design.wire.channels import STEP_BITS as STEP_BITS
from pulsegate.design.wire.channels import (
    ChannelClock,
    ChannelHead,
    ChannelRun,
    ChannelStatus,
    MotionSample,
)
from pulsegate.design.wire.heart import Beat, Vitals
from pulsegate.design.wire.settings import BoardSettings, OximetryControls
from pulsegate.design.wire.windowed import RateReading, Spo2Reading

VERSION = 1
KIND_BITS = 6
SEQUENCE_BITS = 8
HEADER_BYTES = 2
CRC_BYTES = 2
# CRC-16/GENIBUS. Without the final inversion, a frame that lost a closing zero would still pass.
CRC_START = CRC_INVERSION = 0xFFFF
# From the COBS code to the end of the CRC.
LONGEST_FRAME_BYTES = 127
# A board holds the frame that it is working on, and this many more.
WINDOW_FRAMES = 3
HOST_SILENCE_S = 2
BITS_A_BYTE = 10
# The two-byte protocol of Arduino bridges.
BRIDGE_BITS = 13

MAX_BEATS_A_SECOND = 5


class Signals(IntFlag):
    """The monitors of channel 0 and of EEG, and whether there are further channels."""

    ECG = 1
    PPG = 2
    EEG = 4
    CHANNELS = 8


@dataclass
class Sample(Payload):
    """A sample that the monitor took. ``index`` counts sample periods since the restart."""

    value: int = bit_field(SAMPLE_BITS, signed=True)
    status: int = bit_field(2)
    last: int = bit_field(1)
    index: int = bit_field(INDEX_BITS)


@dataclass
class RedSample(Sample):
    """An oximeter's sample: ``value`` is the infrared count."""

    red: int = bit_field(RED_BITS)


@dataclass
class BoardStatus(Payload):
    """``reached`` is the sequence number of the host's frame that the board took up last."""

    step: int = bit_field(STEP_BITS)
    fault: int = bit_field(3)
    reached: int = bit_field(SEQUENCE_BITS)
    rejected: int = bit_field(8)
    restarts: int = bit_field(3)
    replaying: int = bit_field(1)
    vitals_only: int = bit_field(1)
    has_red: int = bit_field(1)
    signals: int = bit_field(4)
    eeg_channels: int = bit_field(6)


@dataclass
class SetSetting(Payload):
    """Change the setting that has this ``number`` in the table of settings."""

    value: int = bit_field(16)
    number: int = bit_field(8)


@dataclass
class SetVitalsOnly(Payload):
    """Stop sending samples, or start again."""

    on: int = bit_field(1)


@dataclass
class Restart(Payload):
    """Reset the monitor, with the host or else the sensor as its source of samples."""

    from_host: int = bit_field(1)


@dataclass
class SampleRun(Payload):
    """The head of a run of samples, whose values fill the rest of the frame."""

    step: int = bit_field(STEP_BITS)
    status: int = bit_field(2)
    wants_status: int = bit_field(1)
    value_bytes: int = bit_field(2)
    has_red: int = bit_field(1)
    one_period: int = bit_field(1)


@dataclass
class ModelBlock(Payload):
    """The head of a block of an EEG model, whose bytes fill the rest of the frame."""

    address: int = bit_field(24)


@dataclass
class ModelReceipt(Payload):
    """A block has been written, up to just before ``end_address``."""

    end_address: int = bit_field(24)


class Direction(Enum):
    TO_HOST = "Board to host"
    TO_BOARD = "Host to board"


@dataclass(frozen=True)
class Kind:
    """One kind of frame. ``name`` is also that of its stream in the gateware."""

    number: int
    name: str
    direction: Direction
    payload: type[Payload]

    @property
    def first_byte(self) -> int:
        return VERSION << KIND_BITS | self.number

    @property
    def payload_bytes(self) -> int:
        return (sum(field.bits for field in self.payload.layout()) + 7) // 8

    @property
    def line_bytes(self) -> int:
        """With the COBS code before it and the zero after it."""
        return 1 + HEADER_BYTES + self.payload_bytes + CRC_BYTES + 1


KINDS = (
    Kind(1, "status", Direction.TO_HOST, BoardStatus),
    Kind(2, "settings", Direction.TO_HOST, BoardSettings),
    Kind(3, "beat", Direction.TO_HOST, Beat),
    Kind(4, "vitals", Direction.TO_HOST, Vitals),
    Kind(5, "sample", Direction.TO_HOST, Sample),
    Kind(6, "red_sample", Direction.TO_HOST, RedSample),
    Kind(7, "rate", Direction.TO_HOST, RateReading),
    Kind(8, "spo2", Direction.TO_HOST, Spo2Reading),
    Kind(9, "spo2_settings", Direction.TO_HOST, OximetryControls),
    Kind(10, "verdict", Direction.TO_HOST, WindowVerdict),
    Kind(11, "model_receipt", Direction.TO_HOST, ModelReceipt),
    Kind(32, "sample_run", Direction.TO_BOARD, SampleRun),
    Kind(33, "set_setting", Direction.TO_BOARD, SetSetting),
    Kind(34, "set_vitals_only", Direction.TO_BOARD, SetVitalsOnly),
    Kind(35, "restart", Direction.TO_BOARD, Restart),
    Kind(36, "model_block", Direction.TO_BOARD, ModelBlock),
    Kind(37, "channel_run", Direction.TO_BOARD, ChannelRun),
    Kind(40, "channel", Direction.TO_HOST, ChannelHead),
    Kind(41, "channel_status", Direction.TO_HOST, ChannelStatus),
    Kind(42, "channel_clock", Direction.TO_HOST, ChannelClock),
    Kind(43, "motion_sample", Direction.TO_HOST, MotionSample),
    *(Kind(each.frame_kind, each.name, Direction.TO_HOST, each.payload) for each in OPTIONAL),
)
if len({kind.number for kind in KINDS} & set(range(1 << KIND_BITS))) < len(KINDS):
    raise ValueError(f"each kind of frame needs a number of its own, below {1 << KIND_BITS}")
KIND_OF = {kind.payload: kind for kind in KINDS}
# The room for values in a frame of samples.
RUN_BYTES = LONGEST_FRAME_BYTES + 1 - KIND_OF[SampleRun].line_bytes
BLOCK_BYTES = LONGEST_FRAME_BYTES + 1 - KIND_OF[ModelBlock].line_bytes
# What a frame grows by inside a `channel` frame.
CHANNEL_HEAD_BYTES = KIND_OF[ChannelHead].payload_bytes


def highest_rate_to_host_hz(
    baud: int, *, has_red: bool = False, channels: int = 1, readings: Collection[str] = ()
) -> float:
    """The sample rate that fits beside the readings of the fastest heart; 0 if those do not fit.

    ``readings`` names the build's optional groups, each taken to come as often as the vitals.
    """
    # Vitals come with each beat, and once more for whatever else changes.
    frames_a_second: dict[type, int] = {
        Beat: MAX_BEATS_A_SECOND,
        Vitals: MAX_BEATS_A_SECOND + 1,
        BoardStatus: 1,
        **dict.fromkeys((BoardSettings, OximetryControls, RateReading, Spo2Reading), 1),
        WindowVerdict: 1,
        **{each.payload: MAX_BEATS_A_SECOND + 1 for each in optional_groups(readings)},
    }
    taken = sum(KIND_OF[each].line_bytes * count for each, count in frames_a_second.items())
    period_bytes = channels * KIND_OF[RedSample if has_red else Sample].line_bytes
    return max(baud / BITS_A_BYTE - taken, 0) / period_bytes


def highest_rate_to_board_hz(
    baud: int, *, value_bytes: int = 3, has_red: bool = False, channels: int = 1
) -> float:
    """The sample rate that full frames carry; 0 if one period's channels overfill a frame."""
    period_bytes = channels * value_bytes * (1 + has_red)
    periods = RUN_BYTES // period_bytes
    if channels > 1:
        periods = min(periods, 1)
    return baud / BITS_A_BYTE * periods / (KIND_OF[SampleRun].line_bytes + periods * period_bytes)


def manual_table(direction: Direction) -> str:
    """One direction's kinds, as Markdown."""
    rows = ["| Kind | Name | Bytes on the line | Fields and their bits |", "|--:|---|--:|---|"]
    for kind in KINDS:
        if kind.direction is direction:
            fields = ", ".join(
                f"`{name}` {bits}{' signed' * signed}"
                for name, bits, signed in kind.payload.layout()
            )
            rows.append(f"| {kind.number} | `{kind.name}` | {kind.line_bytes} | {fields} |")
    return "\n".join(rows)
