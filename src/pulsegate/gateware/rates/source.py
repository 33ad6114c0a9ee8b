"""Brings a sensor's samples down to the 25 Hz signal in which a rate is sought."""

from amaranth import Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.dsp.frontend import RESAMPLED_BITS, STEP_FRACTION_BITS, FrontEnd
from pulsegate.design.dsp.rates import CURVATURE_BITS, SOURCE_BITS, source_plan
from pulsegate.design.signals import SignalKind
from pulsegate.gateware.dsp.delay import delayed
from pulsegate.gateware.dsp.mains import MainsFilter
from pulsegate.gateware.dsp.moving_average import MovingAverage
from pulsegate.gateware.dsp.resampler import Resampler
from pulsegate.gateware.dsp.saturator import Saturator
from pulsegate.gateware.streams import chain, samples, take_in_turn


class Curvature(wiring.Component):
    """The absolute value of the detector's second difference, which is large in a QRS complex.

    The order and the lag of the differences come from ``front_end``. The input has ``bits`` bits.
    """

    def __init__(self, front_end: FrontEnd, *, bits: int) -> None:
        self._order, self._lag = front_end.slope_order, front_end.samples(front_end.slope_ms)
        super().__init__({"i": In(samples(bits)), "o": Out(samples(bits + self._order + 1))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        taken = take_in_turn(m, self.i, self.o)
        value: Value = self.i.payload.value
        for _ in range(self._order):
            difference = Signal(signed(len(value) + 1))
            m.d.comb += difference.eq(value - delayed(m, value, self._lag, taken))
            value = difference
        with m.If(taken):
            m.d.sync += self.o.payload.value.eq(abs(value))
        return m


class BlockSum(wiring.Component):
    """Decimate by ``length``: give each block's sum over ``2**shift``, and its statuses ORed."""

    def __init__(self, *, bits: int, length: int, shift: int) -> None:
        self._length, self._shift = length, shift
        out_bits = bits + (length - 1).bit_length() - shift
        super().__init__({"i": In(samples(bits)), "o": Out(samples(out_bits))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        i, o = self.i, self.o
        total = Signal(signed(len(o.payload.value) + self._shift))
        count = Signal(range(self._length))
        is_last = count == self._length - 1
        m.d.comb += [i.ready.eq(~o.valid), o.payload.value.eq(total >> self._shift)]
        with m.If(o.valid & o.ready):
            m.d.sync += [o.valid.eq(0), total.eq(0), o.payload.status.eq(0)]
        with m.Elif(i.valid & i.ready):
            m.d.sync += [
                total.eq(total + i.payload.value),
                o.payload.status.eq(o.payload.status | i.payload.status),
                count.eq(Mux(is_last, 0, count + 1)),
                o.valid.eq(is_last),
            ]
        return m


class RateSource(wiring.Component):
    """Resample, smooth over 80 ms and decimate to 25 Hz a PPG, or the envelope of an ECG.

    The envelope is the :class:`Curvature` of the ECG after the mains filter.

    Members
    -------
    i, o
        Samples of 24 bits at ``rate_hz``, and of 28 bits.
    step
        As on the :class:`Resampler`.
    """

    def __init__(self, front_end: FrontEnd, *, rate_hz: float) -> None:
        self._front_end, self._rate_hz = front_end, rate_hz
        super().__init__(
            {
                "i": In(samples()),
                "o": Out(samples(SOURCE_BITS)),
                "step": In(STEP_FRACTION_BITS + 1, init=front_end.step(rate_hz)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        front_end, plan = self._front_end, source_plan(self._front_end)
        resampler = Resampler(input_hz=self._rate_hz, rate_hz=front_end.rate_hz)
        cores: dict[str, wiring.Component] = {"resampler": resampler}

        def bits() -> int:
            return len(list(cores.values())[-1].o.payload.value)

        if front_end.signal == SignalKind.ECG:
            cores["mains"] = MainsFilter(bits=RESAMPLED_BITS, rate_hz=front_end.rate_hz)
            cores["curvature"] = Curvature(front_end, bits=bits())
            cores["saturator"] = Saturator(bits=bits(), out_bits=CURVATURE_BITS)
        cores["smoothing"] = MovingAverage(bits=bits(), length=plan.smoothing, shift=0)
        cores["sum"] = BlockSum(bits=bits(), length=plan.decimation, shift=plan.shift)
        chain(m, wiring.flipped(self.i), cores, wiring.flipped(self.o))
        m.d.comb += resampler.step.eq(self.step)
        return m
