"""Ventricular tachycardia: a fast run of ventricular beats."""

from dataclasses import dataclass

from pulsegate.design.language.program import Part
from pulsegate.design.streams.payloads import Payload, bit_field
from pulsegate.design.streams.rhythms import BeatClass, RhythmChange, RhythmKind

_MINUTE_MS = 60_000
# One capture beat, or one wrong class, does not end a tachycardia.
_ENDING_BEATS = 2


@dataclass
class PatternControls(Payload):
    """Ventricular tachycardia is ``vt_beats`` or more ventricular beats above ``vt_bpm``."""

    vt_beats: int = bit_field(6)
    vt_bpm: int = bit_field(9)


# As in the 2015 PhysioNet Challenge.
DEFAULT_CONTROLS = PatternControls(vt_beats=5, vt_bpm=100)


@dataclass
class Tachycardia(Part):
    """Counts the ventricular beats of a run for as long as its mean rate is above the limit.

    ``lead`` is how far the run is ahead of one at the limit, in 1/60,000 beat. It is kept below
    two beats, so a run that slows down soon ends. A beat of class Q neither counts nor ends a run.
    """

    controls: PatternControls
    o: RhythmChange
    is_on: bool = False
    beats: int = 0
    others: int = 0
    lead: int = 0
    onset_ms: int = 0
    last_ms: int = 0

    def add(self, time_ms: int, interval_ms: int, beat_class: int) -> None:
        if interval_ms and self.beats:
            lead = self.lead + _MINUTE_MS - interval_ms * self.controls.vt_bpm
            self.lead = min(lead, 2 * _MINUTE_MS)
            if lead <= 0:
                self.end()
        elif not self.is_on:
            self.end()
        if beat_class == BeatClass.V:
            self._count(time_ms)
        elif beat_class != BeatClass.Q:
            self.others += 1
            if self.others >= _ENDING_BEATS or not self.is_on:
                self.end()

    def end(self) -> None:
        self.beats = 0
        if self.is_on:
            self._announce(False, self.last_ms)

    def _count(self, time_ms: int) -> None:
        if not self.beats:
            self.onset_ms = time_ms
            self.lead = 0
        self.last_ms = time_ms
        self.others = 0
        if not self.is_on:
            self.beats += 1
            if self.beats >= max(self.controls.vt_beats, 2):
                self._announce(True, self.onset_ms)

    def _announce(self, is_on: bool, time_ms: int) -> None:
        self.is_on = is_on
        self.o.kind = RhythmKind.VENTRICULAR_TACHYCARDIA
        self.o.is_on = is_on
        self.o.time_ms = time_ms
        self.send(self.o)
