"""The samples and readings of one channel among several, as events on the board's clock."""

from collections import deque
from dataclasses import replace

from pulsegate.design.streams.payloads import TIME_BITS, Payload
from pulsegate.design.wire.channels import SIGNAL_OF_CODE, ChannelStatus, MotionSample
from pulsegate.design.wire.telemetry import INDEX_BITS, RedSample, Sample
from pulsegate.host.link.board_time import plain_rate_hz
from pulsegate.host.link.board_words import event_of, is_reading, period_of, time_ms_of
from pulsegate.host.link.clock_map import ClockMap
from pulsegate.host.link.events import GapEvent, SamplesEvent, TimedEvent
from pulsegate.host.link.runs import Period, runs_of
from pulsegate.host.telemetry import rate_hz_of

PERIOD_BITS = 32
# Fewer than half the indexes, so that each held sample has only one place near the next point.
_MAX_WORDS_HELD = 3000
# How far a word may be ahead of the latest clock point or sample, and a reading behind.
_LARGEST_LEAD_S, _LARGEST_LAG_S = 5, 30


def nearest(count: int, near: int, bits: int) -> int:
    """The whole count nearest to ``near`` that wraps to ``count``."""
    half = 1 << bits - 1
    return near + (count - near + half) % (2 * half) - half


class ChannelTrack:
    """Places words by the channel's clock points, which tell whole counts.

    A word that does not follow on from the last may come after a break or after a restart. It and
    all that follow are held until the next point has told which.
    """

    def __init__(self, status: ChannelStatus) -> None:
        self.lost = self.rejected = 0
        self._rate_hz = plain_rate_hz(status.step)
        self._period_ms = 1000 / rate_hz_of(status.step)
        self._sample_kind: type[Sample | MotionSample] = RedSample if status.has_red else Sample
        if not SIGNAL_OF_CODE[status.signal].heart:
            self._sample_kind = MotionSample
        self._held: deque[Payload] = deque(maxlen=_MAX_WORDS_HELD)
        self._events: list[TimedEvent] = []
        self._periods: list[Period] = []
        self._map: ClockMap | None = None
        self._next: int | None = None
        self._latest: dict[type, float] = {}
        self._point = self._frames_lost = self._shift_ms = 0
        self._is_holding = self._may_skip = True
        self._was_withheld = False

    def restart(self) -> None:
        """Drain it first. The samples that it holds may be from after the restart, and stay."""
        self._map = self._next = None
        self._latest, self._shift_ms, self._is_holding = {}, 0, True
        self._held = deque((each for each in self._held if not is_reading(each)), _MAX_WORDS_HELD)

    def interrupt(self) -> None:
        """Nothing that comes can be placed by what came before."""
        self._held.clear()
        self._is_holding = True

    def lose(self, frames: int) -> None:
        self._frames_lost += frames

    def withhold(self) -> None:
        """The board is keeping this channel's samples back, so none of them counts as lost."""
        self._was_withheld = True

    def pin(self, period: int, clock_s: float) -> None:
        """Take a clock point, and place what was held."""
        self._end_run()
        if self._map is None:
            self._point, self._map = period, ClockMap(self._rate_hz, period, clock_s)
        else:
            self._point = nearest(period, self._point, PERIOD_BITS)
            self._map.add(self._point, clock_s)
        if self._is_holding:
            self._is_holding, self._may_skip = False, True
            for word in self._held:
                self._place(word, was_held=True)
            self._held.clear()

    def pin_own_time(self, time_s: float) -> None:
        """In a replay the channel's own time is the board's."""
        period = round(time_s * self._rate_hz)
        self.pin(period, period / self._rate_hz)

    def take(self, word: Payload) -> None:
        if type(word) is not self._sample_kind and not is_reading(word):
            self.rejected += 1
        elif self._is_holding or not self._place(word, was_held=False):
            self._is_holding = True
            self._held.append(word)

    def drain(self) -> list[TimedEvent]:
        """The events since the last call."""
        self._end_run()
        events, self._events = self._events, []
        return events

    def _place(self, word: Payload, *, was_held: bool) -> bool:
        """Tell whether the word has a place."""
        near = max(self._point, self._next or 0)
        if isinstance(word, Sample | MotionSample):
            period = nearest(word.index, near, INDEX_BITS)
            furthest = self._point + _LARGEST_LEAD_S * self._rate_hz
            if not was_held and not self._may_skip:
                furthest = (self._next or 0) + self._frames_lost
            if has_place := (self._next or 0) <= period <= furthest:
                self._add_sample(word, period)
            return has_place
        near_ms = near * self._period_ms
        lead_ms = nearest(time_ms_of(word) - self._shift_ms, round(near_ms), TIME_BITS) - near_ms
        if not -_LARGEST_LAG_S <= lead_ms / 1000 <= _LARGEST_LEAD_S:
            if not was_held:
                return False
            # The count of periods wrapped before we joined, and no longer tells the monitor's time.
            self._shift_ms, lead_ms = self._shift_ms + round(lead_ms), 0
        place = round(near + lead_ms / self._period_ms, 2)
        if has_place := place >= self._latest.get(type(word), place):
            self._add_reading(word, place)
        return has_place

    def _add_sample(self, sample: Sample | MotionSample, period: int) -> None:
        if self._next is not None and (skipped := period - self._next):
            self._end_run()
            self._add_series(GapEvent(0, 0, skipped, "lost"), self._next, skipped)
            if not self._was_withheld:  # Sequence numbers cannot count a long break.
                self.lost += max(skipped - self._frames_lost, 0)
        self._periods.append(period_of([sample]))
        self._next, self._frames_lost = period + 1, 0
        self._may_skip = self._was_withheld = False

    def _add_reading(self, reading: Payload, period: float) -> None:
        self._end_run()
        self._latest[type(reading)] = period
        try:
            self._events.append(replace(event_of(reading), time_s=round(self._time_s(period), 3)))
        except ValueError:
            self.rejected += 1

    def _end_run(self) -> None:
        periods, self._periods = self._periods, []
        first = (self._next or 0) - len(periods)
        for run in runs_of(periods, 0, 1, has_red=self._sample_kind is RedSample):
            count = run.count if isinstance(run, GapEvent) else len(run.values)
            self._add_series(run, first, count)
            first += count

    def _add_series(self, series: SamplesEvent | GapEvent, first: int, count: int) -> None:
        start_s, end_s = self._time_s(first), self._time_s(first + count)
        rate_hz = round(count / (end_s - start_s), 4)
        self._events.append(replace(series, time_s=round(start_s, 6), rate_hz=rate_hz))

    def _time_s(self, period: float) -> float:
        assert self._map, "a word is placed only after a point"
        return self._map.time_s(period)
