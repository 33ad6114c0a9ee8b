"""What both AF programs do with a mark."""

from dataclasses import dataclass

from pulsegate.design.language.program import Part
from pulsegate.design.programs.atrial.episodes import Episodes
from pulsegate.design.programs.atrial.irregularity import Irregularity
from pulsegate.design.programs.heart import FASTEST_INTERVAL_MS, SLOWEST_INTERVAL_MS, TIME_MASK
from pulsegate.design.wire.heart import Quality

# An episode bridges a shorter time with no interval, so that an artefact does not restart an alarm.
SUSPEND_MS = 10_000
# After this long it may be another rhythm, or another patient.
FORGET_MS = 60_000


@dataclass
class AfJudge(Part):
    """Finds the RR intervals among the marks, and notices when they stop.

    Call :meth:`take_mark` with each mark, and :meth:`judge` or :meth:`pass_over` for each interval.
    """

    irregularity: Irregularity
    episodes: Episodes
    now_ms: int = 0
    # The time since the last beat, or FORGET_MS if the signal was not good throughout.
    waited_ms: int = FORGET_MS
    # The time since the last interval ended.
    idle_ms: int = 0
    was_absent: bool = False

    def take_mark(self, time_ms: int, quality: int, is_beat: int) -> int:
        """Return the interval that the mark ends, in ms, or 0."""
        self._advance(time_ms)
        if quality != Quality.GOOD:
            self.waited_ms = FORGET_MS
        if quality > Quality.GOOD and not self.irregularity.count:
            self.episodes.begin_signal(0)
        is_absent = Quality.MISSING <= quality <= Quality.SENSOR_OFF
        # Marks are 250 ms apart, so a few lost samples do not end a strip.
        if is_absent and self.was_absent:
            self.episodes.conclude_strip(time_ms)
        self.was_absent = is_absent
        if quality != Quality.GOOD or not is_beat:
            return 0
        interval_ms = self.waited_ms
        self.waited_ms = 0
        if not FASTEST_INTERVAL_MS <= interval_ms <= SLOWEST_INTERVAL_MS:
            return 0
        if self.idle_ms >= SUSPEND_MS:
            self.episodes.begin_signal(interval_ms)
        self.idle_ms = 0
        return interval_ms

    def judge(self, interval_ms: int, wave_score: int) -> None:
        self.irregularity.add(interval_ms)
        if self.irregularity.can_score():
            score = self.irregularity.score() + wave_score
            self.episodes.add(score, self.now_ms, self.irregularity.mean_ms)

    def pass_over(self, score: int) -> None:
        """Count a beat whose interval says nothing about the atria."""
        if self.irregularity.can_score():
            self.episodes.add(score, self.now_ms, self.irregularity.mean_ms)

    def _advance(self, time_ms: int) -> None:
        elapsed_ms = (time_ms - self.now_ms) & TIME_MASK
        self.now_ms = time_ms
        self.episodes.advance(elapsed_ms)
        idle_ms = self.idle_ms + elapsed_ms
        if idle_ms >= SUSPEND_MS:
            self.episodes.suspend(time_ms, idle_ms)
        if idle_ms >= FORGET_MS:
            self.irregularity.forget()
            self.episodes.forget()
        self.idle_ms = min(idle_ms, FORGET_MS)
        self.waited_ms = min(self.waited_ms + elapsed_ms, FORGET_MS)
