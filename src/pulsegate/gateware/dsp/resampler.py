"""Brings samples of any rate to the pipeline's own."""

from amaranth import Module, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.dsp.frontend import (
    FRACTION_BITS,
    GRID_HZ,
    RESAMPLED_BITS,
    STEP_FRACTION_BITS,
    WEIGHT_BITS,
    resampler_step,
)
from pulsegate.design.streams.payloads import SAMPLE_BITS
from pulsegate.gateware.streams import samples


class Resampler(wiring.Component):
    """Change the sample rate: interpolate linearly to 1000 Hz, then average down to ``rate_hz``.

    A phase accumulator, advanced by ``step``, places each point of the 1000 Hz grid between two
    input samples. Averaging blocks of 2, 4 or 8 points is the anti-aliasing filter. Takes two
    cycles a grid point and one an input sample.

    Parameters
    ----------
    input_hz : float
        The input rate that ``step`` stands for until it is driven.
    rate_hz : int
        The output rate: 500, 250 or 125.

    Members
    -------
    i, o
        Samples of 24 bits in, and of 26 bits out, in quarters of a count. An output carries the
        status bits of every input that it rests on.
    step
        The input rate, as ``round(input_hz / 1000 * 2**28)``; never 0.
    """

    def __init__(self, *, input_hz: float, rate_hz: int) -> None:
        if rate_hz not in (500, 250, 125):
            raise ValueError(f"rate_hz must be 500, 250 or 125, not {rate_hz}")
        self._points_shift = (GRID_HZ // rate_hz).bit_length() - 1
        super().__init__(
            {
                "i": In(samples()),
                "o": Out(samples(RESAMPLED_BITS)),
                "step": In(STEP_FRACTION_BITS + 1, init=resampler_step(input_hz)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        i, o = self.i, self.o
        # Where the next grid point lies, in input samples after `older`.
        fraction, whole = Signal(STEP_FRACTION_BITS), Signal(2, init=2)
        older, newest = Signal(signed(SAMPLE_BITS)), Signal(signed(SAMPLE_BITS))
        older_status, newest_status = Signal(2), Signal(2)
        climb = Signal(signed(RESAMPLED_BITS))
        has_climb = Signal()
        total = Signal(signed(RESAMPLED_BITS + self._points_shift))
        points = Signal(self._points_shift)

        weight = fraction[-WEIGHT_BITS:]
        m.d.sync += climb.eq((newest - older) * weight >> (WEIGHT_BITS - FRACTION_BITS))
        m.d.comb += o.payload.value.eq(total >> self._points_shift)

        with m.If(o.valid):
            with m.If(o.ready):
                m.d.sync += [o.valid.eq(0), total.eq(0), o.payload.status.eq(0)]
        with m.Elif(whole != 0):
            m.d.comb += i.ready.eq(1)
            with m.If(i.valid):
                m.d.sync += [
                    whole.eq(whole - 1),
                    older.eq(newest),
                    older_status.eq(newest_status),
                    newest_status.eq(i.payload.status),
                    o.payload.status.eq(o.payload.status | i.payload.status),
                ]
                with m.If(i.payload.status == 0):
                    m.d.sync += newest.eq(i.payload.value)
        with m.Elif(~has_climb):
            m.d.sync += has_climb.eq(1)
        with m.Else():
            point = Signal(signed(RESAMPLED_BITS))
            next_phase = fraction + self.step
            m.d.comb += point.eq((older << FRACTION_BITS) + climb)
            m.d.sync += [
                has_climb.eq(0),
                total.eq(total + point),
                points.eq(points + 1),
                fraction.eq(next_phase),
                whole.eq(next_phase >> STEP_FRACTION_BITS),
                o.valid.eq(points.all()),
                # A line from or to an absent sample is not the signal.
                o.payload.status.eq(o.payload.status | older_status | newest_status),
            ]
        return m
