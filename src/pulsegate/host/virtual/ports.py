"""Where a virtual board's UART comes out. As on a wire, what nobody reads is lost."""

import os
import socket
from contextlib import suppress
from typing import Protocol

from pulsegate.errors import InputError

_LOOPBACK = "127.0.0.1"
_SOCKET_BUFFER_BYTES = 1 << 15


class FarEnd(Protocol):
    """The host's end of a virtual serial line. No call blocks; ``name`` is what a client opens."""

    name: str

    def has_client(self) -> bool: ...

    def receive(self, max_bytes: int) -> bytes: ...

    def send(self, data: bytes) -> None: ...

    def close(self) -> None: ...


def open_far_end(listen: int | None) -> FarEnd:
    """Open a TCP port on loopback or, if ``listen`` is ``None``, a pseudo-terminal.

    A system without pseudo-terminals gets any free port.
    """
    if listen is None and hasattr(os, "openpty"):
        return PseudoTerminal()
    return LoopbackSocket(listen or 0)


class PseudoTerminal:
    """A raw pseudo-terminal, which a client opens as it would a serial port."""

    def __init__(self) -> None:
        import termios  # Windows has neither.
        import tty

        # The client's side is kept open too, so that clients may come and go.
        self._own, self._clients = os.openpty()
        self.name = os.ttyname(self._clients)
        os.set_blocking(self._own, False)
        tty.setraw(self._clients)
        modes = termios.tcgetattr(self._clients)
        modes[tty.ISPEED] = modes[tty.OSPEED] = termios.B50
        termios.tcsetattr(self._clients, termios.TCSANOW, modes)
        self._untouched = termios.tcgetattr(self._clients)

    def has_client(self) -> bool:
        """Tell whether a client has come, by its change to the settings, such as the baud rate."""
        import termios

        return termios.tcgetattr(self._clients) != self._untouched

    def receive(self, max_bytes: int) -> bytes:
        with suppress(BlockingIOError):
            return os.read(self._own, max_bytes)
        return b""

    def send(self, data: bytes) -> None:
        with suppress(BlockingIOError):
            os.write(self._own, data)

    def close(self) -> None:
        os.close(self._own)
        os.close(self._clients)


class LoopbackSocket:
    """A TCP server on this machine. Port 0 is any free one.

    It serves one client at a time; another waits for its turn.
    """

    def __init__(self, port: int) -> None:
        try:
            self._server = socket.create_server((_LOOPBACK, port))
        except OSError as error:
            cause = os.strerror(error.errno or 0).lower()
            raise InputError(
                f"cannot listen on port {port} ({cause}): choose another, or 0 for any free one"
            ) from None
        self._server.setblocking(False)
        self._client: socket.socket | None = None
        self.name = f"socket://{_LOOPBACK}:{self._server.getsockname()[1]}"

    def has_client(self) -> bool:
        if self._client is None:
            with suppress(OSError):
                self._client, _ = self._server.accept()
                self._client.setblocking(False)
                self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._client.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SOCKET_BUFFER_BYTES)
        return self._client is not None

    def receive(self, max_bytes: int) -> bytes:
        if not self.has_client() or self._client is None:
            return b""
        try:
            if data := self._client.recv(max_bytes):
                return data
        except BlockingIOError:
            return b""
        except OSError:
            pass
        self._hang_up()
        return b""

    def send(self, data: bytes) -> None:
        if self._client:
            # A client that has gone is noticed on receiving.
            with suppress(OSError):
                self._client.send(data)

    def close(self) -> None:
        self._hang_up()
        self._server.close()

    def _hang_up(self) -> None:
        if self._client:
            self._client.close()
        self._client = None
