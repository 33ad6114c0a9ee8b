"""Works out what kind of sender is on a line, and whether it is still there."""

from dataclasses import replace

from pulsegate.design.settings import Settings
from pulsegate.design.signals import SignalKind
from pulsegate.host.link.board import BoardListener
from pulsegate.host.link.bridge import BridgePairs
from pulsegate.host.link.events import LinkEvent, RestartEvent, SessionEvent, State
from pulsegate.host.link.listener import Listener
from pulsegate.host.link.numbers import NumberLines
from pulsegate.host.link.plain import PlainListener
from pulsegate.host.link.port import SILENT, wrong_baud
from pulsegate.host.telemetry import Decoder
from pulsegate.toolchain.cache import notices

# A board that sends no samples is heard once a second.
SILENCE_S = 1.4
_LONGEST_OPENING_BYTES = 1 << 14
_RECOGNITION_S = 2.5
_ELECTRODE_OFF = "the sender says that an electrode is off: attach them all"
_NO_NUMBERS = "text comes, but no steady lines of numbers: print one sample a line, and no more"


class ProtocolDetector:
    """Takes bytes and the time, and touches no port. ``listener`` is ``None`` between senders."""

    def __init__(
        self,
        now_s: float,
        *,
        baud: int,
        signal: SignalKind | None = None,
        rate_hz: float | None = None,
    ) -> None:
        self._baud, self._signal, self._rate_hz = baud, signal, rate_hz
        self.listener: Listener | None = None
        self._former: Listener | None = None
        self._trouble: tuple[State, str | None] = ("connecting", None)
        self._opening, self._opening_s, self._byte_s = b"", now_s, now_s
        self._lost = self._rejected = 0
        self._owes_restart = False

    @property
    def link(self) -> LinkEvent:
        known = self.listener or self._former
        link = known.link if known else LinkEvent()
        state, problem = (link.state, link.problem) if self.listener else self._trouble
        lost, rejected = link.lost + self._lost, link.rejected + self._rejected
        if state != "live":
            channels = tuple(replace(each, fault=None) for each in link.channels)
            link = replace(link, fault=None, channels=channels)
        return replace(link, state=state, problem=problem, lost=lost, rejected=rejected)

    def interrupt(self, state: State, problem: str | None, now_s: float) -> None:
        self._former, self.listener = self.listener or self._former, None
        self._trouble, self._opening, self._byte_s = (state, problem), b"", now_s

    def feed(self, received: bytes, now_s: float) -> list[SessionEvent]:
        if received:
            self._byte_s = now_s
        if self.listener is None:
            received = self._search(received, now_s)
        if self.listener is None:
            return []
        events = self.listener.feed(received, now_s) if received else []
        if events and self._owes_restart:
            events, self._owes_restart = [RestartEvent(), *events], False
        if now_s - self.listener.heard_s > SILENCE_S:
            if now_s - self._byte_s > SILENCE_S / 2:
                self.interrupt("silent", SILENT, now_s)
            else:
                self.interrupt("unreadable", wrong_baud(self._baud), now_s)
        return events

    def _search(self, received: bytes, now_s: float) -> bytes:
        """Return all that has come, once it is known whose it is."""
        if not received:
            if now_s - self._byte_s > SILENCE_S:
                self.interrupt("silent", SILENT, self._byte_s)
            return b""
        if not self._opening:
            self._opening_s = now_s
        opening = self._opening = self._opening[-_LONGEST_OPENING_BYTES:] + received
        self.listener = self._recognise(opening, now_s)
        if self.listener:
            self._opening = b""
            return opening
        if now_s - self._opening_s > _RECOGNITION_S:
            is_text = all(32 <= byte < 127 or byte in b"\t\r\n" for byte in opening[-100:])
            problem = _ELECTRODE_OFF if opening[-20:].count(b"!") > 4 else _NO_NUMBERS
            self._trouble = "unreadable", problem if is_text else wrong_baud(self._baud)
        return b""

    def _recognise(self, opening: bytes, now_s: float) -> Listener | None:
        former = self._former
        listener: Listener
        if Decoder().decode(opening):
            if isinstance(former, BoardListener):
                former.resume()
                return former
            if self._signal or self._rate_hz:
                notices.warning(
                    "A board tells its own signal and rate: --signal and --rate go unused."
                )
            listener = BoardListener(now_s)
        elif reader := NumberLines.recognise(opening) or BridgePairs.recognise(opening):
            listener = PlainListener(
                reader,
                now_s,
                signal=self._signal,
                rate_hz=self._rate_hz,
                former_rate_hz=former.link.rate_hz if former else None,
                settings=(former.settings if former else None) or Settings(),
            )
        else:
            return None
        if former:
            self._lost += former.link.lost
            self._rejected += former.link.rejected
            self._owes_restart = True
        return listener
