"""The host's end of the telemetry link: payloads to bytes, and bytes to payloads."""

import math
from binascii import crc_hqx
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple, TypeVar

import numpy as np
from cobs import cobs
from numpy.typing import ArrayLike

from pulsegate.design.channels import MOTION_AXES
from pulsegate.design.dsp.frontend import GRID_HZ, STEP_FRACTION_BITS, resampler_step
from pulsegate.design.settings import SETTINGS, Settings
from pulsegate.design.streams.payloads import SAMPLE_BITS, Payload
from pulsegate.design.streams.sensors import RED_BITS
from pulsegate.design.wire.channels import ChannelHead, ChannelRun, OnChannel
from pulsegate.design.wire.telemetry import (
    CHANNEL_HEAD_BYTES,
    CRC_BYTES,
    CRC_INVERSION,
    CRC_START,
    HEADER_BYTES,
    INDEX_BITS,
    KIND_OF,
    KINDS,
    LONGEST_FRAME_BYTES,
    RUN_BYTES,
    SEQUENCE_BITS,
    WINDOW_FRAMES,
    BoardStatus,
    Direction,
    Kind,
    SampleRun,
    SetSetting,
)
from pulsegate.errors import InputError

SEQUENCES = 1 << SEQUENCE_BITS
_FROM_BOARD = {kind.first_byte: kind for kind in KINDS if kind.direction is Direction.TO_HOST}
_CHANNEL = KIND_OF[ChannelHead]
_ON_CHANNEL = {kind.number: kind for kind in _FROM_BOARD.values() if kind is not _CHANNEL}
# The first byte and the length on the line of each frame that a board may send.
_SHAPES = [
    *((kind.first_byte, kind.line_bytes) for kind in _ON_CHANNEL.values()),
    *((_CHANNEL.first_byte, kind.line_bytes + CHANNEL_HEAD_BYTES) for kind in _ON_CHANNEL.values()),
]
_LAYOUTS = {kind.payload: kind.payload.layout() for kind in KINDS}
# Readings are about the past, so the trace is ahead of them, or at most this far behind.
_TRACE_LAG_MS = 1000
_Word = TypeVar("_Word", bound=Payload)


class Frame(NamedTuple):
    """A payload from the board, and how many frames were lost just before it.

    A ``channel`` frame's payload is an :class:`OnChannel`. The lost frames may be any channel's.
    """

    payload: Payload
    lost_before: int


