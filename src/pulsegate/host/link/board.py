"""Turns a board's telemetry into events."""

from collections import deque
from dataclasses import replace
from typing import Any

from pulsegate.design.eeg.bands import WINDOW_S
from pulsegate.design.eeg.neighbours import CLASSES, WindowVerdict
from pulsegate.design.readings import EEG, OPTIONAL, RATE
from pulsegate.design.settings import Settings
from pulsegate.design.signals import SignalKind
from pulsegate.design.streams.payloads import TIME_BITS, Payload, Status
from pulsegate.design.streams.sensors import Fault
from pulsegate.design.wire.heart import Beat, Vitals
from pulsegate.design.wire.settings import SettingsPayload
from pulsegate.design.wire.telemetry import (
    BoardStatus,
    ModelReceipt,
    RedSample,
    Sample,
    SetSetting,
    Signals,
)
from pulsegate.design.wire.windowed import RateReading, Spo2Reading
from pulsegate.host.analysis.events import (
    Event,
    beat_event,
    group_event,
    spo2_event,
    vitals_event,
    word_for,
)
from pulsegate.host.link.board_settings import ReadBack
from pulsegate.host.link.board_time import INDEXES, BoardTime
from pulsegate.host.link.events import (
    GapEvent,
    LinkEvent,
    RateEvent,
    RestartEvent,
    SessionEvent,
    VerdictEvent,
)
from pulsegate.host.link.runs import Period, runs_of
from pulsegate.host.telemetry import Decoder, Encoder, Frame

