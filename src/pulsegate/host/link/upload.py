"""Loads an EEG model into a board, over a line that may lose frames."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Protocol

from pulsegate.design.streams.payloads import Payload
from pulsegate.design.wire.telemetry import (
    BLOCK_BYTES,
    WINDOW_FRAMES,
    BoardStatus,
    ModelBlock,
    ModelReceipt,
    Signals,
)
from pulsegate.errors import InputError, ToolError
from pulsegate.host.link.port import SILENT, UNHEARD
from pulsegate.host.telemetry import Decoder, Encoder

SILENCE_S = 3
# A board sends a status each second, which serves as the clock.
_STATUSES_BEFORE_RESENDING = 2
_MAX_TRIES = 5
_MAX_BYTES_WITH_NO_FRAME = 1000

Block = tuple[int, bytes]


class Line(Protocol):
    """A read gives nothing only after ``SILENCE_S`` with no byte."""

    @property
    def in_waiting(self) -> int: ...
    def read(self, size: int, /) -> bytes: ...
    def write(self, data: bytes, /) -> object: ...


def upload_model(
    line: Line, blocks: Sequence[Block], channels: int, progress: Callable[[int], object]
) -> None:
    """The last block makes the model count, so it goes only when all the others have arrived.

    ``progress`` is told the size of each piece that has arrived.
    """
    frames = _frames(line)
    status = next(frame for frame in frames if isinstance(frame, BoardStatus))
    if not status.signals & Signals.EEG:
        raise InputError("this board has no EEG monitor: build it with --signal eeg")
    if channels != status.eeg_channels:
        raise InputError(
            f"the model has {channels} channels and the board {status.eeg_channels}: "
            f"build it with --channels {channels}"
        )
    encoder = Encoder()
    for stage in (blocks[:-1], blocks[-1:]):
        pieces = deque(
            (address + start, block[start : start + BLOCK_BYTES])
            for address, block in stage
            for start in range(0, len(block), BLOCK_BYTES)
        )
        _deliver(line, encoder, frames, pieces, progress)


def _deliver(
    line: Line,
    encoder: Encoder,
    frames: Iterator[Payload],
    pieces: deque[Block],
    progress: Callable[[int], object],
) -> None:
    under_way: dict[int, Block] = {}
    statuses = 0
    while pieces or under_way:
        while pieces and len(under_way) < WINDOW_FRAMES:
            address, data = piece = pieces.popleft()
            under_way[address + len(data)] = piece
            line.write(b"\0" + encoder.encode(ModelBlock(address), data))
        frame = next(frames)
        if isinstance(frame, ModelReceipt) and frame.end_address in under_way:
            progress(len(under_way.pop(frame.end_address)[1]))
            statuses = 0
        elif isinstance(frame, BoardStatus):
            statuses += 1
            if statuses == _MAX_TRIES * _STATUSES_BEFORE_RESENDING:
                raise ToolError(UNHEARD)
            if statuses % _STATUSES_BEFORE_RESENDING == 0:
                pieces.extendleft(under_way.values())
                under_way.clear()


def _frames(line: Line) -> Iterator[Payload]:
    decoder, unframed_bytes = Decoder(), 0
    while received := line.read(max(line.in_waiting, 1)):
        frames = decoder.decode(received)
        unframed_bytes = 0 if frames else unframed_bytes + len(received)
        if unframed_bytes > _MAX_BYTES_WITH_NO_FRAME:
            raise InputError("what comes from the port is no telemetry: check --baud")
        yield from (frame.payload for frame in frames)
    raise InputError(SILENT)
