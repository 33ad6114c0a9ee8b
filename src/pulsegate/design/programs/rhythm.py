"""Turns marks into beats, rates, variability and alarms."""

from pulsegate.design.programs.ectopy import Ectopy
from pulsegate.design.programs.heart import SLOWEST_INTERVAL_MS
from pulsegate.design.programs.windows import rate_bpm
from pulsegate.design.streams.payloads import Alarm, Beat, Mark, Quality, Trend

_TIME_MASK = (1 << 30) - 1
_LONGEST_INTERVAL_MS = (1 << 16) - 1
_REPORT_EVERY_MS = 1000
_COUNT_WINDOW_MS = 10_000
# After this long with no signal, what was learned before no longer holds.
_STALE_MS = 3000
_MIN_FOR_AVERAGE = 3
_MIN_FOR_ALARM = 8
_SHORTEST_FOR_ALARM_MS = 6000


class RhythmProgram(Ectopy):
    """Sends vitals with each beat, at each change of quality or pause, and about once a second."""

    def __init__(self) -> None:
        super().__init__()
        self.i = Mark()
        self.beats = Beat()
        self.now_ms = 0
        self.quality = int(Quality.SETTLING)
        # Since the last beat or change of quality.
        self.waited_ms = 0
        self.unreported_ms = 0
        self.lost_ms = 0
        self.has_last_beat = False
        # The shorter of the last two intervals. With none known, the rhythm may be the slowest.
        self.steady_ms = SLOWEST_INTERVAL_MS
        self.in_pause = False
        self.alarm = int(Alarm.NONE)
        self.average_bpm = 0
        self.min_bpm = 0
        self.max_bpm = 0
        self.extremes_are_firm = False
        self.counted_ms = 0
        self.counted_beats = 0
        self.has_count = False

    def step(self) -> None:
        elapsed_ms = min((self.i.time_ms - self.now_ms) & _TIME_MASK, _LONGEST_INTERVAL_MS)
        if self.quality == Quality.GOOD:
            self._watch_for_pause(elapsed_ms)
            self._count_time(elapsed_ms)
        elif self.lost_ms < _STALE_MS:
            self.lost_ms += elapsed_ms
            if self.lost_ms >= _STALE_MS:
                self._start_afresh()
        self.now_ms = self.i.time_ms
        self.waited_ms = min(self.waited_ms + elapsed_ms, _LONGEST_INTERVAL_MS)
        self.unreported_ms += elapsed_ms
        if self.i.quality != self.quality:
            self.quality = self.i.quality
            self.has_last_beat = self.was_normal_interval = self.in_pause = False
            self.waited_ms = 0
            self.unreported_ms = _REPORT_EVERY_MS
            if self.quality != Quality.GOOD:
                self.counted_ms = self.counted_beats = 0
        if self.i.beat and self.quality == Quality.GOOD:
            self._take_beat()
            self.unreported_ms = _REPORT_EVERY_MS
        if self.unreported_ms >= _REPORT_EVERY_MS:
            self._report(self.now_ms)

    def _start_afresh(self) -> None:
        self._empty_windows()
        self._forget_rhythm()
        self.alarm = Alarm.NONE
        self.steady_ms = SLOWEST_INTERVAL_MS
        self.has_count = False

    def _watch_for_pause(self, elapsed_ms: int) -> None:
        slow_limit_ms = min(self.steady_ms + (self.steady_ms >> 2), SLOWEST_INTERVAL_MS)
        left_ms = max(self.controls.pause_ms, slow_limit_ms) - self.waited_ms
        if not self.in_pause and elapsed_ms > left_ms:
            self.in_pause = True
            self._report(self.now_ms + max(left_ms, 0))

    def _count_time(self, elapsed_ms: int) -> None:
        self.counted_ms += elapsed_ms
        while self.counted_ms >= _COUNT_WINDOW_MS:
            self.counted_ms -= _COUNT_WINDOW_MS
            self.vitals.beats_in_10s = min(self.counted_beats, 63)
            self.counted_beats = 0
            self.has_count = True

    def _take_beat(self) -> None:
        interval_ms = self.waited_ms if self.has_last_beat else 0
        normal = not interval_ms or self._is_on_time(interval_ms)
        if normal:
            normal = self._has_usual_shape(self.i.sharpness)
        self.beats.time_ms = self.now_ms
        self.beats.interval_ms = interval_ms
        self.beats.normal = normal
        self.send(self.beats)
        normal_interval = interval_ms != 0 and normal and self.was_normal
        if interval_ms:
            self._take_interval(interval_ms, normal_interval)
        self.was_normal = normal
        self.was_normal_interval = normal_interval
        self.has_last_beat = True
        self.in_pause = False
        self.waited_ms = 0
        self.counted_beats += 1

    def _take_interval(self, interval_ms: int, normal: bool) -> None:
        """A wait beyond the slowest rate is a pause, and no part of any rate."""
        earlier_ms = self.last_ms
        self.last_ms = interval_ms
        if interval_ms <= SLOWEST_INTERVAL_MS:
            self.steady_ms = min(interval_ms, earlier_ms) if earlier_ms else interval_ms
            self.lost_ms = 0
            self._add_interval(interval_ms, normal, self.was_normal_interval)
            self._read_rates()
        elif interval_ms + earlier_ms > 2 * SLOWEST_INTERVAL_MS:
            self._start_afresh()

    def _read_rates(self) -> None:
        self.vitals.instant_bpm = rate_bpm(1, self.last_ms)
        if self.average_count < _MIN_FOR_AVERAGE:
            return
        self.average_bpm = rate_bpm(self.average_count, self.average_sum_ms)
        self.vitals.average_bpm = self.average_bpm
        self._read_extremes()
        if self.minute_is_full:
            self._read_trend()
        if self._knows_variability():
            self._read_variability()
            self.vitals.stress = self._stress()
        if (
            self.average_count >= min(_MIN_FOR_ALARM, self.controls.average_beats)
            or self.average_sum_ms >= _SHORTEST_FOR_ALARM_MS
        ):
            self.alarm = self._rate_alarm()

    def _read_extremes(self) -> None:
        """An average over a part of the window stands in only until the window first fills."""
        is_full = self.average_count >= self.controls.average_beats
        if not self.extremes_are_firm:
            self.min_bpm = self.max_bpm = self.average_bpm
            self.extremes_are_firm = is_full
        elif is_full:
            self.min_bpm = min(self.min_bpm, self.average_bpm)
            self.max_bpm = max(self.max_bpm, self.average_bpm)
        self.vitals.min_bpm = self.min_bpm
        self.vitals.max_bpm = self.max_bpm
        self.vitals.extremes_valid = True

    def _read_trend(self) -> None:
        minute_bpm = rate_bpm(self.minute_count, self.minute_sum_ms)
        self.vitals.minute_bpm = minute_bpm
        if abs(self.average_bpm - minute_bpm) < self.controls.trend_bpm:
            self.vitals.trend = Trend.STEADY
        else:
            self.vitals.trend = Trend.RISING if self.average_bpm > minute_bpm else Trend.FALLING

    def _stress(self) -> int:
        if (
            self.average_bpm >= self.controls.stress_high_bpm
            and self.rmssd_ms <= self.controls.stress_high_rmssd_ms
        ):
            return 3
        level = 1 if self.average_bpm >= self.controls.stress_raised_bpm else 0
        return level + 1 if self.rmssd_ms <= self.controls.stress_raised_rmssd_ms else level

    def _rate_alarm(self) -> int:
        """An alarm that is on holds until the rate is clear of its limit by the hysteresis."""
        bpm = self.average_bpm
        held_low = bpm - self.controls.hysteresis_bpm
        held_high = bpm + self.controls.hysteresis_bpm
        was = self.alarm
        was_very_low = was == Alarm.EXTREME_BRADYCARDIA
        was_very_high = was == Alarm.EXTREME_TACHYCARDIA
        if (held_low if was_very_low else bpm) <= self.controls.extreme_bradycardia_bpm:
            return Alarm.EXTREME_BRADYCARDIA
        if (held_high if was_very_high else bpm) >= self.controls.extreme_tachycardia_bpm:
            return Alarm.EXTREME_TACHYCARDIA
        was_low = was_very_low or was == Alarm.BRADYCARDIA
        if (held_low if was_low else bpm) < self.controls.bradycardia_bpm:
            return Alarm.BRADYCARDIA
        was_high = was_very_high or was == Alarm.TACHYCARDIA
        if (held_high if was_high else bpm) > self.controls.tachycardia_bpm:
            return Alarm.TACHYCARDIA
        return Alarm.NONE

    def _report(self, time_ms: int) -> None:
        good = self.quality == Quality.GOOD
        beating = good and not self.in_pause
        has_average = beating and self.average_count >= _MIN_FOR_AVERAGE
        has_variability = has_average and self._knows_variability()
        has_minute = has_average and self.minute_is_full
        self.vitals.time_ms = time_ms
        self.vitals.quality = self.quality
        too_fast = self.alarm == Alarm.TACHYCARDIA or self.alarm == Alarm.EXTREME_TACHYCARDIA
        self.vitals.alarm = self.alarm if beating or (good and not too_fast) else Alarm.NONE
        self.vitals.pause = self.in_pause
        self.vitals.instant_valid = beating and 0 < self.last_ms <= SLOWEST_INTERVAL_MS
        self.vitals.average_valid = has_average
        self.vitals.minute_valid = has_minute
        self.vitals.count_valid = good and self.has_count
        self.vitals.variability_valid = has_variability
        self.send(self.vitals)
        self.unreported_ms = 0
