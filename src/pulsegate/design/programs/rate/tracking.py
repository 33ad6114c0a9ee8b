"""Follows a rate from one window to the next."""

from dataclasses import dataclass
from typing import Protocol

from pulsegate.design.dsp.rates import WindowSummary
from pulsegate.design.language.program import Part
from pulsegate.design.programs.heart import FASTEST_BPM
from pulsegate.design.programs.rate.peaks import Shortlist, is_near
from pulsegate.design.wire.windowed import BPM_FRACTION_BITS, RateReading

_FASTEST = FASTEST_BPM << BPM_FRACTION_BITS
# These count windows, which are a second apart.
_MEMORY = 20
_MAX_WEAK_WINDOWS = 4
_MIN_WINS = 3
_WINS_IF_HALF = 8
# Longer than a window: skipped or alternating beats make half the rate look right for that long.
_MAX_WINS = 14


@dataclass(frozen=True)
class Strengths:
    """What it takes to start a track, to keep it alive, and to bridge a bad stretch."""

    sure: int
    clear: int
    weak: int


class PeakMethod(Protocol):
    """A part that finds the peaks of one window."""

    shortlist: Shortlist

    def offer_peaks(self, track: int) -> None:
        """Offer each peak to the shortlist. ``track`` is the place that is being followed."""

    def strength(self, place: int) -> int: ...

    def rate(self, place: int) -> int: ...

    def refined_rate(self, place: int) -> int:
        """The rate again, more exactly and at a higher cost."""


@dataclass
class RateTracker(Part):
    """Stays with the peak near the last reading, until another has won several windows in a row.

    That rival needs more wins if it is slower than the track, and most if the track is still
    strong. A track that has had no clear peak for 20 windows is dropped.
    """

    i: WindowSummary
    o: RateReading
    method: PeakMethod
    strengths: Strengths
    track: int = 0
    windows_since_clear: int = 0
    was_valid: bool = False
    rival: int = 0
    rival_wins: int = 0

    def read_window(self, channels_agree: bool) -> None:
        """Send one reading, valid or not."""
        self.method.shortlist.clear()
        if self.i.usable and channels_agree:
            self.method.offer_peaks(self.track)
        self.windows_since_clear += 1
        if self.windows_since_clear > _MEMORY:
            self.track = self.windows_since_clear = 0
        place = self._choose(self.method.shortlist.best, self.method.shortlist.near)
        rate = 0
        if place:
            self.track = place
            rate = self.method.refined_rate(place)
        self.was_valid = rate > 0 and rate <= _FASTEST
        self.o.time_ms = self.i.time_ms
        self.o.valid = self.was_valid
        self.o.bpm_16ths = rate if self.was_valid else 0
        self.send(self.o)

    def _choose(self, best: int, near: int) -> int:
        strength = 0
        if near and self.track:
            strength = self.method.strength(near)
        if self._rival_takes_over(best, near, strength):
            self.windows_since_clear = self.rival_wins = 0
            return best
        if strength >= self.strengths.clear:
            self.windows_since_clear = 0
            return near
        # Noise has weak peaks too, so one counts only as the sequel to a reading.
        if strength < self.strengths.weak or not self.was_valid:
            return 0
        return near if self.windows_since_clear <= _MAX_WEAK_WINDOWS else 0

    def _rival_takes_over(self, best: int, near: int, track_strength: int) -> bool:
        """Count the best peak's wins. It cannot win a window that motion has made uneven."""
        is_sure = False
        if best and self.i.is_burst_free and (best != near or not self.track):
            is_sure = self.method.strength(best) >= self.strengths.sure
        if not is_sure or not is_near(best, self.rival):
            self.rival_wins = 0
        if not is_sure:
            return False
        self.rival = best
        self.rival_wins += 1
        return not self.track or self.rival_wins >= self._wins_needed(near, track_strength)

    def _wins_needed(self, near: int, track_strength: int) -> int:
        rival_rate = self.method.rate(self.rival)
        track_rate = self.method.rate(self.track)
        if track_strength < self.strengths.weak:
            is_half = near and is_near(rival_rate << 1, track_rate)
            return _WINS_IF_HALF if is_half else _MIN_WINS
        return _MIN_WINS if rival_rate > track_rate and self.i.is_stationary else _MAX_WINS
