"""The SpO2 program: its parts, its clock and its calibration curve."""

from pulsegate.design.dsp.frontend import STEP_FRACTION_BITS
from pulsegate.design.dsp.oximetry import (
    MIN_INFRARED_COUNTS,
    MIN_RED_COUNTS,
    RAIL_COUNTS,
    READING_MS,
    TICK_MS,
    Spo2Inputs,
)
from pulsegate.design.language.program import Program
from pulsegate.design.programs.spo2.filters import INFRARED, RED, PulseFilters
from pulsegate.design.programs.spo2.ratio import RatioWindow
from pulsegate.design.programs.spo2.regularity import MIN_EVEN_PULSES, PulseRegularity
from pulsegate.design.streams.sensors import SensorSample
from pulsegate.design.wire.windowed import Spo2Reading

_ONE_SAMPLE = 1 << STEP_FRACTION_BITS
# Both channels are held across a gap this short, which bends both alike and keeps their ratio.
_LONGEST_GAP_MS = 100
# Motion moves both channels alike, so its ratio is near 1. From here up only an even pulse counts.
_MOTION_RATIO_256THS = 205

_CURVE_BITS = 15
_PERCENT = 10 << _CURVE_BITS


class Spo2Program(Program):
    """Takes raw counts at any rate, and sends a reading each 1,024 ms.

    Each sample is held for as many ms as it lasts, and each 32 ms are summed to a tick.
    """

    def __init__(self) -> None:
        self.i, self.controls, self.o = SensorSample(), Spo2Inputs(), Spo2Reading()
        self.filters = PulseFilters()
        self.window = RatioWindow()
        self.regularity = PulseRegularity()
        self.clock_ms = self.phase = 0
        # The last usable sample, and how much longer it may stand in for others.
        self.infrared = self.red = self.hold_ms = 0

    def step(self) -> None:
        if (
            not self.i.status
            and MIN_INFRARED_COUNTS <= self.i.value < RAIL_COUNTS
            and MIN_RED_COUNTS <= self.i.red < RAIL_COUNTS
        ):
            self.infrared = self.i.value
            self.red = self.i.red
            self.hold_ms = _LONGEST_GAP_MS
        while self.phase < _ONE_SAMPLE:
            self.phase += self.controls.step
            self.filters.accumulate(self.infrared, self.red)
            if self.hold_ms:
                self.hold_ms -= 1
            else:
                self.filters.unsettle()
            self.clock_ms += 1
            if not self.clock_ms & (TICK_MS - 1):
                self._tick()
                if not self.clock_ms & (READING_MS - 1):
                    self._report()
        self.phase -= _ONE_SAMPLE

    def _tick(self) -> None:
        red = self.filters.pulse(RED)
        infrared = self.filters.pulse(INFRARED)
        self.window.add(infrared, red)
        self.regularity.follow(self.filters.wave)
        self.filters.end_tick()

    def _report(self) -> None:
        self.o.time_ms = self.clock_ms
        self.o.valid = self.o.percent = self.o.ratio_256ths = 0
        ratio = self.window.take_ratio(self.filters.unsettled_ticks)
        if ratio >= 0 and self.regularity.even_pulses >= (
            MIN_EVEN_PULSES if ratio >= _MOTION_RATIO_256THS else 0
        ):
            self.o.ratio_256ths = ratio
            self.o.percent = self._percent(ratio - 256)
            self.o.valid = 1
        self.send(self.o)

    def _percent(self, excess: int) -> int:
        """SpO2 at a ratio of ``1 + excess / 256``, rounded, from 0 to 100.

        The curve is the parabola through the three settings, at ratios of 0.5, 1 and 1.5.
        """
        low = self.controls.spo2_r050_permille - self.controls.spo2_r100_permille
        high = self.controls.spo2_r150_permille - self.controls.spo2_r100_permille
        slope = (high + low) * excess + ((high - low) << 7)
        # A negative factor goes to the routine, which takes less ROM than this shift would.
        curve = slope * excess - self.controls.spo2_r100_permille * (-1 << _CURVE_BITS)
        percent = 100
        while percent and curve < 100 * _PERCENT - _PERCENT // 2:
            curve += _PERCENT
            percent -= 1
        return percent
