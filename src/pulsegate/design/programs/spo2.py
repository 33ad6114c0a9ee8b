"""SpO2 from the ratio of the red pulse to the infrared one, each taken against its own level.

The program must stay within 512 instructions, which is two block RAMs on iCE40.
"""

from pulsegate.design.dsp.frontend import STEP_FRACTION_BITS
from pulsegate.design.dsp.oximetry import (
    DARKEST_INFRARED_COUNTS,
    DARKEST_RED_COUNTS,
    MIN_PEARSON,
    RAIL_COUNTS,
    READING_MS,
    TICK_MS,
    WINDOW_MS,
    WINDOW_READINGS,
    Spo2Inputs,
)
from pulsegate.design.programs.language import Program
from pulsegate.design.streams.sensors import SensorSample
from pulsegate.design.streams.windowed import Spo2Reading

_ONE_SAMPLE = 1 << STEP_FRACTION_BITS
_FRACTION_BITS = 15
_WINDOW_TICKS = WINDOW_MS // TICK_MS
_SETTLED_TICKS = _WINDOW_TICKS + 512 // TICK_MS
# Both lights are held across a gap this short, which bends both alike and keeps their ratio.
_LONGEST_GAP_MS = 100

# A channel's words: the sum over a tick, a low-pass, and what each of the high-passes takes away.
_SUM, _SMOOTH, _LEVEL, _CHANNEL_WORDS = 0, 1, 2, 7
_INFRARED, _RED = 0, _CHANNEL_WORDS
# A pole at 0.66 Hz. It takes five to keep breathing, which moves both lights alike, out of the
# ratio of a faint pulse. So many ring, and so pulses are counted after the third.
_HIGH_PASS_SHIFT = 3
_COUNTED_STAGE = _LEVEL + 2

# The sums of infrared², infrared × red and red² for each reading of the window, newest first.
_MOMENTS = 3
_MOMENT_WORDS = _MOMENTS * WINDOW_READINGS
# An rms of 3 in 2**15 is left of a pulse of about 0.06 % of the level.
_FAINTEST_POWER = 3**2 * _WINDOW_TICKS
# A slope is a quarter of a fraction, so that it can reach 4.
_SLOPE_BITS = _FRACTION_BITS - 2
_MIN_SLOPE_PRODUCT = round(MIN_PEARSON**2 * (1 << 2 * _SLOPE_BITS))
_HIGHEST_RATIO_256THS = 640

_LONGEST_INTERVAL_TICKS = 2100 // TICK_MS
# After a longer wait it takes this many pulses to give a reading, which slow drift never does.
_FIRST_PULSES = 3
_EVEN_PULSES, _MAX_EVEN_PULSES, _UNEVEN_COST = 4, 8, 2
# Motion moves both lights alike, and so has a ratio near 1. From here up only an even pulse counts.
_MOTION_RATIO_256THS = 205

_CURVE_BITS = 15
_PERCENT = 10 << _CURVE_BITS


def fraction(part: int, whole: int) -> int:
    """``part / whole`` in 15 bits, rounded down. ``part`` is at least ``-whole``."""
    result = 0
    if part < 0:
        part += whole
        result = -1
    part = min(part, whole)
    for _ in range(_FRACTION_BITS):
        result += result
        if part >= whole - part:
            part += part - whole
            result += 1
        else:
            part += part
    return result


def product(value: int, factor: int) -> int:
    result = 0
    while factor:
        if factor == -1:
            return result - value
        if factor & 1:
            result += value
        value += value
        factor >>= 1
    return result


