"""Tells beats that come on time from premature and late ones."""

from dataclasses import dataclass, field

from pulsegate.design.language.arithmetic import clamp
from pulsegate.design.language.program import Part
from pulsegate.design.programs.heart import FASTEST_INTERVAL_MS, SLOWEST_INTERVAL_MS

# Sinus rhythm varies by up to a quarter of the part of the interval that exceeds this.
_RIGID_MS = 150
# This many like intervals in a row are a new rate, not ectopic beats.
_NEW_RATE_INTERVALS = 3
_TACHYCARDIA_MS = 600
_SUSTAINED_MS = 30_000
_SETTLING_INTERVALS = 16
_BASELINE_SHIFT = 6


@dataclass
class TachycardicRun(Part):
    """A rate over 100 bpm and a quarter above the baseline is ectopic until it has lasted 30 s.

    The baseline is an exponential average of about 64 intervals. For the first 16 it is simply the
    expected interval.
    """

    # The baseline interval, times 2**_BASELINE_SHIFT.
    baseline_sum_ms: int = 0
    baseline_count: int = 0
    duration_ms: int = 0

    def forget(self) -> None:
        self.baseline_count = self.duration_ms = 0

    def extend(self, interval_ms: int, expected_ms: int) -> bool:
        """Take an interval; return whether it belongs to a run.

        The interval that makes a run sustained is its last, and leaves ``duration_ms`` at 0.
        """
        if self.baseline_count < _SETTLING_INTERVALS:
            self.baseline_count += 1
            self.baseline_sum_ms = expected_ms << _BASELINE_SHIFT
            return False
        baseline_ms = self.baseline_sum_ms >> _BASELINE_SHIFT
        if interval_ms >= _TACHYCARDIA_MS or interval_ms + (interval_ms >> 2) >= baseline_ms:
            self.baseline_sum_ms += min(interval_ms - baseline_ms, baseline_ms >> 3)
            self.duration_ms = 0
            return False
        self.duration_ms += interval_ms
        if self.duration_ms >= _SUSTAINED_MS:
            self.forget()
        return True


@dataclass
class TimingClassifier(Part):
    """Learns the expected RR interval and its mean deviation, and judges each interval by them.

    The tolerance is four deviations, but no more than sinus rhythm varies and no less than an
    eighth of the interval. A late beat is given twice that.
    """

    run: TachycardicRun = field(default_factory=TachycardicRun)
    expected_ms: int = 0
    deviation_ms: int = 0
    # How many intervals in a row were each within an eighth of the one before.
    like_intervals: int = 0

    def forget(self) -> None:
        self.expected_ms = self.like_intervals = 0
        self.run.forget()

    def is_on_time(
        self, interval_ms: int, last_ms: int, follows_normal: bool, follows_nn: bool
    ) -> bool:
        """Judge an interval and learn from it.

        ``last_ms`` is the interval before. ``follows_normal`` says that the beat between the two
        was normal, and ``follows_nn`` that the one before that was too.
        """
        if not FASTEST_INTERVAL_MS <= interval_ms <= SLOWEST_INTERVAL_MS:
            self.like_intervals = 0
            return False
        step_ms = abs(interval_ms - last_ms)
        if step_ms <= interval_ms >> 3:
            self.like_intervals = min(self.like_intervals + 1, _NEW_RATE_INTERVALS)
        else:
            self.like_intervals = 1
        if not self.expected_ms:
            self.expected_ms = interval_ms
            self.deviation_ms = interval_ms >> 4
        if self.run.extend(interval_ms, self.expected_ms):
            if not self.run.duration_ms:
                self.expected_ms = interval_ms
            return False
        expected_ms = self.expected_ms
        change_ms = interval_ms - expected_ms
        sinus_ms = (expected_ms - _RIGID_MS) >> 2
        tolerance_ms = max(min(4 * self.deviation_ms, sinus_ms), expected_ms >> 3)
        if change_ms < 0:
            on_time = -change_ms <= tolerance_ms or (follows_nn and step_ms <= tolerance_ms)
        else:
            # The compensatory pause after a premature beat is long by nature.
            on_time = change_ms <= 2 * tolerance_ms or not follows_normal
        if not on_time and self.like_intervals == _NEW_RATE_INTERVALS:
            self.expected_ms = interval_ms
            return True
        if on_time and follows_normal:
            self.expected_ms += (change_ms + 2) >> 2
            self.deviation_ms += (abs(change_ms) - self.deviation_ms + 4) >> 3
        else:
            self.expected_ms += clamp(change_ms, -expected_ms >> 1, expected_ms >> 1) >> 3
        return on_time
