"""Emits beats and changes of quality as marks, in their true order."""

from dataclasses import dataclass

from pulsegate.design.dsp.frontend import FrontEnd
from pulsegate.design.language.program import Part
from pulsegate.design.programs.detector.flat_line import FlatLine
from pulsegate.design.programs.detector.gap import Gap
from pulsegate.design.programs.detector.lock import Lock
from pulsegate.design.wire.heart import Mark, Quality

# After a gap this long, the signal may be another one.
_LONG_GAP_MS = 1200
_REPORT_EVERY_MS = 250
# Time for two beats at the slowest rate; a signal that shows none by then is noise.
_SETTLING_MS = 6500
# A stretch before a gap that is this long and showed no beat is noise too.
_BRIEF_MS = 1500


@dataclass
class Reporter(Part):
    """Turns ages into times. All is reported up to ``reported_age_ms``, which never goes back.

    A gap is known at once but the beats before it only later, so each mark is preceded by the
    edges of the gap that are older than it.
    """

    front_end: FrontEnd
    o: Mark
    lock: Lock
    flat_line: FlatLine
    gap: Gap
    now_ms: int = 0
    reported_age_ms: int = 0
    reported_quality: int = Quality.SETTLING

    def advance(self, elapsed_ms: int) -> None:
        self.now_ms += elapsed_ms
        self.reported_age_ms += elapsed_ms

    def emit_progress(self, undecided_age_ms: int) -> None:
        """Say about four times a second that nothing happened, up to the oldest open question."""
        age_ms = max(undecided_age_ms + 1, self.front_end.latency_ms)
        if self.flat_line.age_ms and not self.gap.is_open:
            age_ms = max(age_ms, self.flat_line.age_ms + self.front_end.edge_ms)
        self.emit_gap(age_ms)
        if self.gap.contains(age_ms):
            quality = self.gap.reason
            if self.gap.is_open and self.gap.start_age_ms >= _LONG_GAP_MS:
                self.lock.reset()
                self.flat_line.forget_intervals()
        elif self.lock.quality == Quality.SETTLING:
            if self.reported_age_ms >= _SETTLING_MS and age_ms < self.reported_age_ms:
                self.emit_loss_of_lock(self.reported_age_ms)
            return
        else:
            quality = self.lock.quality
        if self.reported_age_ms - age_ms >= _REPORT_EVERY_MS:
            self.emit(age_ms, quality)

    def emit_gap(self, age_ms: int) -> None:
        """Report the edges of the gap that are at least ``age_ms`` old."""
        if not self.gap.reason or self.gap.start_age_ms < age_ms:
            return
        if (
            self.lock.quality == Quality.SETTLING
            and self.reported_age_ms - self.gap.start_age_ms >= _BRIEF_MS
        ):
            self.emit_loss_of_lock(self.reported_age_ms)
        if self.reported_quality != self.gap.reason:
            self.emit(self.gap.start_age_ms, self.gap.reason)
        if self.gap.end_age_ms >= age_ms:
            self.gap.forget()
            self.emit(self.gap.end_age_ms, self.lock.quality)

    def emit_beat(self, age_ms: int, sharpness: int) -> None:
        self.emit_gap(age_ms)
        self.o.beat = True
        self.o.sharpness = sharpness
        # No earlier mark has a beat's time, so times alone give the order.
        self.emit(min(age_ms, self.reported_age_ms - 1), Quality.GOOD)

    def emit_loss_of_lock(self, age_ms: int) -> None:
        """Give up the lock, and report noise from ``age_ms`` on."""
        self.lock.lose()
        self.emit(age_ms, Quality.NOISE)

    def emit(self, age_ms: int, quality: int) -> None:
        if quality == Quality.GOOD and self.lock.is_tentative:
            quality = Quality.NOISE
            self.o.beat = False
        self.reported_age_ms = min(self.reported_age_ms, age_ms)
        self.reported_quality = quality
        self.o.time_ms = self.now_ms - self.reported_age_ms
        self.o.quality = quality
        self.send(self.o)
        self.o.beat = False