class Encoder:
    """Numbers and frames what is sent. Send every frame that it makes, in order.

    Begin with one zero byte, which ends whatever the board has half heard.
    """

    def __init__(self, sequence: int = 0) -> None:
        self.sequence = sequence

    def encode(self, payload: Payload, values: bytes = b"") -> bytes:
        """One frame. It may be a board's, an :class:`OnChannel` too, as a stand-in sends it."""
        if isinstance(payload, OnChannel):
            head = ChannelHead(kind=KIND_OF[type(payload.word)].number, channel=payload.channel)
            return self.encode(head, _pack(payload.word))
        kind = KIND_OF[type(payload)]
        body = bytes([kind.first_byte, self.sequence]) + _pack(payload) + values
        self.sequence = (self.sequence + 1) % SEQUENCES
        return bytes(cobs.encode(body + _crc(body))) + b"\0"

    def has_room(self, status: BoardStatus) -> bool:
        """Whether, going by its latest status, the board is sure to have room for another frame."""
        return (self.sequence - 1 - status.reached) % SEQUENCES < WINDOW_FRAMES

    def settings(self, settings: Settings) -> Iterator[bytes]:
        """A frame for each setting. The board does not check ranges; ``Settings`` has."""
        for name, setting in SETTINGS.items():
            yield self.encode(SetSetting(number=setting.number, value=int(getattr(settings, name))))

    def samples(
        self,
        values: ArrayLike,
        *,
        rate_hz: float,
        statuses: ArrayLike = 0,
        red: ArrayLike | None = None,
        max_per_frame: int = RUN_BYTES,
        wants_status: bool = True,
        channel: int = 0,
    ) -> Iterator[bytes]:
        """Frames of integer ``values``, as narrow as they allow. Each is numbered when drawn.

        On ``channel`` 0, a table of values has a column for each EEG channel, and a frame for each
        row. On a further one it is motion: periods × 3 axes, with many periods in a frame.
        """
        table = np.asarray(values, np.int64)
        one_period, has_axes = table.ndim == 2 and not channel, table.ndim == 2 and channel > 0
        if has_axes and table.shape[1] != MOTION_AXES:
            raise InputError(f"motion has {MOTION_AXES} axes, not {table.shape[1]}")
        states = np.broadcast_to(statuses, len(table)).tolist()
        width = _width(table, red)
        columns = [table] if red is None else [table, np.asarray(red, np.int64)]
        words = np.stack(columns, axis=-1).astype("<i4")
        packed = words[..., np.newaxis].view(np.uint8)[..., :width]
        period_bytes = math.prod(packed.shape[1:])
        if period_bytes > RUN_BYTES:
            raise InputError(
                f"a sample period takes {period_bytes} bytes and a frame holds {RUN_BYTES}: "
                "send fewer channels or narrower values"
            )
        per_frame = 1 if one_period else min(max_per_frame, RUN_BYTES // period_bytes)
        end = 0
        for status, alike in groupby(states):
            fields = {
                "step": resampler_step(rate_hz),
                "status": status,
                "wants_status": wants_status,
                "value_bytes": width,
                "has_red": red is not None,
            }
            head: Payload = SampleRun(**fields, one_period=one_period)
            if channel:
                head = ChannelRun(**fields, has_axes=has_axes, channel=channel)
            start, end = end, end + len(list(alike))
            for first in range(start, end, per_frame):
                yield self.encode(head, packed[first : min(first + per_frame, end)].tobytes())


class Decoder:
    """Finds the board's frames in bytes that come in any pieces.

    ``rejected`` counts damaged stretches, ``lost`` the frames that the sequence numbers miss, and
    ``unknown`` sound frames of another kind or version. What comes before the first sound frame is
    no damage, as a host may join the line at any byte.
    """

    def __init__(self) -> None:
        self.rejected = self.lost = self.unknown = 0
        self._unfinished = b""
        self._expected: int | None = None
        self._unreported = 0

    def decode(self, received: bytes) -> list[Frame]:
        *stretches, rest = (self._unfinished + received).split(b"\0")
        # One byte too many is kept, so that a stretch that was too long stays so.
        self._unfinished = rest[-LONGEST_FRAME_BYTES - 1 :]
        bodies = (self._salvage(stretch) for stretch in stretches if stretch)
        frames = [self._read(body) for body in bodies if body]
        return [frame for frame in frames if frame]

    def _salvage(self, stretch: bytes) -> bytes | None:
        if body := _checked(stretch):
            return body
        self.rejected += self._expected is not None
        # When the damage was to a closing zero, a sound frame ends the stretch.
        for first_byte, line_bytes in _SHAPES:
            body = _checked(stretch[1 - line_bytes :])
            if body and body[0] == first_byte:
                return body
        return None

    def _read(self, body: bytes) -> Frame | None:
        sequence = body[1]
        if self._expected is not None:
            missed = (sequence - self._expected) % SEQUENCES
            self.lost += missed
            self._unreported += missed
        self._expected = sequence + 1
        kind, start = _kind_in(body)
        if kind is None:
            self.unknown += 1
            return None
        lost_before, self._unreported = self._unreported, 0
        payload = _unpack(kind.payload, body[start:])
        if start > HEADER_BYTES:
            payload = OnChannel(_unpack(ChannelHead, body[HEADER_BYTES:start]).channel, payload)
        return Frame(payload, lost_before)


def rate_hz_of(step: int) -> float:
    return step * GRID_HZ / (1 << STEP_FRACTION_BITS)


def whole_index(index: int, *, time_ms: int, step: int) -> int:
    """A sample's number since the restart, from its wrapped ``index`` and the latest vitals."""
    earliest = math.floor((time_ms - _TRACE_LAG_MS) / 1000 * rate_hz_of(step))
    return earliest + (index - earliest) % (1 << INDEX_BITS)


def _crc(body: bytes) -> bytes:
    return (crc_hqx(body, CRC_START) ^ CRC_INVERSION).to_bytes(CRC_BYTES, "big")


def _kind_in(body: bytes) -> tuple[Kind | None, int]:
    """The kind of the payload that a frame carries, if it is known, and where that starts."""
    if body[0] == _CHANNEL.first_byte and len(body) > HEADER_BYTES:
        return _ON_CHANNEL.get(body[HEADER_BYTES]), HEADER_BYTES + CHANNEL_HEAD_BYTES
    return _FROM_BOARD.get(body[0]), HEADER_BYTES


def _checked(stretch: bytes) -> bytes | None:
    """The header and payload, if the frame is sound and as long as its kind should be."""
    if not 1 + HEADER_BYTES + CRC_BYTES <= len(stretch) <= LONGEST_FRAME_BYTES:
        return None
    try:
        frame = bytes(cobs.decode(stretch))
    except cobs.DecodeError:
        return None
    body = frame[:-CRC_BYTES]
    kind, start = _kind_in(frame)
    fits = kind is None or len(body) == start + kind.payload_bytes
    return body if fits and frame[-CRC_BYTES:] == _crc(body) else None


def _width(values: ArrayLike, red: ArrayLike | None) -> int:
    """The fewest bytes that hold each signed value and each unsigned red one."""
    values, red = np.asarray(values), np.asarray(0 if red is None else red, np.int64)
    bits = int(np.maximum(values, ~values).max(initial=0)).bit_length() + 1
    if bits > SAMPLE_BITS or np.any(red >> RED_BITS):
        raise InputError(
            f"samples must fit in {SAMPLE_BITS} signed bits, and red ones in {RED_BITS} unsigned "
            "bits: scale them down"
        )
    return math.ceil(max(bits, int(red.max(initial=0)).bit_length()) / 8)


def _pack(payload: Payload) -> bytes:
    word = 0
    for name, bits, signed in reversed(_LAYOUTS[type(payload)]):
        value = int(getattr(payload, name))
        if not 0 <= value + (signed << bits - 1) < 1 << bits:
            raise InputError(f"{name} must fit in {bits} bits, and {value} does not")
        word = word << bits | value % (1 << bits)
    return word.to_bytes(KIND_OF[type(payload)].payload_bytes, "little")


def _unpack(payload: type[_Word], packed: bytes) -> _Word:
    word, values = int.from_bytes(packed, "little"), {}
    for name, bits, signed in _LAYOUTS[payload]:
        bias = signed << bits - 1
        values[name] = (word + bias) % (1 << bits) - bias
        word >>= bits
    return payload(**values)
