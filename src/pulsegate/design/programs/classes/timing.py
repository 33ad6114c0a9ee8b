"""The local rhythm: its usual intervals, and how regular it is."""

from dataclasses import dataclass, field

from pulsegate.design.language.arithmetic import OCTAVE, clamp, log2
from pulsegate.design.language.program import Part

# 100 bpm.
FAST_MS = 600

_RECENT = 9
# Sinus rhythm seldom changes by more than 11 % from one beat to the next.
_SINUS_CHANGE = OCTAVE * 5 // 32
_STEADY_CHANGE = OCTAVE // 16
# A regular rhythm that has jumped by 30 % to over 110 bpm is not the sinus node's.
_SUDDEN_CHANGE = OCTAVE * 3 // 8
_TACHYCARDIA_MS = 545
_REGULAR_SCATTER = 120
_MAX_RUN = 6
_LONGEST_MS = 3000
_SHORTEST_MS = 200
_MEAN_BEATS = 128
_IRREGULAR_BEATS = 32


def log_interval(interval_ms: int) -> int:
    """log2 of an interval over 1,024 ms, in 1/256 octave. A parabola bends the chord of `log2`."""
    chord = log2(clamp(interval_ms, _SHORTEST_MS, _LONGEST_MS))
    part = chord & (OCTAVE - 1)
    return chord + (part * (OCTAVE - part) * 11 >> 13) - 10 * OCTAVE


def moved(mean: int, value: int, step: int) -> int:
    """A mean, kept times 256, once it has moved ``step`` / 256 of the way to ``value``."""
    return mean + ((value * 256 - mean) * step >> 8)


@dataclass
class LocalRhythm(Part):
    """Intervals are as `log_interval` gives them.

    ``median`` is that of the last nine. ``sinus`` follows only intervals between two normal
    shapes, and slowly if they are far from it, so it outlasts a run of early beats.
    """

    recent: list[int] = field(default_factory=lambda: [0] * _RECENT)
    head: int = 0
    count: int = 0
    last: int = 0
    run: int = 0
    median: int = 0
    sinus: int = 0
    # The median change between the recent intervals, and their median distance from ``median``.
    scatter: int = 0
    # Times 256: the mean interval in ms; of the intervals between normal shapes, the mean change,
    # and the share that hardly changed, of 256.
    mean_ms: int = 800 << 8
    change: int = 0
    steadiness: int = 0
    normal_count: int = 0
    last_normal: int = 0

    def forget(self) -> None:
        self.count = self.normal_count = self.head = self.run = 0

    def has_jumped(self, interval_ms: int) -> bool:
        return log_interval(interval_ms) < self.sinus - _SUDDEN_CHANGE

    def add(self, interval_ms: int, is_between_normals: bool) -> None:
        self.last = log_interval(interval_ms)
        self.count = min(self.count + 1, _MEAN_BEATS)
        self.recent[self.head] = self.last
        self.head = self.head + 1 if self.head < _RECENT - 1 else 0
        self._find_median()
        if self.count <= _RECENT:
            self.sinus = self.median
        is_fast = interval_ms < _TACHYCARDIA_MS and self.has_jumped(interval_ms)
        self.run = min(self.run + 1, _MAX_RUN) if is_fast else self.run >> 1
        if self.run == _MAX_RUN and self.scatter < _REGULAR_SCATTER:
            return
        self.mean_ms = moved(self.mean_ms, min(interval_ms, _LONGEST_MS), 256 // self.count)
        if is_between_normals:
            self._add_normal()

    def _add_normal(self) -> None:
        error = self.last - self.sinus
        if abs(error) < _SINUS_CHANGE:
            self.sinus += (error + 2) >> 2
        else:
            self.sinus += clamp((self.median - self.sinus) >> 2, -3, 12)
        change = abs(self.last - self.last_normal) if self.normal_count else _STEADY_CHANGE >> 1
        self.last_normal = self.last
        self.normal_count = min(self.normal_count + 1, _IRREGULAR_BEATS)
        step = 256 // self.normal_count
        self.change = moved(self.change, min(change, OCTAVE >> 1), step)
        is_steady = change < _STEADY_CHANGE
        self.steadiness = moved(self.steadiness, 256 if is_steady else 0, step)

    def _find_median(self) -> None:
        """The median has the least summed distance from the others. Of two, take the longer."""
        count = min(self.count, _RECENT)
        least = 1 << 20
        for one in range(count):
            value = self.recent[one]
            total = 0
            for other in range(count):
                total += abs(self.recent[other] - value)
            if total < least or (total == least and value > self.median):
                least = total
                self.median = value
        total = 0
        for one in range(count):
            total += min(abs(self.recent[one] - self.median), _SINUS_CHANGE)
        self.scatter = (total << 3) // count
