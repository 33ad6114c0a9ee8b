"""Tells a pulse from motion and drift, by how evenly it repeats."""

from dataclasses import dataclass

from pulsegate.design.dsp.oximetry import TICK_MS
from pulsegate.design.language.program import Part

_LONGEST_INTERVAL_TICKS = 2100 // TICK_MS
# After a longer wait it takes this many pulses to give a reading, which slow drift never does.
_FIRST_PULSES = 3
MIN_EVEN_PULSES, _MAX_EVEN_PULSES = 4, 8
_UNEVEN_COST = 2
_FIRST_DOUBT, _MIN_DOUBT, _MAX_DOUBT = 7, -33, 35
_LIKE_HEIGHT_CREDIT = 2


@dataclass
class PulseRegularity(Part):
    """A pulse is a dip of over half the recent depth, after the wave has been above 0.

    ``even_pulses`` goes up by one for an interval within about an eighth of the last, and down by
    two for any other. It is negative while there is no pulse.

    Random motion gives a few even intervals in a row every several minutes, so ``doubt`` keeps a
    longer score. It goes up by one for an uneven interval and down by one for an even one, or by
    three if the pulse's ``height`` is also within an eighth of the last. Until it is negative,
    which motion seldom makes it, ``even_pulses`` does not rise to ``MIN_EVEN_PULSES``.
    """

    depth: int = 0
    waited_ticks: int = 0
    interval_ticks: int = 0
    even_pulses: int = 0
    height: int = 0
    last_height: int = 0
    doubt: int = _FIRST_DOUBT

    def follow(self, wave: int) -> None:
        """Take one tick of the infrared wave."""
        self.waited_ticks += 1
        if self.waited_ticks > _LONGEST_INTERVAL_TICKS:
            self.waited_ticks = _LONGEST_INTERVAL_TICKS
            self.even_pulses = -_FIRST_PULSES
        self.depth = min(self.depth - (self.depth >> 6), wave)
        self.height = max(self.height, wave)
        if self.height and wave < self.depth >> 1:
            self._take_pulse()

    def _take_pulse(self) -> None:
        if abs(self.waited_ticks - self.interval_ticks) <= (self.waited_ticks + 4) >> 3:
            if abs(self.height - self.last_height) <= self.height >> 3:
                self.doubt -= _LIKE_HEIGHT_CREDIT
            self.doubt = max(self.doubt - 1, _MIN_DOUBT)
            most = MIN_EVEN_PULSES - 1 if self.doubt >= 0 else _MAX_EVEN_PULSES
            self.even_pulses = min(self.even_pulses + 1, most)
        else:
            if self.doubt < _MAX_DOUBT:
                self.doubt += 1
            if self.even_pulses < 0:
                self.even_pulses += 1
            else:
                self.even_pulses = max(self.even_pulses - _UNEVEN_COST, 0)
        self.interval_ticks = self.waited_ticks
        self.last_height = self.height
        self.waited_ticks = self.height = 0
