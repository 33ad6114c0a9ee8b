"""Finds runs of wide complexes in the wave itself, since the detector misses many of them."""

from dataclasses import dataclass

from pulsegate.design.dsp.frontend import ECG
from pulsegate.design.language.program import Part
from pulsegate.design.programs.heart import TIME_MASK
from pulsegate.design.programs.history import REACH_SAMPLES, History
from pulsegate.design.streams.rhythms import WideWaves

_STEP = 2
_STEP_MS = _STEP * ECG.period_ms
# From 60 to 375 bpm. No ventricular complex takes longer than this to rise or to fall.
_MIN_PERIOD_MS, _MAX_PERIOD_MS, _MAX_SWING_MS = 160, 1000, 520
# A swing's size over its steepest slope. That of a normal QRS complex is about 30 ms.
_WIDE_RISE_MS = 48
_AFTER_NORMAL_MS = 30
_MAX_SWINGS = 255
_BELOW_ANY_SAMPLE = -(1 << ECG.wave_bits)
# No run fits between two normal beats that are closer than this, so the wave there is not read.
_SHORTEST_RUN_MS = 1200


@dataclass
class SwingRun(Part):
    """Counts swings for as long as their sizes stay within 2 to 1, and their periods within 30 %.

    ``rise_ms`` is the mean of their rise times, times 4.
    """

    waves: WideWaves
    swings: int = 0
    onset_ms: int = 0
    size: int = 0
    length_ms: int = 0
    period_ms: int = 0
    rise_ms: int = 0

    def end(self) -> None:
        self.swings = 0

    def add(self, start_ms: int, length_ms: int, size: int, rise_ms: int) -> None:
        period_ms = length_ms + self.length_ms
        if self.swings == 1:
            self.period_ms = period_ms
        if (
            not _MIN_PERIOD_MS < period_ms < _MAX_PERIOD_MS
            or max(size, self.size) >= 2 * min(size, self.size)
            or 10 * abs(period_ms - self.period_ms) > 3 * max(period_ms, self.period_ms)
        ):
            self.swings = 0
        if not self.swings:
            self.onset_ms = start_ms
            self.rise_ms = rise_ms << 2
        self.swings = min(self.swings + 1, _MAX_SWINGS)
        self.size = size
        self.length_ms = length_ms
        self.period_ms = (self.period_ms + period_ms) >> 1
        self.rise_ms += rise_ms - (self.rise_ms >> 2)
        if self.swings > 1 and self.rise_ms > _WIDE_RISE_MS << 2:
            self.waves.time_ms = start_ms + length_ms
            self.waves.onset_ms = self.onset_ms
            self.waves.swings = self.swings
            self.waves.period_ms = self.period_ms
            self.send(self.waves)


@dataclass
class SwingFinder(Part):
    """Cuts the wave into swings, each from one extreme to the next.

    An extreme is one from which the wave turns back by 3/8 of the last swing, and by a quarter of
    a normal beat. Values are multiplied by ``sign``, so that the swing in progress rises.
    """

    history: History
    run: SwingRun
    time_ms: int = 0
    normal_size: int = 0
    normal_ms: int = 0
    sign: int = 1
    last: int = 0
    threshold: int = 0
    # Where the swing started, and the highest point since.
    bottom: int = 0
    bottom_ms: int = 0
    top: int = 0
    top_ms: int = 0
    # The steepest step and the sum of all steps: up to that point, and since.
    steepest: int = 0
    travel: int = 0
    later_steepest: int = 0
    later_travel: int = 0

    def note_normal(self, time_ms: int, size: int) -> None:
        """A beat of the normal shape, which no run contains."""
        self.skip(time_ms)
        usual = self.normal_size or size
        self.normal_size = usual + ((min(size, 2 * usual) - usual) >> 3)

    def skip(self, until_ms: int) -> None:
        """The swing in progress is spoilt, and ends at the first turn from here on."""
        self.time_ms = self.normal_ms = until_ms
        self.top = _BELOW_ANY_SAMPLE
        self.threshold = 3 * self.normal_size >> 3

    def scan(self, until_ms: int) -> None:
        if (until_ms - self.normal_ms) & TIME_MASK < _SHORTEST_RUN_MS:
            return
        back = self.history.samples_since(self.time_ms)
        stop = max(self.history.samples_since(until_ms), 0)
        if back >= REACH_SAMPLES or not self.normal_size:
            self.skip(until_ms)
            return
        newest = self.history.newest()
        while back > stop:
            self._take(self.history.wave[newest - back] * self.sign)
            self.time_ms += _STEP_MS
            back -= _STEP

    def _take(self, value: int) -> None:
        step = abs(value - self.last)
        self.last = value
        self.later_steepest = max(self.later_steepest, step)
        self.later_travel = min(self.later_travel + step, 1 << 26)
        self.threshold -= self.threshold >> 8
        if value > self.top:
            self._climb()
        elif self.top - value > max(self.threshold, self.normal_size >> 2):
            self._turn()
            self._climb()

    def _climb(self) -> None:
        self.top = self.last
        self.top_ms = self.time_ms
        self.steepest = max(self.steepest, self.later_steepest)
        self.travel = min(self.travel + self.later_travel, 1 << 26)
        self.later_steepest = self.later_travel = 0

    def _turn(self) -> None:
        """A swing counts if it is smooth, and began after the last normal beat."""
        size = self.top - self.bottom
        length_ms = (self.top_ms - self.bottom_ms) & TIME_MASK
        since_normal_ms = (self.time_ms - self.normal_ms + _STEP_MS) & TIME_MASK
        since_start_ms = (self.time_ms - self.bottom_ms + _STEP_MS) & TIME_MASK
        if (
            length_ms < _MAX_SWING_MS
            and since_normal_ms > since_start_ms + _AFTER_NORMAL_MS
            and 2 * self.travel < 3 * size
        ):
            self.run.add(self.bottom_ms, length_ms, size, _STEP_MS * size // (self.steepest + 1))
        else:
            self.run.end()
        self.threshold = 3 * size >> 3
        self.bottom = -self.top
        self.bottom_ms = self.top_ms
        self.sign = -self.sign
        self.last = -self.last
        self.steepest = self.travel = 0
