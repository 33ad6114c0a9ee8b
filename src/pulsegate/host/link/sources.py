"""Where a session's events come from: a port, or the synthetic patient."""

import time
from contextlib import suppress
from typing import Protocol

import numpy as np

from pulsegate.design.settings import Settings
from pulsegate.design.signals import SignalKind
from pulsegate.errors import InputError
from pulsegate.host.inputs.adc import Adc
from pulsegate.host.inputs.demo import demo_source
from pulsegate.host.link.events import LinkEvent, SessionEvent
from pulsegate.host.link.host_twin import HostTwin
from pulsegate.host.link.port import UNPLUGGED, open_port
from pulsegate.host.link.protocol_detector import ProtocolDetector
from pulsegate.recordings.contents import whole

_MOMENT_S = 0.01
_MAX_BYTES_A_READ = 1 << 14
_REOPEN_S = 0.25
_DEMO_COUNTS_PER_MV = 1000
_MAX_DEMO_CATCH_UP_S = 2


class EventSource(Protocol):
    @property
    def link(self) -> LinkEvent: ...
    @property
    def settings(self) -> Settings | None: ...

    def gather(self) -> list[SessionEvent]:
        """Wait a moment, and return what came in it."""

    def steer(self, wanted: Settings) -> bool:
        """Take a step towards ``wanted``, and tell whether it holds."""

    def close(self) -> None: ...


class PortFeed:
    """Events from a serial port, which it tries to open again for as long as it is gone."""

    def __init__(
        self, name: str, baud: int, signal: SignalKind | None, rate_hz: float | None
    ) -> None:
        self._name, self._baud, self._reopen_s = name, baud, 0.0
        self._port = open_port(name, baud, timeout_s=_MOMENT_S)
        self._detector = ProtocolDetector(
            time.monotonic(), baud=baud, signal=signal, rate_hz=rate_hz
        )

    @property
    def link(self) -> LinkEvent:
        return self._detector.link

    @property
    def settings(self) -> Settings | None:
        return self._detector.listener.settings if self._detector.listener else None

    def gather(self) -> list[SessionEvent]:
        if self._port is None:
            self._reopen()
            return []
        try:
            received = self._port.read(_MAX_BYTES_A_READ)
        except OSError:
            self.close()
            self._detector.interrupt("unplugged", UNPLUGGED, time.monotonic())
            self._reopen_s = time.monotonic() + _REOPEN_S
            return []
        return self._detector.feed(received, time.monotonic())

    def steer(self, wanted: Settings) -> bool:
        if self._detector.listener is None or self._port is None:
            return False
        command = self._detector.listener.steer(wanted)
        if command:
            with suppress(OSError):  # The next read tells if the port has gone.
                self._port.write(command)
        return command is None

    def close(self) -> None:
        if self._port is not None:
            with suppress(OSError):
                self._port.close()
        self._port = None

    def _reopen(self) -> None:
        time.sleep(_MOMENT_S)
        if time.monotonic() < self._reopen_s:
            return
        try:
            self._port = open_port(self._name, self._baud, timeout_s=_MOMENT_S)
            self._detector.interrupt("connecting", None, time.monotonic())
        except InputError as error:
            problem = str(error).removeprefix(f"{self._name}: ")
            is_absent = problem.startswith("there is no such port")
            self._detector.interrupt("unplugged", UNPLUGGED if is_absent else problem, 0)
            self._reopen_s = time.monotonic() + _REOPEN_S


class DemoFeed:
    """Events from the synthetic patient, played through the twin in real time and in a loop."""

    def __init__(self, signal: SignalKind, settings: Settings) -> None:
        source, _ = demo_source(signal)
        self._table = np.column_stack([whole(each) for each in (source.chunks, source.red) if each])
        self._rate_hz, has_red = source.rate_hz or 0.0, source.red is not None
        adc = Adc() if has_red else Adc(counts_per_unit=_DEMO_COUNTS_PER_MV)
        self._twin = HostTwin(signal, self._rate_hz, adc, settings, has_red=has_red)
        self.link = LinkEvent("live", None, "demo", signal, self._rate_hz, has_red)
        self.settings = settings
        self._count, self._played_to_s = 0, time.monotonic()

    def gather(self) -> list[SessionEvent]:
        time.sleep(_MOMENT_S)
        now_s = time.monotonic()
        self._played_to_s = max(self._played_to_s, now_s - _MAX_DEMO_CATCH_UP_S)
        due = int((now_s - self._played_to_s) * self._rate_hz)
        rows = self._table.take(range(self._count, self._count + due), axis=0, mode="wrap")
        self._count = (self._count + due) % len(self._table)
        self._played_to_s += due / self._rate_hz
        return self._twin.push([tuple(row) for row in rows.round(4).tolist()])

    def steer(self, wanted: Settings) -> bool:
        if wanted != self.settings:
            self._twin.change(wanted)
        self.settings = wanted
        return True

    def close(self) -> None:
        pass
