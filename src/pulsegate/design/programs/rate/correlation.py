"""Checks that an oximeter's red and infrared channels show the same wave."""

from dataclasses import dataclass
from math import isqrt

from pulsegate.design.dsp.rates import LEVEL_SHIFT, WindowStatistics, WindowSummary
from pulsegate.design.language.arithmetic import multiply
from pulsegate.design.language.program import Part
from pulsegate.design.programs.rate.peaks import FRACTION_BITS, ONE

_MIN_PEARSON = round(0.8 * ONE)


@dataclass
class ChannelCorrelation(Part):
    """Pearson's r of the two channels over the window, in 256ths."""

    i: WindowSummary
    statistics: WindowStatistics

    def check(self) -> bool:
        """Send the window's statistics; return whether r is 0.8 or more, or there is no red."""
        pearson = 0
        if self.i.has_red:
            both = multiply(isqrt(self.i.value_square), isqrt(self.i.red_square)) >> FRACTION_BITS
            if both:
                pearson = min(abs(self.i.product) // both, ONE)
            if self.i.product < 0:
                pearson = -pearson
        self.statistics.mean_square = self.i.value_square
        self.statistics.exponent = self.i.shift - LEVEL_SHIFT
        self.statistics.pearson_256ths = pearson
        self.send(self.statistics)
        return pearson >= _MIN_PEARSON or not self.i.has_red
