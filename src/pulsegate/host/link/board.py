"""Turns a board's telemetry into events."""

from collections import deque
from dataclasses import replace

from pulsegate.design.settings import Settings
from pulsegate.design.signals import SignalKind
from pulsegate.design.wire.channels import OnChannel
from pulsegate.design.wire.settings import SettingsPayload
from pulsegate.design.wire.telemetry import BoardStatus, Sample, SetSetting, Signals
from pulsegate.host.link.board_channels import BoardChannels
from pulsegate.host.link.board_settings import ReadBack
from pulsegate.host.link.board_time import plain_rate_hz
from pulsegate.host.link.events import LinkEvent, RestartEvent, SessionEvent
from pulsegate.host.link.faults import fault_name
from pulsegate.host.link.lone_channel import LoneChannel
from pulsegate.host.telemetry import Decoder, Encoder, Frame

_MAX_FRAMES_HELD = 1 << 14
_RESEND_S = 0.3


def signal_of(status: BoardStatus) -> SignalKind:
    """The signal whose samples a board sends."""
    named = Signals.__members__.items()
    return next((SignalKind[name] for name, bit in named if status.signals & bit), SignalKind.EEG)


class BoardListener:
    """A :class:`Listener`. Frames wait for the first status, which tells what they are."""

    def __init__(self, now_s: float) -> None:
        self.link, self.heard_s = LinkEvent(source="board"), now_s
        self.settings: Settings | None = None
        self._decoder, self._encoder = Decoder(), Encoder()
        self._held: deque[Frame] = deque(maxlen=_MAX_FRAMES_HELD)
        self._status: BoardStatus | None = None
        self._channels: LoneChannel | BoardChannels = LoneChannel()
        self._read_back = ReadBack()
        self._change: tuple[SetSetting, float] | None = None
        self._events: list[SessionEvent] = []
        self._lost = self._rejected = 0

    def resume(self) -> None:
        self._rejected += self._decoder.rejected
        self._decoder, self._read_back = Decoder(), ReadBack()
        self._status = None
        self._held.clear()
        self._channels.resume()
        self.link = replace(self.link, state="connecting")

    def feed(self, received: bytes, now_s: float) -> list[SessionEvent]:
        if frames := self._decoder.decode(received):
            is_counted = self._status is not None or not self._held
            if is_counted and isinstance(self._channels, LoneChannel):
                self._channels.wait(now_s - self.heard_s)
            self.heard_s = now_s
        if self._status is None:
            frames = self._release(frames)
        for frame in frames:
            self._take(frame)
        events, self._events = self._events + self._channels.drain(), []
        channels = self._channels
        if isinstance(channels, BoardChannels) and channels.links:
            self.link = replace(self.link, state="live", channels=channels.links)
        lost = self._lost + channels.lost
        rejected = self._rejected + channels.rejected + self._decoder.rejected
        if (lost, rejected) != (self.link.lost, self.link.rejected):
            self.link = replace(self.link, lost=lost, rejected=rejected)
        return events

    def steer(self, wanted: Settings) -> bytes | None:
        """One setting at a time, each after the last has been read back."""
        if not self._has_all_settings():
            return b""
        change = self._read_back.next_change(wanted)
        if change is None:
            self._change = None
            self.settings = self._read_back.settings()
            return None
        if self._change and self._change[0] == change and self.heard_s < self._change[1]:
            return b""
        self._change = change, self.heard_s + _RESEND_S
        return b"\0" + self._encoder.encode(change)

    def _release(self, frames: list[Frame]) -> list[Frame]:
        """Hold frames until a status has come, then return all of them."""
        self._held.extend(frames)
        status = next((f.payload for f in frames if isinstance(f.payload, BoardStatus)), None)
        if status is None:
            return []
        self._take_status(status)
        frames = list(self._held)
        self._held.clear()
        # A reading is placed by the samples, so one of those goes first.
        first = next((n for n, f in enumerate(frames) if isinstance(f.payload, Sample)), 0)
        return frames[first : first + 1] + frames[:first] + frames[first + 1 :]

    def _has_all_settings(self) -> bool:
        channels = self._channels
        if isinstance(channels, LoneChannel):
            return self._read_back.is_complete(has_red=self.link.has_red)
        has_red = any(each.has_red for each in channels.links)
        return bool(channels.links) and self._read_back.is_complete(has_red=has_red)

    def _take(self, frame: Frame) -> None:
        payload = frame.payload
        word = payload.word if isinstance(payload, OnChannel) else payload
        if frame.lost_before:
            self._lost += frame.lost_before
            self._channels.lose(frame.lost_before)
        if isinstance(payload, BoardStatus):
            self._take_status(payload)
        elif isinstance(word, SettingsPayload):
            self._read_back.take(word)
            is_changing = self._change and self.heard_s < self._change[1]
            if not is_changing and self._has_all_settings():
                self.settings = self._read_back.settings() or self.settings
        else:
            self._channels.take(payload)

    def _take_status(self, status: BoardStatus) -> None:
        if not status.step:
            return
        has_several = bool(status.signals & Signals.CHANNELS)
        if has_several != isinstance(self._channels, BoardChannels):
            self._start_afresh(BoardChannels() if has_several else LoneChannel())
        self._status = status
        self._channels.take_status(status)
        self.link = replace(
            self.link,
            # Several channels are live once each has said what it is.
            state=self.link.state if has_several else "live",
            signal=signal_of(status),
            rate_hz=plain_rate_hz(status.step),
            has_red=bool(status.has_red),
            has_eeg=bool(status.signals & Signals.EEG),
            fault=fault_name(status.fault),
            vitals_only=bool(status.vitals_only),
            replaying=bool(status.replaying),
        )

    def _start_afresh(self, channels: LoneChannel | BoardChannels) -> None:
        """The line has another kind of board than was thought."""
        former, self._channels = self._channels, channels
        self._lost += former.lost
        self._rejected += former.rejected
        if self.link.signal:
            self._events += [*former.drain(), RestartEvent()]
        self.link = replace(self.link, state="connecting", channels=())