class Spo2Program(Program):
    """Each sample is held for as many ms as it lasts, and each 32 ms are summed to a tick."""

    def __init__(self) -> None:
        super().__init__()
        self.i = SensorSample()
        self.controls = Spo2Inputs()
        self.o = Spo2Reading()
        self.time_ms = self.phase = 0
        self.infrared = self.red = self.hold_ms = 0
        self.filters = [0] * (2 * _CHANNEL_WORDS)
        self.wave = self.unsettled_ticks = 0
        self.moments = [0] * _MOMENT_WORDS
        self.depth = self.is_armed = self.waited_ticks = self.interval_ticks = 0
        self.even_pulses = 0

    def step(self) -> None:
        if (
            not self.i.status
            and DARKEST_INFRARED_COUNTS <= self.i.value < RAIL_COUNTS
            and DARKEST_RED_COUNTS <= self.i.red < RAIL_COUNTS
        ):
            self.infrared = self.i.value
            self.red = self.i.red
            self.hold_ms = _LONGEST_GAP_MS
        while self.phase < _ONE_SAMPLE:
            self.phase += self.controls.step
            self.filters[_INFRARED + _SUM] += self.infrared
            self.filters[_RED + _SUM] += self.red
            if self.hold_ms:
                self.hold_ms -= 1
            else:
                self.unsettled_ticks = _SETTLED_TICKS
            self.time_ms += 1
            if not self.time_ms & (TICK_MS - 1):
                self._tick()
                if not self.time_ms & (READING_MS - 1):
                    self._report()
        self.phase -= _ONE_SAMPLE

    def _tick(self) -> None:
        red = self._pulse(_RED)
        infrared = self._pulse(_INFRARED)
        self.moments[0] += product(infrared, infrared)
        self.moments[1] += product(infrared, red)
        self.moments[2] += product(red, red)
        self._follow_pulses()
        if self.unsettled_ticks:
            self.unsettled_ticks -= 1

    def _pulse(self, channel: int) -> int:
        """Filter one light, and return its pulse as a fraction of its level."""
        wave = self.filters[channel + _SUM]
        # The filters would ring for seconds at a step, so they start afresh from its far side.
        if self.unsettled_ticks >= _SETTLED_TICKS - 1:
            self.filters[channel + _SMOOTH] = wave
            self.filters[channel + _LEVEL] = wave
            for stage in range(channel + _LEVEL + 1, channel + _CHANNEL_WORDS):
                self.filters[stage] = 0
        wave = (wave + self.filters[channel + _SMOOTH]) >> 1
        self.filters[channel + _SMOOTH] = wave
        self.filters[channel + _SUM] = 0
        for stage in range(channel + _LEVEL, channel + _CHANNEL_WORDS):
            wave -= self.filters[stage]
            self.filters[stage] += wave >> _HIGH_PASS_SHIFT
            if stage == channel + _COUNTED_STAGE:
                self.wave = wave
        level = self.filters[channel + _LEVEL]
        # No pulse is this large, and the sums have no room for it.
        if abs(wave) >= level >> 3:
            self.unsettled_ticks = _SETTLED_TICKS
            self.wave = 0
            return 0
        return fraction(wave, level)

    def _follow_pulses(self) -> None:
        """A pulse is a dip of over half the recent depth. Count those that come on time."""
        self.waited_ticks += 1
        if self.waited_ticks > _LONGEST_INTERVAL_TICKS:
            self.waited_ticks = _LONGEST_INTERVAL_TICKS
            self.even_pulses = -_FIRST_PULSES
        self.depth = min(self.depth - (self.depth >> 6), self.wave)
        if self.wave > 0:
            self.is_armed = 1
        elif self.is_armed and self.wave < self.depth >> 1:
            change = abs(self.waited_ticks - self.interval_ticks)
            if self.even_pulses < 0 or change <= (self.waited_ticks + 4) >> 3:
                self.even_pulses = min(self.even_pulses + 1, _MAX_EVEN_PULSES)
            else:
                self.even_pulses = max(self.even_pulses - _UNEVEN_COST, 0)
            self.interval_ticks = self.waited_ticks
            self.waited_ticks = self.is_armed = 0

    def _report(self) -> None:
        infrared_power = self._window_sum(0)
        shared = self._window_sum(1) >> 2
        red_power = self._window_sum(2)
        self.o.time_ms = self.time_ms
        self.o.valid = self.o.percent = self.o.ratio_256ths = 0
        if not self.unsettled_ticks and infrared_power >= _FAINTEST_POWER and shared > 0:
            # The slope of red on infrared: unlike a ratio of rms, noise in red does not raise it.
            slope = fraction(shared, infrared_power)
            ratio = slope >> (_SLOPE_BITS - 8)
            # The two slopes multiply to the square of Pearson's r.
            if (
                product(fraction(shared, red_power), slope) >= _MIN_SLOPE_PRODUCT
                and ratio <= _HIGHEST_RATIO_256THS
                and self.even_pulses >= (_EVEN_PULSES if ratio >= _MOTION_RATIO_256THS else 0)
            ):
                self.o.ratio_256ths = ratio
                self.o.percent = self._percent(ratio - 256)
                self.o.valid = 1
        self.send(self.o)

    def _window_sum(self, moment: int) -> int:
        """Add up one moment over the window, and move it on by a reading."""
        total = newer = 0
        for place in range(moment, _MOMENT_WORDS, _MOMENTS):
            own = self.moments[place]
            self.moments[place] = newer
            newer = own
            total += own
        return total

    def _percent(self, excess: int) -> int:
        """The curve at a ratio of ``1 + excess / 256``, rounded, from 0 to 100."""
        low = self.controls.spo2_r050_permille - self.controls.spo2_r100_permille
        high = self.controls.spo2_r150_permille - self.controls.spo2_r100_permille
        slope = product(high + low, excess) + ((high - low) << 7)
        curve = product(slope, excess) + product(self.controls.spo2_r100_permille, 1 << _CURVE_BITS)
        percent = 100
        while percent and curve < 100 * _PERCENT - _PERCENT // 2:
            curve += _PERCENT
            percent -= 1
        return percent
