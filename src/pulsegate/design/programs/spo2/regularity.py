"""Tells a pulse from motion and drift, by how evenly it repeats."""

from dataclasses import dataclass

from pulsegate.design.dsp.oximetry import TICK_MS
from pulsegate.design.language.program import Part

_LONGEST_INTERVAL_TICKS = 2100 // TICK_MS
# After a longer wait it takes this many pulses to give a reading, which slow drift never does.
_FIRST_PULSES = 3
_MAX_EVEN_PULSES = 8
_UNEVEN_COST = 2


@dataclass
class PulseRegularity(Part):
    """A pulse is a dip of over half the recent depth, after the wave has been above 0.

    ``even_pulses`` goes up by one for an interval within about an eighth of the last, and down by
    two for any other. It is negative while there is no pulse.
    """

    depth: int = 0
    is_armed: int = 0
    waited_ticks: int = 0
    interval_ticks: int = 0
    even_pulses: int = 0

    def follow(self, wave: int) -> None:
        """Take one tick of the infrared wave."""
        self.waited_ticks += 1
        if self.waited_ticks > _LONGEST_INTERVAL_TICKS:
            self.waited_ticks = _LONGEST_INTERVAL_TICKS
            self.even_pulses = -_FIRST_PULSES
        self.depth = min(self.depth - (self.depth >> 6), wave)
        if wave > 0:
            self.is_armed = 1
        elif self.is_armed and wave < self.depth >> 1:
            change = abs(self.waited_ticks - self.interval_ticks)
            if self.even_pulses < 0 or change <= (self.waited_ticks + 4) >> 3:
                self.even_pulses = min(self.even_pulses + 1, _MAX_EVEN_PULSES)
            else:
                self.even_pulses = max(self.even_pulses - _UNEVEN_COST, 0)
            self.interval_ticks = self.waited_ticks
            self.waited_ticks = self.is_armed = 0
