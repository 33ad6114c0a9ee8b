"""The delta-sigma ADC's analog half: two resistors, a capacitor and an imperfect comparator."""

from math import expm1, sqrt

from amaranth import Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.sim.sensors.levels import LEVEL_BITS, LEVELS, held_levels

_SUPPLY_MV = 3300
_INPUT_OHMS, _FEEDBACK_OHMS = 20e3, 10e3
_LOOP_FARADS, _SWEEP_FARADS = 100e-9, 2.2e-9
# Voltages are fractions of the supply, fine enough for one cycle's change at 125 MHz.
_VOLTAGE_BITS = 36
_DECAY_BITS = 26


def _voltage(millivolts: float) -> int:
    return round(millivolts / _SUPPLY_MV * (1 << _VOLTAGE_BITS))


class DeltaSigmaModel(wiring.Component):
    """Simulate the ADC's RC network and comparator, with one time step a clock cycle.

    The input, through 20 kΩ, and the feedback pin, through 10 kΩ, charge a capacitor.

    The supply, the reference at half of it and the pin's edges are ideal.

    Parameters
    ----------
    clock_hz, input_hz : float
        The clock, and the rate of the levels.
    feedback : bool
        Fit the capacitor for the ADC with feedback, 100 nF, or for that without, 2.2 nF.
    noise_mv, offset_mv, hysteresis_mv : float
        The comparator's white noise (rms), its offset, and the gap between its thresholds.

    Members
    -------
    i
        Levels, as fractions of the 3.3 V supply.
    feedback, comparator
        The pins. The comparator answers a cycle late.
    unplugged, stuck_low
        ``comparator`` stays high, as with only a pull-up; or low.
    """

    def __init__(
        self,
        *,
        clock_hz: float,
        input_hz: float,
        feedback: bool = True,
        noise_mv: float = 1.0,
        offset_mv: float = 3.0,
        hysteresis_mv: float = 2.0,
    ) -> None:
        self._clock_hz, self._input_hz = clock_hz, input_hz
        self._farads = _LOOP_FARADS if feedback else _SWEEP_FARADS
        self._noise_mv, self._offset_mv, self._hysteresis_mv = noise_mv, offset_mv, hysteresis_mv
        super().__init__(
            {
                "i": In(LEVELS),
                "feedback": In(1),
                "comparator": Out(1),
                "unplugged": In(1),
                "stuck_low": In(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        (level,) = held_levels(m, self.i, clock_hz=self._clock_hz, input_hz=self._input_hz, count=1)
        input_share = _FEEDBACK_OHMS / (_INPUT_OHMS + _FEEDBACK_OHMS)
        time_constant_s = _INPUT_OHMS * input_share * self._farads
        decay = round(-expm1(-1 / (self._clock_hz * time_constant_s)) * 2**_DECAY_BITS)
        capacitor = Signal(_VOLTAGE_BITS, init=_voltage(_SUPPLY_MV / 2))
        gap = Signal(signed(_VOLTAGE_BITS + 1))
        from_input = level * round(input_share * 2 ** (_VOLTAGE_BITS - LEVEL_BITS))
        from_pin = Mux(self.feedback, _voltage((1 - input_share) * _SUPPLY_MV), 0)
        m.d.comb += gap.eq(from_input + from_pin - capacitor)
        m.d.sync += capacitor.eq(capacitor + (gap * decay >> _DECAY_BITS))

        middle_mv, half_gap_mv = _SUPPLY_MV / 2 + self._offset_mv, self._hysteresis_mv / 2
        threshold = Mux(
            self.comparator, _voltage(middle_mv - half_gap_mv), _voltage(middle_mv + half_gap_mv)
        )
        is_above = capacitor + self._noise(m) > threshold
        m.d.sync += self.comparator.eq((is_above | self.unplugged) & ~self.stuck_low)
        return m

    def _noise(self, m: Module) -> Value:
        """Nearly Gaussian: the sum of the four bytes of a xorshift generator."""
        state = Signal(32, init=0x9E3779B9)
        mixed = state
        for places in (13, -17, 5):
            mixed = (mixed ^ mixed.shift_left(places))[:32]
        m.d.sync += state.eq(mixed)
        centred = sum(state.word_select(byte, 8) for byte in range(4)) - 2 * 255
        return centred * _voltage(self._noise_mv / sqrt(4 * (256**2 - 1) / 12))
