"""The ratio of ratios over the last few seconds, by least squares."""

from dataclasses import dataclass, field

from pulsegate.design.dsp.oximetry import MIN_PEARSON, TICK_MS, WINDOW_MS, WINDOW_READINGS
from pulsegate.design.language.program import Part
from pulsegate.design.programs.spo2.fixed_point import FRACTION_BITS, fraction

NO_RATIO = -1

# The sums of infrared², infrared × red and red² for each reading of the window, newest first.
_MOMENTS = 3
_MOMENT_WORDS = _MOMENTS * WINDOW_READINGS
# An rms of 3 in 2**15 is left of a pulse of about 0.06 % of the level.
_FAINTEST_POWER = 3**2 * (WINDOW_MS // TICK_MS)
# A slope is a quarter of a fraction, so that it can reach 4.
_SLOPE_BITS = FRACTION_BITS - 2
_MIN_SLOPE_PRODUCT = round(MIN_PEARSON**2 * (1 << 2 * _SLOPE_BITS))
_MAX_RATIO_256THS = 640


@dataclass
class RatioWindow(Part):
    """Regresses the red pulse on the infrared one.

    Unlike a ratio of rms values, that slope is not raised by noise in the red channel.
    """

    moments: list[int] = field(default_factory=lambda: [0] * _MOMENT_WORDS)

    def add(self, infrared: int, red: int) -> None:
        """Take one tick of both pulses, each as a fraction of its level."""
        self.moments[0] += infrared * infrared
        self.moments[1] += infrared * red
        self.moments[2] += red * red

    def take_ratio(self, unsettled_ticks: int) -> int:
        """Return the ratio in 256ths, and move the window on by a reading.

        It is ``NO_RATIO`` if the filters are unsettled, the pulse is too faint, the channels
        correlate too little, or the ratio is beyond what blood can give.
        """
        infrared_power = self._window_sum(0)
        shared = self._window_sum(1) >> 2
        red_power = self._window_sum(2)
        if not unsettled_ticks and infrared_power >= _FAINTEST_POWER and shared > 0:
            slope = fraction(shared, infrared_power)
            ratio = slope >> (_SLOPE_BITS - 8)
            # The slopes of red on infrared and of infrared on red multiply to Pearson's r squared.
            if (
                fraction(shared, red_power) * slope >= _MIN_SLOPE_PRODUCT
                and ratio <= _MAX_RATIO_256THS
            ):
                return ratio
        return NO_RATIO

    def _window_sum(self, moment: int) -> int:
        """Add up one moment over the window, and move it on by a reading."""
        total = newer = 0
        for place in range(moment, _MOMENT_WORDS, _MOMENTS):
            own = self.moments[place]
            self.moments[place] = newer
            newer = own
            total += own
        return total
