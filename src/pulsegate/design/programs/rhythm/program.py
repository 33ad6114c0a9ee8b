"""The rhythm program: its parts, and what it does with each mark."""

from pulsegate.design.language.program import Program
from pulsegate.design.programs.heart import SLOWEST_INTERVAL_MS, TIME_MASK
from pulsegate.design.programs.rhythm.alarms import PauseAlarm, RateAlarm
from pulsegate.design.programs.rhythm.rates import (
    MIN_AVERAGE_INTERVALS,
    AverageRate,
    BeatCounter,
    Extremes,
    MinuteRate,
    PromptAverageRate,
    rate_bpm,
)
from pulsegate.design.programs.rhythm.ring import IntervalRing
from pulsegate.design.programs.rhythm.shape import ShapeClassifier
from pulsegate.design.programs.rhythm.timing import TimingClassifier
from pulsegate.design.programs.rhythm.variability import Variability
from pulsegate.design.streams.payloads import RhythmControls
from pulsegate.design.wire.heart import Alarm, Beat, Mark, Quality, Vitals

_MAX_INTERVAL_MS = (1 << 16) - 1
_REPORT_EVERY_MS = 1000
# After this long with no signal, what was learned before no longer holds.
_STALE_MS = 3000


class RhythmProgram(Program):
    """Takes marks in time order, and sends a :class:`Beat` for each beat.

    It sends :class:`Vitals` after each beat, at each change of quality or pause, and otherwise
    about once a second. Each part sets its own readings; :meth:`_report` says which are valid.
    """

    def __init__(self, make_average: type[AverageRate] = AverageRate) -> None:
        self.i, self.controls = Mark(), RhythmControls()
        self.vitals, self.beats = Vitals(), Beat()

        self.ring = IntervalRing()
        self.average = make_average(self.controls, self.vitals, self.ring)
        self.minute = MinuteRate(self.controls, self.vitals, self.ring)
        self.variability = Variability(self.controls, self.vitals, self.ring)
        self.extremes = Extremes(self.controls, self.vitals)
        self.counter = BeatCounter(self.vitals)
        self.timing = TimingClassifier()
        self.shape = ShapeClassifier()
        self.rate_alarm = RateAlarm(self.controls)
        self.pause = PauseAlarm(self.controls)

        self.now_ms = 0
        self.quality = int(Quality.SETTLING)
        # The time since the last beat or change of quality, and since the last report.
        self.waited_ms = self.unreported_ms = 0
        # The time without a good signal since the last interval.
        self.lost_ms = 0
        # The last beat, if this stretch of good signal has had one, and the interval up to it.
        self.has_last_beat = self.last_was_normal = self.last_was_nn = False
        self.last_interval_ms = 0

    def step(self) -> None:
        elapsed_ms = min((self.i.time_ms - self.now_ms) & TIME_MASK, _MAX_INTERVAL_MS)
        if self.quality == Quality.GOOD:
            self._watch_for_pause(elapsed_ms)
            self.counter.advance(elapsed_ms)
        elif self.lost_ms < _STALE_MS:
            self.lost_ms += elapsed_ms
            if self.lost_ms >= _STALE_MS:
                self._forget()
        self.now_ms = self.i.time_ms
        self.waited_ms = min(self.waited_ms + elapsed_ms, _MAX_INTERVAL_MS)
        self.unreported_ms += elapsed_ms
        if self.i.quality != self.quality:
            self._change_quality()
            self.unreported_ms = _REPORT_EVERY_MS
        if self.i.beat and self.quality == Quality.GOOD:
            self._take_beat()
            self.unreported_ms = _REPORT_EVERY_MS
        if self.unreported_ms >= _REPORT_EVERY_MS:
            self._report(self.now_ms)

    def _forget(self) -> None:
        """Start afresh, but for the extremes."""
        self.last_interval_ms = 0
        self.average.clear()
        self.minute.clear()
        self.variability.clear()
        self.counter.invalidate()
        self.shape.forget()
        self.rate_alarm.clear()
        self.timing.forget()
        self.pause.forget()

    def _watch_for_pause(self, elapsed_ms: int) -> None:
        """A pause is dated to the moment that its limit passed, which lies between two marks."""
        left_ms = self.pause.limit_ms() - self.waited_ms
        if not self.pause.is_on and elapsed_ms > left_ms:
            self.pause.start()
            self._report(self.now_ms + max(left_ms, 0))

    def _change_quality(self) -> None:
        self.quality = self.i.quality
        self.has_last_beat = self.last_was_nn = False
        self.waited_ms = 0
        self.pause.end()
        if self.quality != Quality.GOOD:
            self.counter.restart_window()

    def _take_beat(self) -> None:
        """A beat is normal if it is on time and of the usual shape."""
        interval_ms = self.waited_ms if self.has_last_beat else 0
        normal = not interval_ms or self.timing.is_on_time(
            interval_ms, self.last_interval_ms, self.last_was_normal, self.last_was_nn
        )
        if normal:
            normal = self.shape.is_usual(self.i.sharpness)
        self.beats.time_ms = self.now_ms
        self.beats.interval_ms = interval_ms
        self.beats.normal = normal
        self.send(self.beats)
        is_nn = interval_ms != 0 and normal and self.last_was_normal
        if interval_ms:
            self._take_interval(interval_ms, is_nn)
        self.last_was_normal = normal
        self.last_was_nn = is_nn
        self.has_last_beat = True
        self.waited_ms = 0
        self.pause.end()
        self.counter.count_beat()

    def _take_interval(self, interval_ms: int, is_nn: bool) -> None:
        """A wait beyond the slowest rate is a pause, and no part of any rate."""
        earlier_ms = self.last_interval_ms
        self.last_interval_ms = interval_ms
        if interval_ms <= SLOWEST_INTERVAL_MS:
            self.lost_ms = 0
            self.pause.learn(interval_ms, earlier_ms)
            self.ring.push(interval_ms, is_nn, self.last_was_nn)
            self.average.add(interval_ms)
            self.minute.add(interval_ms)
            self.variability.add(interval_ms, is_nn, self.last_was_nn)
            self._update_vitals(interval_ms)
        elif interval_ms + earlier_ms > 2 * SLOWEST_INTERVAL_MS:
            self._forget()

    def _update_vitals(self, interval_ms: int) -> None:
        self.vitals.instant_bpm = rate_bpm(1, interval_ms)
        if self.average.count < MIN_AVERAGE_INTERVALS:
            return
        self.average.update_vitals()
        self.extremes.update_vitals(self.average.bpm, self.average.count)
        if self.minute.is_full:
            self.minute.update_vitals(self.average.bpm)
        if self.variability.is_known():
            self.variability.update_vitals(self.average.bpm)
        self.rate_alarm.update(self.average.bpm, self.average.count, self.average.sum_ms)

    def _report(self, time_ms: int) -> None:
        good = self.quality == Quality.GOOD
        beating = good and not self.pause.is_on
        has_average = beating and self.average.count >= MIN_AVERAGE_INTERVALS
        self.vitals.time_ms = time_ms
        self.vitals.quality = self.quality
        # A pause ends a tachycardia, but not a bradycardia.
        has_alarm = beating or (good and not self.rate_alarm.is_tachycardia())
        self.vitals.alarm = self.rate_alarm.kind if has_alarm else Alarm.NONE
        self.vitals.pause = self.pause.is_on
        self.vitals.instant_valid = beating and 0 < self.last_interval_ms <= SLOWEST_INTERVAL_MS
        self.vitals.average_valid = has_average
        self.vitals.minute_valid = has_average and self.minute.is_full
        self.vitals.count_valid = good and self.counter.is_valid
        self.vitals.variability_valid = has_average and self.variability.is_known()
        self.send(self.vitals)
        self.unreported_ms = 0


def prompt_rhythm() -> RhythmProgram:
    """For the alarm manager, which must hear of a sudden slow rate in time."""
    return RhythmProgram(PromptAverageRate)