_MAX_FRAMES_HELD = 1 << 14
_RESEND_S = 0.3
_FAULTS = {int(fault): word_for(fault) for fault in Fault if fault}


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
        self._restarts: int | None = None
        self._timeline = BoardTime(0)
        self._read_back = ReadBack()
        self._change: tuple[SetSetting, float] | None = None
        self._events: list[SessionEvent] = []
        self._periods: list[Period] = []
        self._channels: list[Sample] = []
        self._channel_count = self._lost = self._rejected = 0
        self._lost_since_period: int | None = None

    def resume(self) -> None:
        self._rejected += self._decoder.rejected
        self._decoder, self._read_back = Decoder(), ReadBack()
        self._status = self._lost_since_period = None
        self._held.clear()
        self.link = replace(self.link, state="connecting")

    def feed(self, received: bytes, now_s: float) -> list[SessionEvent]:
        if frames := self._decoder.decode(received):
            if self._status is not None or not self._held:
                self._timeline.wait(now_s - self.heard_s)
            self.heard_s = now_s
        if self._status is None:
            frames = self._release(frames)
        for frame in frames:
            self._take(frame)
        self._end_run()
        counts = self._lost, self._rejected + self._decoder.rejected
        if counts != (self.link.lost, self.link.rejected):
            self.link = replace(self.link, lost=counts[0], rejected=counts[1])
        events, self._events = self._events, []
        return events

    def steer(self, wanted: Settings) -> bytes | None:
        """One setting at a time, each after the last has been read back."""
        if not self._read_back.is_complete(has_red=self.link.has_red):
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

    def _take(self, frame: Frame) -> None:
        payload = frame.payload
        self._lost += frame.lost_before
        if self._lost_since_period is not None:
            self._lost_since_period += frame.lost_before
        if isinstance(payload, Sample):
            self._take_sample(payload)
        elif isinstance(payload, BoardStatus):
            self._take_status(payload)
        elif isinstance(payload, SettingsPayload):
            self._read_back.take(payload)
            is_changing = self._change and self.heard_s < self._change[1]
            if not is_changing and self._read_back.is_complete(has_red=self.link.has_red):
                self.settings = self._read_back.settings() or self.settings
        elif not isinstance(payload, ModelReceipt):
            self._take_reading(payload)

    def _take_status(self, status: BoardStatus) -> None:
        """Take the board's description, and restart the clock if its count or rate says so."""
        if not status.step:
            return
        has_run = self._timeline.next_period is not None
        if self._restarts not in (None, status.restarts) or (
            has_run and status.step != self._timeline.step
        ):
            self._restart(status.step)
        elif status.step != self._timeline.step:
            self._timeline = BoardTime(status.step)
        self._status, self._restarts = status, status.restarts
        self.link = replace(
            self.link,
            state="live",
            signal=signal_of(status),
            rate_hz=self._timeline.rate_hz,
            has_red=bool(status.has_red),
            has_eeg=bool(status.signals & Signals.EEG),
            fault=_FAULTS.get(status.fault),
            vitals_only=bool(status.vitals_only),
            replaying=bool(status.replaying),
        )

    def _restart(self, step: int) -> None:
        self._end_run()
        self._events.append(RestartEvent())
        self._timeline, self._restarts = BoardTime(step), None

    def _take_sample(self, sample: Sample) -> None:
        if self._channels and self._channels[0].index != sample.index:
            self._channels.clear()
        self._channels.append(sample)
        if not sample.last:
            return
        channels, self._channels = self._channels, []
        lost, self._lost_since_period = self._lost_since_period, 0
        if self.link.signal != SignalKind.EEG:
            channels, self._channel_count = [sample], 1
        elif lost == 0:
            self._channel_count = len(channels)
        if not self._channel_count:
            return
        self._pass_gap(sample.index, lost or 0)
        self._timeline.advance(1)
        self._periods.append(_period(channels) if len(channels) == self._channel_count else "lost")

    def _pass_gap(self, index: int, frames_lost: int) -> None:
        """Report the sample periods that never came before ``index`` as a gap or a restart."""
        first = self._timeline.next_period
        if first is not None and not (index - first) % INDEXES:
            return
        self._end_run()
        skipped = self._timeline.skip_to(index, frames_lost)
        if skipped is None:
            self._restart(self._timeline.step)
            self._timeline.skip_to(index, 0)
        elif skipped and first is not None:
            rate_hz = self._timeline.rate_hz
            self._events.append(GapEvent(first / rate_hz, rate_hz, skipped, "lost"))
            # Sequence numbers cannot count a long break.
            self._lost += max(skipped * self._channel_count - frames_lost, 0)

    def _end_run(self) -> None:
        if periods := self._periods:
            first = (self._timeline.next_period or 0) - len(periods)
            rate_hz, self._periods = self._timeline.rate_hz, []
            self._events += runs_of(periods, first, rate_hz, has_red=self.link.has_red)

    def _take_reading(self, reading: Payload) -> None:
        self._end_run()
        if isinstance(reading, WindowVerdict):
            time_ms = (reading.window + 1) * WINDOW_S * 1000 % (1 << TIME_BITS)
        else:
            time_ms = vars(reading)["time_ms"]
        has_samples = not self.link.vitals_only
        while (
            time_s := self._timeline.place(type(reading), time_ms, has_samples=has_samples)
        ) is None:
            self._restart(self._timeline.step)
        try:
            self._events.append(replace(_event(reading), time_s=time_s))
        except ValueError:  # A code that has no meaning, in a frame that passed its check.
            self._rejected += 1


def _period(channels: list[Sample]) -> Period:
    if status := max(each.status for each in channels):
        return "sensor_off" if status == Status.SENSOR_OFF else "missing"
    red = (channels[0].red,) if isinstance(channels[0], RedSample) else ()
    return (*(each.value for each in channels), *red)


def _event(reading: Payload) -> Event | RateEvent | VerdictEvent:
    """The event of a beat or of a group of readings. The caller sets its time."""
    if isinstance(reading, Beat):
        return beat_event(reading)
    if isinstance(reading, Vitals):
        return vitals_event(reading)
    if isinstance(reading, Spo2Reading):
        return spo2_event(reading)
    if isinstance(reading, RateReading):
        rate: dict[str, Any] = RATE.values_in(reading)
        return RateEvent(0, **rate)
    if isinstance(reading, WindowVerdict):
        verdict: dict[str, Any] = EEG.values_in(reading)
        votes = tuple(getattr(reading, f"votes_{number}") for number in range(CLASSES))
        return VerdictEvent(0, **verdict, votes=votes)
    return group_event(next(each for each in OPTIONAL if each.payload is type(reading)), reading)
