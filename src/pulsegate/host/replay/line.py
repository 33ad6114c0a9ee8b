"""Takes a board over for a replay, and gives it back as it was."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress

import serial

from pulsegate.design.streams.payloads import Payload
from pulsegate.design.wire.telemetry import BoardStatus, Restart, Sample, SetVitalsOnly
from pulsegate.errors import InputError, ToolError
from pulsegate.host.link.board_settings import ReadBack
from pulsegate.host.link.port import SILENT, UNHEARD, wrong_baud
from pulsegate.host.link.upload import SILENCE_S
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
    """``readings`` gathers what the board makes of the samples that :meth:`play` sends."""

    def __init__(self, port: serial.SerialBase) -> None:
        self._port, self._decoder = port, Decoder()
        self._unread: deque[Payload] = deque()
        self._has_heard = False
        self.read_back = ReadBack()
        self.readings: list[Payload] = []
        self.status = self._next_status()
        while not self.read_back.is_complete(has_red=bool(self.status.has_red)):
            self._next()
        self.encoder = Encoder((self.status.reached + 1) % SEQUENCES)

    @contextmanager
    def taken_over(self) -> Iterator[None]:
        """Make the host the board's source of samples, and restore the board afterwards.

        The board's sample frames are switched off meanwhile, as they would only slow the replay
        down.
        """
        with self._port_failures():
            while len(self._port.read(_MAX_BYTES_A_READ)) > _FEW_BYTES:
                pass
        self._unread.clear()
        sent_samples = not self.status.vitals_only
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
                elif not isinstance(payload, Sample):
                    self.readings.append(payload)
                if idle > _MAX_IDLE_STATUSES:
                    raise ReplayBrokenError("the board stopped taking samples: build it again")

        def has_ended() -> bool:
            return self.status.restarts != start.restarts or not self.status.replaying

        for frame in frames:
            self._write(frame)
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

    def _give_back(self, sent_samples: bool) -> None:
        if self.status.replaying:
            self._command(Restart(from_host=0))
        if sent_samples:
            self._command(SetVitalsOnly(on=0))

    def _command(self, command: Payload) -> None:
        for _ in range(_MAX_TRIES):
            number, statuses = self.encoder.sequence, 0
            self._write(b"\0" + self.encoder.encode(command))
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
        since_s, has_bytes = time.monotonic(), False
        while not self._unread:
            with self._port_failures():
                received = self._port.read(_MAX_BYTES_A_READ)
            has_bytes = has_bytes or bool(received)
            self._unread += (frame.payload for frame in self._decoder.decode(received))
            timeout_s = _LONGEST_PAUSE_S if self._has_heard else SILENCE_S
            if not self._unread and time.monotonic() - since_s > timeout_s:
                if self._has_heard:
                    raise ToolError("the board fell silent: check its power and cable")
                hint = f"{wrong_baud(self._port.baudrate)}; an Arduino cannot replay"
                raise InputError(hint if has_bytes else SILENT)
        self._has_heard = True
        payload = self._unread.popleft()
        self.read_back.take(payload)
        if isinstance(payload, BoardStatus):
            self.status = payload
        return payload

    def _write(self, data: bytes) -> None:
        with self._port_failures():
            self._port.write(data)

    @contextmanager
    def _port_failures(self) -> Iterator[None]:
        try:
            yield
        except OSError:
            raise ToolError("the port has gone: plug the cable in, and replay again") from None
