"""The samples and readings of a board with one channel, or with EEG alone, as events."""

from dataclasses import replace

from pulsegate.design.streams.payloads import Payload
from pulsegate.design.wire.telemetry import BoardStatus, Sample, Signals
from pulsegate.host.link.board_time import INDEXES, BoardTime
from pulsegate.host.link.board_words import event_of, is_reading, period_of, time_ms_of
from pulsegate.host.link.events import GapEvent, RestartEvent, SessionEvent
from pulsegate.host.link.runs import Period, runs_of


class LoneChannel:
    """Its time is the count of its samples.

    ``lost`` counts the frames that the sequence numbers cannot, and ``rejected`` senseless words.
    """

    def __init__(self) -> None:
        self.lost = self.rejected = 0
        self._restarts: int | None = None
        self._timeline = BoardTime(0)
        self._is_eeg = self._has_red = self._has_samples = False
        self._events: list[SessionEvent] = []
        self._periods: list[Period] = []
        self._samples: list[Sample] = []
        self._series_count = 0
        self._lost_since_period: int | None = None

    def resume(self) -> None:
        self._lost_since_period = None

    def wait(self, seconds: float) -> None:
        self._timeline.wait(seconds)

    def lose(self, frames: int) -> None:
        if self._lost_since_period is not None:
            self._lost_since_period += frames

    def take_status(self, status: BoardStatus) -> None:
        """Restart the clock if the board's count or rate says so."""
        has_run = self._timeline.next_period is not None
        if self._restarts not in (None, status.restarts) or (
            has_run and status.step != self._timeline.step
        ):
            self._restart(status.step)
        elif status.step != self._timeline.step:
            self._timeline = BoardTime(status.step)
        self._restarts = status.restarts
        self._is_eeg = not status.signals & (Signals.ECG | Signals.PPG)
        self._has_red, self._has_samples = bool(status.has_red), not status.vitals_only

    def take(self, word: Payload) -> None:
        if isinstance(word, Sample):
            self._take_sample(word)
        elif is_reading(word):
            self._take_reading(word)

    def drain(self) -> list[SessionEvent]:
        """The events since the last call."""
        self._end_run()
        events, self._events = self._events, []
        return events

    def _restart(self, step: int) -> None:
        self._end_run()
        self._events.append(RestartEvent())
        self._timeline, self._restarts = BoardTime(step), None

    def _take_sample(self, sample: Sample) -> None:
        if self._samples and self._samples[0].index != sample.index:
            self._samples.clear()
        self._samples.append(sample)
        if not sample.last:
            return
        samples, self._samples = self._samples, []
        lost, self._lost_since_period = self._lost_since_period, 0
        if not self._is_eeg:
            samples, self._series_count = [sample], 1
        elif lost == 0:
            self._series_count = len(samples)
        if not self._series_count:
            return
        self._pass_gap(sample.index, lost or 0)
        self._timeline.advance(1)
        self._periods.append(period_of(samples) if len(samples) == self._series_count else "lost")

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
            self.lost += max(skipped * self._series_count - frames_lost, 0)

    def _end_run(self) -> None:
        if periods := self._periods:
            first = (self._timeline.next_period or 0) - len(periods)
            rate_hz, self._periods = self._timeline.rate_hz, []
            self._events += runs_of(periods, first, rate_hz, has_red=self._has_red)

    def _take_reading(self, reading: Payload) -> None:
        self._end_run()
        time_ms, has_samples = time_ms_of(reading), self._has_samples
        while (
            time_s := self._timeline.place(type(reading), time_ms, has_samples=has_samples)
        ) is None:
            self._restart(self._timeline.step)
        try:
            self._events.append(replace(event_of(reading), time_s=time_s))
        except ValueError:
            self.rejected += 1
