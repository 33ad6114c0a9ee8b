"""An ADC made of one comparator, one output pin and an RC network."""

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.streams.payloads import Status
from pulsegate.design.streams.sensors import Fault, SensorSample
from pulsegate.gateware.sensors.decimator import RATIO, Decimator, word_bits
from pulsegate.gateware.streams import words
from pulsegate.gateware.timing import every, synchronised

_MODULATOR_HZ = 3_240_000
_RATE_HZ = 256
_COUNT_BITS = 7
# Keeps the gain within 0.2 %, well inside the resistors' tolerance.
_WEIGHT_FRACTION_BITS = 10
# How many later samples one period's comparisons still reach, through the filter.
_FLUSH_SAMPLES = 5
# Without feedback, each slope of the triangle lasts 2**this blocks.
_SLOPE_SHIFT = 2


class DeltaSigmaAdc(wiring.Component):
    """A first-order delta-sigma ADC, 16 bits at 256 Hz, from a comparator and an RC network.

    The capacitor is the modulator's integrator. The share of time for which the comparator is high
    follows the input, and a CIC filter decimates that bit stream to samples.

    The input (through 20 kΩ) and ``feedback`` (through 10 kΩ) meet at a capacitor, which the
    comparator holds against half the supply. From 0 V to the supply, the comparator is then high
    for a quarter to three quarters of the time. Nearer to never or always, its noise would bend
    the scale.

    Parameters
    ----------
    clock_hz : float
        The attributes ``modulator_hz`` and ``rate_hz`` are the rates achieved with this clock.
    feedback : bool
        If false, the pin ignores the comparator and sweeps a triangle across the input's range:
        plain oversampling. That needs a smaller capacitor.

    Members
    -------
    comparator, feedback
        The pins. ``comparator`` is high while the capacitor is above half the supply.
    o
        Unsigned samples of ``bits`` bits, clipped to 0 V and the supply. They are
        ``Status.MISSING`` while the filter fills, at the start and after a fault. It cannot wait:
        take each within 3 ms.
    fault
        ``Fault.SILENT`` after a period in which the comparator did not toggle.
    """

    bits = 16

    def __init__(self, *, clock_hz: float, feedback: bool = True) -> None:
        min_hz = _RATE_HZ * RATIO * (word_bits(_COUNT_BITS) + 1)
        if clock_hz < min_hz:
            raise ValueError(f"clock_hz must be at least {min_hz}, not {clock_hz}")
        self._has_feedback = feedback
        self._divider = max(1, round(clock_hz / _MODULATOR_HZ))
        self.modulator_hz = clock_hz / self._divider
        # Comparisons are counted in blocks, and the counts are filtered.
        self._block_ticks = round(self.modulator_hz / (_RATE_HZ * RATIO))
        self.rate_hz = self.modulator_hz / (self._block_ticks * RATIO)
        super().__init__(
            {
                "comparator": In(1),
                "feedback": Out(1),
                "o": Out(words(SensorSample.layout())),
                "fault": Out(Fault),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.decimator = decimator = Decimator(
            count_bits=_COUNT_BITS, sample_bits=self.bits
        )
        tick = every(m, self._divider)
        block_ends = every(m, self._block_ticks, of=tick)
        comparator, high = synchronised(m, self.comparator), Signal()
        with m.If(tick):
            m.d.sync += high.eq(comparator)
        if self._has_feedback:
            m.d.comb += self.feedback.eq(~high)
        else:
            self._sweep(m, tick, block_ends, decimator.turn)

        # Weighted so that a block's full scale is a power of two at any clock. The fraction is
        # carried into the next block, so nothing is lost to rounding.
        weight = round(2 ** (_COUNT_BITS + _WEIGHT_FRACTION_BITS) / self._block_ticks)
        fraction, count = Signal(_WEIGHT_FRACTION_BITS), Signal.like(decimator.count)
        m.d.comb += [decimator.start.eq(block_ends), decimator.count.eq(count)]
        with m.If(tick):
            kept = Cat(fraction, Mux(block_ends, 0, count))
            m.d.sync += Cat(fraction, count).eq(kept + Mux(high, weight, 0))

        m.d.comb += [self.o.payload.value.eq(decimator.sample), self.o.payload.last.eq(1)]
        self._report(
            m,
            toggles=tick & (high != comparator),
            check=block_ends if self._has_feedback else decimator.done,
            done=decimator.done,
        )
        return m

    def _report(self, m: Module, *, toggles: Value, check: Value, done: Value) -> None:
        """Send a sample at ``done``, flagged unless the comparator toggled between all checks."""
        o = self.o
        has_toggled, stuck = Signal(), Signal()
        flushing = Signal(range(_FLUSH_SAMPLES + 1), init=_FLUSH_SAMPLES)
        is_idle = check & ~has_toggled
        m.d.sync += [
            has_toggled.eq(toggles | has_toggled & ~check),
            stuck.eq((stuck | is_idle) & ~done),
        ]
        with m.If(o.ready):
            m.d.sync += o.valid.eq(0)
        with m.If(done):
            m.d.sync += [o.valid.eq(1), o.payload.status.eq(Status.PRESENT)]
            with m.If(stuck | is_idle):
                m.d.sync += [o.payload.status.eq(Status.SENSOR_OFF), flushing.eq(_FLUSH_SAMPLES)]
            with m.Elif(flushing != 0):
                m.d.sync += [o.payload.status.eq(Status.MISSING), flushing.eq(flushing - 1)]
        is_off = o.payload.status == Status.SENSOR_OFF
        m.d.comb += self.fault.eq(Mux(is_off, Fault.SILENT, Fault.NONE))

    def _sweep(self, m: Module, tick: Value, block_ends: Value, turn: Value) -> None:
        """Drive the pin with a pulse-density triangle wave, whose harmonics the filter nulls."""
        peak = self._block_ticks << _SLOPE_SHIFT
        triangle, falling = Signal(range(peak + 1)), Signal()
        density_error = Signal(range(-peak, peak + 1))
        with m.If(block_ends & turn[:_SLOPE_SHIFT].all()):
            m.d.sync += falling.eq(~falling)
        with m.If(tick):
            m.d.sync += [
                triangle.eq(triangle + Mux(falling, -1, 1)),
                density_error.eq(density_error + triangle - Mux(density_error >= 0, peak, 0)),
            ]
        m.d.comb += self.feedback.eq(density_error >= 0)
