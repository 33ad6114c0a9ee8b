"""Listens to whatever is on a serial port, and keeps listening."""

import time
from concurrent.futures import Future
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Self

from pulsegate.design.dsp.frontend import front_end
from pulsegate.design.settings import Settings, checked_settings
from pulsegate.design.signals import SignalKind
from pulsegate.design.wire.serial_line import USUAL_BAUD
from pulsegate.errors import ToolError
from pulsegate.host.link.events import LinkEvent, RestartEvent, SessionEvent, SettingsEvent
from pulsegate.host.link.sources import DemoFeed, EventSource, PortFeed
from pulsegate.toolchain.cache import notices

_CONFIRMATION_S = 5


class Session:
    """A context manager. One thread polls it; ``link`` is the latest :class:`LinkEvent`.

    The settings last asked for are sent again to a board that has restarted or come back.
    """

    def __init__(self, feed: EventSource, settings: Settings | None = None) -> None:
        self.link = LinkEvent()
        self._feed, self._is_new, self._is_closed = feed, True, False
        self._requests: SimpleQueue[tuple[Settings, Future[Settings]]] = SimpleQueue()
        self._chosen = settings
        self._told: Settings | None = None
        self._wanted: Settings | None = None
        self._future: Future[Settings] | None = None
        self._deadline_s = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._is_closed = True
        self._feed.close()
        self._give_up("the port was closed before the settings were confirmed: set them again")
        self._refuse_requests()

    def poll(self, timeout_s: float) -> list[SessionEvent]:
        """Return as soon as there are events, or with none after ``timeout_s``."""
        deadline_s = time.monotonic() + timeout_s
        while not (events := self._gather()) and time.monotonic() < deadline_s:
            pass
        return events

    def change_settings(self, settings: Settings) -> Future[Settings]:
        """Any thread may call this. Polling does the work, and completes the future.

        It fails with ``ToolError`` if the board does not read the settings back in a few seconds.
        """
        future: Future[Settings] = Future()
        future.set_running_or_notify_cancel()
        self._requests.put((checked_settings(settings), future))
        if self._is_closed:
            self._refuse_requests()
        return future

    def _gather(self) -> list[SessionEvent]:
        events, link = self._feed.gather(), self._feed.link
        has_begun = link.state == "live" and self.link.state != "live"
        if (has_begun or RestartEvent() in events) and self._wanted is None:
            self._wanted, self._deadline_s = self._chosen, time.monotonic() + _CONFIRMATION_S
        if link != self.link or self._is_new:
            events.insert(0 if link.state == "live" else len(events), link)
            self.link, self._is_new = link, False
        self._steer()
        settings = self._feed.settings
        if settings and settings != self._told and link.state == "live" and not self._wanted:
            self._told = settings
            events.append(SettingsEvent(settings))
        return events

    def _steer(self) -> None:
        if self._future is None and not self._requests.empty():
            self._wanted, self._future = self._requests.get()
            self._deadline_s = time.monotonic() + _CONFIRMATION_S
        if self._wanted is None:
            return
        if self._feed.steer(self._wanted):
            if self._future:
                self._future.set_result(self._feed.settings or self._wanted)
            self._chosen, self._wanted, self._future = self._wanted, None, None
        elif time.monotonic() > self._deadline_s:
            cause = self.link.problem or "check the wire to its RX pin"
            if self._future is None:  # Nobody waits for the answer, as with --set.
                notices.warning("The board did not confirm the settings: %s.", cause)
            self._give_up(f"the board did not confirm the settings: {cause}")

    def _give_up(self, message: str) -> None:
        if self._future:
            self._future.set_exception(ToolError(message))
        self._wanted = self._future = None

    def _refuse_requests(self) -> None:
        with suppress(Empty):
            while True:
                _, future = self._requests.get_nowait()
                future.set_exception(ToolError("the port is closed: open it again"))


def open_session(
    port: str,
    *,
    baud: int = USUAL_BAUD,
    signal: SignalKind | None = None,
    rate_hz: float | None = None,
    settings: Settings | None = None,
) -> Session:
    """Raises ``InputError`` if the port is absent, busy or forbidden; later trouble is an event.

    ``signal`` and ``rate_hz`` are for a source that is no board. ``settings`` go to a board too;
    with ``None`` it keeps its own.
    """
    plan = front_end(signal or SignalKind.PPG)
    if rate_hz is not None:
        plan.step(rate_hz)
    settings = None if settings is None else checked_settings(settings)
    return Session(PortFeed(port, baud, signal, rate_hz), settings)


def demo_session(
    signal: SignalKind = SignalKind.ECG, *, settings: Settings | None = None
) -> Session:
    """The synthetic patient through the twin, in real time and for ever."""
    return Session(DemoFeed(front_end(signal).signal, checked_settings(settings)))
