"""Ventricular tachycardia: a fast run of ventricular beats, or of wide complexes in the wave."""

from dataclasses import dataclass

from pulsegate.design.language.program import Part
from pulsegate.design.programs.heart import MINUTE_MS, TIME_MASK
from pulsegate.design.streams.payloads import Payload, bit_field
from pulsegate.design.streams.rhythms import BeatClass, RhythmChange, RhythmKind

_MAX_LEAD = 2 * MINUTE_MS
# Neither beats nor waves are reported as late as this.
_OVERLAP_MS = 1 << 16
# One capture beat, or one wrong class, does not end a tachycardia.
_ENDING_BEATS = 2


@dataclass
class PatternControls(Payload):
    """Ventricular tachycardia is ``vt_beats`` or more ventricular beats above ``vt_bpm``.

    A rate takes two beats, so a smaller ``vt_beats`` counts as 2.
    """

    vt_beats: int = bit_field(6)
    vt_bpm: int = bit_field(9)


# As in the 2015 PhysioNet Challenge.
DEFAULT_CONTROLS = PatternControls(vt_beats=5, vt_bpm=100)


@dataclass
class Tachycardia(Part):
    """Counts the ventricular beats of a run for as long as its mean rate is above the limit.

    ``lead`` is how far the run is ahead of one at the limit, in 1/60,000 beat. It is kept below
    two beats, so a run that slows down soon ends. A beat of class Q neither counts nor ends a run.
    Episodes never overlap: whatever lies before ``last_ms``, the end of the latest, is old news.
    """

    controls: PatternControls
    o: RhythmChange
    is_on: bool = False
    has_been_on: bool = False
    beats: int = 0
    others: int = 0
    lead: int = 0
    onset_ms: int = 0
    last_ms: int = 0

    def add_beat(self, time_ms: int, interval_ms: int, beat_class: int) -> None:
        if self._is_past(time_ms):
            return
        if interval_ms and self.beats:
            if self.is_on:
                interval_ms = min(interval_ms, (time_ms - self.last_ms) & TIME_MASK)
            self.lead = min(self.lead + MINUTE_MS - interval_ms * self.controls.vt_bpm, _MAX_LEAD)
            if self.lead <= 0:
                self.end()
        elif not self.is_on:
            self.end()
        if beat_class == BeatClass.V:
            self._count(time_ms)
        elif beat_class != BeatClass.Q:
            self.others += 1
            if self.others >= _ENDING_BEATS or not self.is_on:
                self.end()

    def add_waves(self, onset_ms: int, time_ms: int, swings: int, period_ms: int) -> bool:
        """Return whether they are a tachycardia. Its first and last swing are seldom whole."""
        if swings < 2 * self.controls.vt_beats - 2 or period_ms * self.controls.vt_bpm >= MINUTE_MS:
            return False
        if not self._is_past(time_ms):
            self.beats = 1
            self.lead = _MAX_LEAD
            self.onset_ms = onset_ms
            self._extend(time_ms)
        return True

    def end(self) -> None:
        self.beats = self.others = 0
        if self.is_on:
            self._announce(False, self.last_ms)

    def _is_past(self, time_ms: int) -> bool:
        return self.has_been_on and (self.last_ms - time_ms) & TIME_MASK < _OVERLAP_MS

    def _count(self, time_ms: int) -> None:
        if not self.beats:
            self.onset_ms = time_ms
            self.lead = 0
        if not self.is_on:
            self.beats += 1
        if self.is_on or self.beats >= max(self.controls.vt_beats, 2):
            self._extend(time_ms)

    def _extend(self, time_ms: int) -> None:
        if not self.is_on:
            self._announce(True, self.last_ms if self._is_past(self.onset_ms) else self.onset_ms)
        self.has_been_on = True
        self.last_ms = time_ms
        self.others = 0

    def _announce(self, is_on: bool, time_ms: int) -> None:
        self.is_on = is_on
        self.o.kind = RhythmKind.VENTRICULAR_TACHYCARDIA
        self.o.is_on = is_on
        self.o.time_ms = time_ms
        self.send(self.o)
