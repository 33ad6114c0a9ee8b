"""The words of a board with several channels, as events on its one clock."""

from collections import deque
from dataclasses import replace

from pulsegate.design.channels import channel_names
from pulsegate.design.eeg.neighbours import WindowVerdict
from pulsegate.design.streams.payloads import TIME_BITS, Payload
from pulsegate.design.wire.channels import SIGNAL_OF_CODE, ChannelClock, ChannelStatus, OnChannel
from pulsegate.design.wire.heart import Vitals
from pulsegate.design.wire.telemetry import BoardStatus, ModelReceipt
from pulsegate.host.link.board_time import plain_rate_hz
from pulsegate.host.link.board_words import event_of, time_ms_of
from pulsegate.host.link.channel_track import ChannelTrack, nearest
from pulsegate.host.link.events import ChannelEvent, ChannelLink, RestartEvent, SessionEvent
from pulsegate.host.link.faults import fault_name

_MAX_WORDS_HELD = 1 << 14
# A clock that starts again after half its range seems to leap ahead, by days.
_LONGEST_BREAK_MS = 24 * 3600 * 1000


class BoardChannels:
    """Hands each word to its channel, and tells a restart from a break.

    ``links`` is empty, and words wait, until every channel has said what it is. A channel of a
    kind that this release does not know is left out.
    """

    def __init__(self) -> None:
        self.links: tuple[ChannelLink, ...] = ()
        self._statuses: dict[int, ChannelStatus] = {}
        self._form: object = None
        self._held: deque[tuple[int, Payload]] = deque(maxlen=_MAX_WORDS_HELD)
        self._tracks: dict[int, tuple[str, ChannelTrack]] = {}
        self._clocks_ms: dict[int, int] = {}
        self._restarts: int | None = None
        self._is_replaying = False
        self._events: list[SessionEvent] = []
        self._lost = self._rejected = 0

    @property
    def lost(self) -> int:
        """The frames that the sequence numbers cannot count."""
        return self._lost + sum(track.lost for _, track in self._tracks.values())

    @property
    def rejected(self) -> int:
        return self._rejected + sum(track.rejected for _, track in self._tracks.values())

    def resume(self) -> None:
        self.links, self._statuses = (), {}
        self._interrupt()

    def lose(self, frames: int) -> None:
        for _, track in self._tracks.values():
            track.lose(frames)

    def take_status(self, status: BoardStatus) -> None:
        if self._restarts not in (None, status.restarts):
            self._interrupt()
            self._restart()
        self._restarts, self._is_replaying = status.restarts, bool(status.replaying)

    def take(self, payload: Payload) -> None:
        wrapped = payload if isinstance(payload, OnChannel) else OnChannel(0, payload)
        number, word = wrapped.channel, wrapped.word
        if isinstance(word, ChannelStatus):
            self._describe(number, word)
        elif self.links:
            self._pass_on(number, word)
        else:
            self._held.append((number, word))

    def drain(self) -> list[SessionEvent]:
        """The events since the last call."""
        self._collect()
        events, self._events = self._events, []
        return events

    def _collect(self) -> None:
        for number, (name, track) in self._tracks.items():
            self._events += [ChannelEvent(name, each) if number else each for each in track.drain()]

    def _interrupt(self) -> None:
        self._held.clear()
        for _, track in self._tracks.values():
            track.interrupt()

    def _restart(self) -> None:
        self._collect()
        if self._clocks_ms:
            self._events.append(RestartEvent())
        self._clocks_ms, self._restarts = {}, None
        for _, track in self._tracks.values():
            track.restart()

    def _describe(self, number: int, status: ChannelStatus) -> None:
        statuses = self._statuses | {number: status}
        self._statuses = {
            n: each for n, each in sorted(statuses.items()) if n < each.channels == status.channels
        }
        if len(self._statuses) < status.channels:
            return
        known = {
            n: each
            for n, each in self._statuses.items()
            if each.signal in SIGNAL_OF_CODE and each.step
        }
        names = channel_names(SIGNAL_OF_CODE[each.signal] for each in known.values())
        self.links = tuple(map(_link, names, known.values()))
        form = [(n, each.signal, each.step, each.has_red) for n, each in known.items()]
        if form != self._form:
            restarts = self._restarts
            self._restart()
            self._form, self._restarts = form, restarts
            self._lost, self._rejected = self.lost, self.rejected
            pairs = zip(names, map(ChannelTrack, known.values()), strict=True)
            self._tracks = dict(zip(known, pairs, strict=True))
        if status.vitals_only and number in known:
            self._tracks[number][1].withhold()
        while self._held:
            self._pass_on(*self._held.popleft())

    def _pass_on(self, number: int, word: Payload) -> None:
        if isinstance(word, WindowVerdict):  # EEG has no clock points, and keeps its own time.
            self._events.append(replace(event_of(word), time_s=time_ms_of(word) / 1000))
        if number not in self._tracks or isinstance(word, WindowVerdict | ModelReceipt):
            return
        _, track = self._tracks[number]
        if isinstance(word, ChannelClock):
            track.pin(word.period, self._clock_s(number, word.clock_ms))
            return
        if self._is_replaying and number == 0 and isinstance(word, Vitals):
            time_s = self._clock_s(number, word.time_ms)
            for _, each in self._tracks.values():
                each.pin_own_time(time_s)
        track.take(word)

    def _clock_s(self, number: int, clock_ms: int) -> float:
        """Undo the clock's wrap. If it has gone back, the board has restarted unannounced."""
        latest_ms = max(self._clocks_ms.values(), default=clock_ms)
        whole_ms = nearest(clock_ms, latest_ms, TIME_BITS)
        earliest_ms = self._clocks_ms.get(number, latest_ms - _LONGEST_BREAK_MS)
        if not earliest_ms <= whole_ms <= latest_ms + _LONGEST_BREAK_MS:
            self._restart()
            whole_ms = clock_ms
        self._clocks_ms[number] = whole_ms
        return whole_ms / 1000


def _link(name: str, status: ChannelStatus) -> ChannelLink:
    return ChannelLink(
        name,
        SIGNAL_OF_CODE[status.signal],
        plain_rate_hz(status.step),
        has_red=bool(status.has_red),
        has_spo2=bool(status.has_spo2),
        fault=fault_name(status.fault),
        vitals_only=bool(status.vitals_only),
    )
