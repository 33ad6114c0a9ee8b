"""Keeps time for a beat finder, and reports beats and unusable stretches in their true order."""

from pulsegate.design.dsp.frontend import HISTORY_SAMPLES, RESAMPLED_BITS, FrontEnd
from pulsegate.design.programs.language import History, Program
from pulsegate.design.streams.payloads import Mark, Peak, Quality

# Moments are kept as ages, in ms before now, so that nothing wraps however long it runs.
LONG_AGO_MS = 30_000
SHORTEST_FLAT_MS = 600
LONGEST_FLAT_MS = 3000

_STILL_MS = 128
_STILLNESS_MEMORY_BEATS = 8
# After a gap this long, the signal may be another one.
_LONG_GAP_MS = 1200
_REPORT_EVERY_MS = 250
# Time for two beats at the slowest rate; a signal that shows none by then is noise.
_SETTLING_MS = 6500
_BRIEF_MS = 1500


class Timeline(Program):
    """Sends marks. A gap, where samples are absent or stand still, waits for earlier beats."""

    def __init__(self, front_end: FrontEnd) -> None:
        super().__init__()
        self.front_end = front_end
        self.i = Peak()
        self.o = Mark()
        self.raw = History(RESAMPLED_BITS)
        self.wave = History(front_end.wave_bits)
        self.now_ms = 0
        # The index of the newest sample. It is small only while the histories are filling.
        self.cursor = -1
        self.told_age = 0
        self.told_quality = int(Quality.SETTLING)
        self.verdict = int(Quality.SETTLING)
        self.on_probation = False
        self.gap_reason = 0
        self.gap_is_open = False
        self.gap_start_age = 0
        self.gap_end_age = 0
        self.still_age = 0
        self.still_value = 0
        # Counts beats down from the last time that the signal stood still and then went on.
        self.stillness_memory = 0
        self.flat_ms = LONGEST_FLAT_MS

    def _decide_back_from(self, age: int) -> None:
        """Settle every candidate of at least this age."""
        raise NotImplementedError

    def _forget_younger_than(self, age: int) -> None:
        raise NotImplementedError

    def _is_at_rail(self) -> bool:
        raise NotImplementedError

    def _keep_time(self, elapsed_ms: int) -> None:
        self.now_ms += elapsed_ms
        self.cursor += self.i.elapsed_samples
        if self.cursor >= 3 * HISTORY_SAMPLES:
            self.cursor -= HISTORY_SAMPLES
        self.told_age += elapsed_ms
        if self.gap_reason:
            self.gap_start_age = min(self.gap_start_age + elapsed_ms, LONG_AGO_MS)
            if not self.gap_is_open:
                self.gap_end_age += elapsed_ms

    def _watch_for_gaps(self, elapsed_ms: int) -> None:
        if self.i.status:
            self.still_age = 0
            self._open_gap(Quality.MISSING + (self.i.status >> 1), self.front_end.period_ms)
            return
        if self.gap_is_open and self.gap_reason < Quality.FLAT:
            self._close_gap(self.front_end.period_ms)
        if not self._stands_still():
            if self.gap_is_open:
                self._close_flat_gap()
            elif self.still_age:
                self.stillness_memory = _STILLNESS_MEMORY_BEATS
            self.still_age = 0
        elif not self.still_age:
            self._date_stillness()
        elif not self.gap_is_open:
            self.still_age += elapsed_ms
            if self.still_age >= self.flat_ms:
                self._forget_younger_than(self.still_age + self.front_end.edge_ms)
                self._open_gap(
                    Quality.FLAT + self._is_at_rail(), self.still_age + self.front_end.edge_ms
                )

    def _stands_still(self) -> bool:
        span = _STILL_MS // self.front_end.period_ms
        value = self.raw[self.cursor]
        if self.cursor < span or (self.still_age and value != self.still_value):
            return False
        back = 1
        while back <= span:
            if self.raw[self.cursor - back] != value:
                return False
            back += 3
        self.still_value = value
        return True

    def _date_stillness(self) -> None:
        first = self.cursor
        while first >= 0 and self.raw[first] == self.still_value and self.still_age < 3 * _STILL_MS:
            first -= 1
            self.still_age += self.front_end.period_ms

    def _open_gap(self, reason: int, age: int) -> None:
        if self.gap_reason and (
            self.gap_reason != reason or self.gap_end_age > age + self.front_end.news_ms
        ):
            # There is room for one gap, so all that precedes the last one is decided now.
            if self.gap_is_open:
                self._close_gap(age)
            self._decide_back_from(self.gap_end_age)
            self._tell_gap(self.gap_end_age)
        if not self.gap_reason:
            self.gap_reason = reason
            self.gap_start_age = age
        self.gap_is_open = True
        self.gap_end_age = -LONG_AGO_MS

    def _close_gap(self, age: int) -> None:
        self.gap_is_open = False
        self.gap_end_age = age

    def _close_flat_gap(self) -> None:
        moved = self.cursor - self.i.elapsed_samples
        while moved < self.cursor and self.raw[moved] == self.still_value:
            moved += 1
        self._close_gap((self.cursor - moved) * self.front_end.period_ms - self.front_end.edge_ms)
        if self.gap_reason == Quality.SATURATED:
            # The step back from a rail is large, and takes longer to die away.
            self.gap_end_age -= self.front_end.edge_ms

    def _is_in_gap(self, age: int) -> bool:
        return self.gap_reason != 0 and self.gap_end_age <= age <= self.gap_start_age

    def _tell_progress(self, undecided_age: int) -> None:
        age = max(undecided_age + 1, self.front_end.news_ms)
        if self.still_age and not self.gap_is_open:
            age = max(age, self.still_age + self.front_end.edge_ms)
        self._tell_gap(age)
        if self._is_in_gap(age):
            quality = self.gap_reason
            if self.gap_is_open and self.gap_start_age >= _LONG_GAP_MS:
                self.verdict = Quality.SETTLING
                self.flat_ms = LONGEST_FLAT_MS
        elif self.verdict == Quality.SETTLING:
            if self.told_age >= _SETTLING_MS and age < self.told_age:
                self._turn_to_noise(self.told_age)
            return
        else:
            quality = self.verdict
        if self.told_age - age >= _REPORT_EVERY_MS:
            self._tell(age, quality)

    def _tell_gap(self, age: int) -> None:
        """Report the edges of the gap that lie at or before ``age``."""
        if not self.gap_reason or self.gap_start_age < age:
            return
        if self.verdict == Quality.SETTLING and self.told_age - self.gap_start_age >= _BRIEF_MS:
            self._turn_to_noise(self.told_age)
        if self.told_quality != self.gap_reason:
            self._tell(self.gap_start_age, self.gap_reason)
        if self.gap_end_age >= age:
            self.gap_reason = 0
            self._tell(self.gap_end_age, self.verdict)

    def _tell_beat(self, age: int, sharpness: int) -> None:
        self._tell_gap(age)
        self.o.beat = True
        self.o.sharpness = sharpness
        # Nothing that was told before has a beat's time, so times alone give the order.
        self._tell(min(age, self.told_age - 1), Quality.GOOD)

    def _turn_to_noise(self, age: int) -> None:
        self.verdict = Quality.NOISE
        self._tell(age, Quality.NOISE)

    def _tell(self, age: int, quality: int) -> None:
        if quality == Quality.GOOD and self.on_probation:
            quality = Quality.NOISE
            self.o.beat = False
        self.told_age = min(self.told_age, age)
        self.told_quality = quality
        self.o.time_ms = self.now_ms - self.told_age
        self.o.quality = quality
        self.send(self.o)
        self.o.beat = False
