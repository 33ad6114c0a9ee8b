"""The alarms for a slow or fast rate, and for a pause."""

from dataclasses import dataclass

from pulsegate.design.language.program import Part
from pulsegate.design.programs.heart import SLOWEST_INTERVAL_MS
from pulsegate.design.streams.payloads import RhythmControls
from pulsegate.design.wire.heart import Alarm

# The average must rest on this many intervals, on this much time, or on its whole window.
_MIN_INTERVALS = 8
_MIN_SPAN_MS = 6000


@dataclass
class RateAlarm(Part):
    """Compares the average rate with the four limits. ``kind`` is an :class:`Alarm`.

    An alarm that is on holds until the rate is clear of its limit by ``hysteresis_bpm``.
    """

    controls: RhythmControls
    kind: int = Alarm.NONE

    def clear(self) -> None:
        self.kind = Alarm.NONE

    def update(self, bpm: int, intervals: int, span_ms: int) -> None:
        """``bpm`` is the average of so many ``intervals``, which together last ``span_ms``."""
        if intervals >= min(_MIN_INTERVALS, self.controls.average_beats) or span_ms >= _MIN_SPAN_MS:
            self.kind = self._kind_at(bpm)

    def is_tachycardia(self) -> bool:
        return self.kind == Alarm.TACHYCARDIA or self.kind == Alarm.EXTREME_TACHYCARDIA

    def _kind_at(self, bpm: int) -> int:
        held_low = bpm - self.controls.hysteresis_bpm
        held_high = bpm + self.controls.hysteresis_bpm
        was_very_low = self.kind == Alarm.EXTREME_BRADYCARDIA
        was_very_high = self.kind == Alarm.EXTREME_TACHYCARDIA
        if (held_low if was_very_low else bpm) <= self.controls.extreme_bradycardia_bpm:
            return Alarm.EXTREME_BRADYCARDIA
        if (held_high if was_very_high else bpm) >= self.controls.extreme_tachycardia_bpm:
            return Alarm.EXTREME_TACHYCARDIA
        was_low = was_very_low or self.kind == Alarm.BRADYCARDIA
        if (held_low if was_low else bpm) < self.controls.bradycardia_bpm:
            return Alarm.BRADYCARDIA
        was_high = was_very_high or self.kind == Alarm.TACHYCARDIA
        if (held_high if was_high else bpm) > self.controls.tachycardia_bpm:
            return Alarm.TACHYCARDIA
        return Alarm.NONE


@dataclass
class PauseAlarm(Part):
    """A wait for a beat is a pause once it exceeds :meth:`limit_ms`."""

    controls: RhythmControls
    is_on: bool = False
    # The shorter of the last two intervals. With none known, the rhythm may be the slowest.
    steady_ms: int = SLOWEST_INTERVAL_MS

    def limit_ms(self) -> int:
        """``pause_ms``, or 1.25 intervals of a steady rhythm that is slower than that."""
        slow_limit_ms = min(self.steady_ms + (self.steady_ms >> 2), SLOWEST_INTERVAL_MS)
        return max(self.controls.pause_ms, slow_limit_ms)

    def start(self) -> None:
        self.is_on = True

    def end(self) -> None:
        self.is_on = False

    def learn(self, interval_ms: int, earlier_ms: int) -> None:
        """``earlier_ms`` is the interval before, or 0 if there was none."""
        self.steady_ms = min(interval_ms, earlier_ms) if earlier_ms else interval_ms

    def forget(self) -> None:
        self.steady_ms = SLOWEST_INTERVAL_MS
