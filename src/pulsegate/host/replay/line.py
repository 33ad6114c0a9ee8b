"""Takes a board over for a replay, and gives it back as it was."""

import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress

import serial

from pulsegate.design.streams.payloads import Payload
from pulsegate.design.wire.channels import ChannelStatus, OnChannel
from pulsegate.design.wire.telemetry import BoardStatus, Restart, Sample, SetVitalsOnly
from pulsegate.errors import InputError, ToolError
from pulsegate.host.link.port import SILENT, UNHEARD, wrong_baud
from pulsegate.host.link.upload import SILENCE_S, Block, upload_model
from pulsegate.host.replay.build import HeardBuild
from pulsegate.host.telemetry import SEQUENCES, Decoder, Encoder

READ_S = 0.002
_MAX_BYTES_A_READ = 1 << 12
_FEW_BYTES = 1 << 10
# A board sends a status each second, which serves as the clock: a virtual one may run slowly.
_STATUSES_BEFORE_RESENDING = 2
_MAX_TRIES = 3
_MAX_IDLE_STATUSES = 10
_LONGEST_PAUSE_S = 30


class ReplayBrokenError(Exception):
    """Why a replay can tell nothing about the board, and the remedy."""


class ReplayLine:
    """``readings`` gathers, by channel number, what the board makes of what :meth:`play` sends.

    ``silent`` has the channels of a board with several that sent no samples back.
    """

    # With `read` and `write`, this makes it a serial port for `upload_model`.
    in_waiting = 1

    def __init__(self, port: serial.SerialBase) -> None:
        self._port, self._decoder = port, Decoder()
        self._unread: deque[Payload] = deque()
        self._has_heard = self._has_bytes = False
        self.build = HeardBuild()
        self.readings: dict[int, list[Payload]] = defaultdict(list)
        self.silent: set[int] = set()
        self.status = self._next_status()
        while not self.build.is_complete(self.status):
            self._next()
        self._follow_the_board()

    def _follow_the_board(self) -> None:
        self.encoder = Encoder((self.status.reached + 1) % SEQUENCES)

    @contextmanager
    def holding_model(self, blocks: Sequence[Block], channels: int) -> Iterator[None]:
        """Load an EEG model, and void it afterwards, as it is not scaled for the board's sensor."""
        self._upload(blocks, channels)
        # A write of any block but the last voids a model.
        try:
            yield
        except BaseException:
            with suppress(InputError, ToolError):  # The first failure is the one to tell.
                self._upload(blocks[:1], channels)
            raise
        self._upload(blocks[:1], channels)

    def _upload(self, blocks: Sequence[Block], channels: int) -> None:
        upload_model(self, blocks, channels, int)
        # The upload numbered its frames itself.
        self._unread.clear()
        self._next_status()
        self._follow_the_board()

    @contextmanager
    def taken_over(self, *, keeps_samples: bool = False) -> Iterator[None]:
        """Make the host the board's source of samples, and restore the board afterwards.

        Unless ``keeps_samples``, the board's sample frames are switched off meanwhile, as they
        would only slow the replay down.
        """
        with self._port_failures():
            while len(self._port.read(_MAX_BYTES_A_READ)) > _FEW_BYTES:
                pass
        self._unread.clear()
        sent_samples = not (self.status.vitals_only or keeps_samples)
        try:
            if sent_samples:
                self._command(SetVitalsOnly(on=1))
            self._command(Restart(from_host=1))
            yield
        except BaseException:
            with suppress(InputError, ToolError):  # The first failure is the one to tell.
                self._give_back(sent_samples)
            raise
        self._give_back(sent_samples)

    def play(self, frames: Iterable[bytes]) -> None:
        """Send ``frames``, and listen until the board goes back to its sensor by itself."""
        start, lost = self.status, self._decoder.lost
        self.readings.clear()

        def listen_until(is_done: Callable[[], bool]) -> None:
            idle = 0
            while not is_done():
                reached, payload = self.status.reached, self._next()
                if self._decoder.lost != lost or self.status.rejected != start.rejected:
                    raise ReplayBrokenError("frames were lost on the line: check the cable")
                if isinstance(payload, BoardStatus):
                    idle = idle + 1 if payload.reached == reached else 0
                elif self.status.restarts == start.restarts:
                    self._gather(payload)
                if idle > _MAX_IDLE_STATUSES:
                    raise ReplayBrokenError("the board stopped taking samples: build it again")

        def has_ended() -> bool:
            return self.status.restarts != start.restarts or not self.status.replaying

        for frame in frames:
            self.write(frame)
            listen_until(lambda: has_ended() or self.encoder.has_room(self.status))
            if has_ended():
                break
        else:
            listen_until(has_ended)
            if self.status.reached == (self.encoder.sequence - 1) % SEQUENCES:
                return
        raise ReplayBrokenError(
            "the board restarted halfway: check its power, and leave its reset button alone"
        )

    def _gather(self, payload: Payload) -> None:
        on = payload if isinstance(payload, OnChannel) else OnChannel(0, payload)
        if isinstance(on.word, ChannelStatus):
            (self.silent.add if on.word.vitals_only else self.silent.discard)(on.channel)
        elif not isinstance(on.word, Sample):
            self.readings[on.channel].append(on.word)

    def _give_back(self, sent_samples: bool) -> None:
        if self.status.replaying:
            self._command(Restart(from_host=0))
        if sent_samples:
            self._command(SetVitalsOnly(on=0))

    def _command(self, command: Payload) -> None:
        for _ in range(_MAX_TRIES):
            number, statuses = self.encoder.sequence, 0
            self.write(b"\0" + self.encoder.encode(command))
            while statuses <= _STATUSES_BEFORE_RESENDING:
                reached = self.status.reached
                if self._next_status().reached == number:
                    return
                statuses += self.status.reached == reached
        raise ToolError(UNHEARD)

    def _next_status(self) -> BoardStatus:
        while not isinstance(payload := self._next(), BoardStatus):
            pass
        return payload

    def _next(self) -> Payload:
        since_s = time.monotonic()
        while not self._unread:
            self._receive(since_s)
        self._has_heard = True
        payload = self._unread.popleft()
        self.build.take(payload)
        if isinstance(payload, BoardStatus):
            self.status = payload
        return payload

    def _receive(self, since_s: float) -> bytes:
        """Read and decode what has come. Fails if no frame has since ``since_s``, long ago."""
        with self._port_failures():
            received: bytes = self._port.read(_MAX_BYTES_A_READ)
        self._has_bytes = self._has_bytes or bool(received)
        frames = self._decoder.decode(received)
        self._unread += (frame.payload for frame in frames)
        timeout_s = _LONGEST_PAUSE_S if self._has_heard else SILENCE_S
        if not frames and time.monotonic() - since_s > timeout_s:
            if self._has_heard:
                raise ToolError("the board fell silent: check its power and cable")
            hint = f"{wrong_baud(self._port.baudrate)}; an Arduino cannot replay"
            raise InputError(hint if self._has_bytes else SILENT)
        return received

    def read(self, size: int, /) -> bytes:
        """Wait for some bytes, however many ``size`` asks for."""
        since_s = time.monotonic()
        while not (received := self._receive(since_s)):
            pass
        return received

    def write(self, data: bytes, /) -> None:
        with self._port_failures():
            self._port.write(data)

    @contextmanager
    def _port_failures(self) -> Iterator[None]:
        try:
            yield
        except OSError:
            raise ToolError("the port has gone: plug the cable in, and replay again") from None
