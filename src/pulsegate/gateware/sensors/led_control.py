"""Keeps a MAX30100's counts within its range, by the currents of its LEDs."""

from amaranth import Array, Module, Mux, Signal
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.devices.oximeters import BRIGHT_16THS, DIM_16THS, LED_CODES, Oximeter

_CODE_BITS = 4


class LedControl(wiring.Component):
    """Automatic gain control with a dead band, for each LED on its own.

    A count from 15/16 of full scale about halves its LED's current. One below an eighth about
    doubles it, up to the current of the part's set-up, at which it starts.

    Members
    -------
    counts, sampled
        A sample's two counts in the FIFO's order, and a pulse for each sample.
    codes
        What the LED register should hold.
    changing
        With ``sampled``: ``codes`` changes, and must be written before another sample is read.
    unsettled
        With ``sampled``: this sample starts a change, or may be from before the last one ended.
    """

    def __init__(self, part: Oximeter) -> None:
        if part.led_register is None:
            raise ValueError("part must have a led_register")
        self._max_codes = part.settings[part.led_register]
        # A whole FIFO and the sample under way may have the old current. That is also longer than
        # the gap that the SpO2 core bridges, so its filters start afresh and never see the step.
        self._stale_samples = (1 << part.pointer_bits) + 1
        super().__init__(
            {
                "counts": In(data.ArrayLayout(part.count_bits, 2)),
                "sampled": In(1),
                "codes": Out(2 * _CODE_BITS),
                "changing": Out(1),
                "unsettled": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        # Counting down through zero makes the sign bit the answer, with no comparator.
        stale = Signal(range(-1, self._stale_samples), init=-1)
        settled = stale[-1]
        for led in range(2):
            top_rung = LED_CODES.index(self._max_codes >> _CODE_BITS * led & (1 << _CODE_BITS) - 1)
            rung = Signal(range(top_rung + 1), init=top_rung, name=f"rung_{led}")
            # Lists of values take fewer cells than comparators would.
            sixteenths = self.counts[led][-4:]
            down = sixteenths.matches(*range(BRIGHT_16THS, 16)) & (rung != 0)
            up = sixteenths.matches(*range(DIM_16THS)) & (rung != top_rung)
            m.d.comb += self.codes.word_select(led, _CODE_BITS).eq(
                Array(LED_CODES[: top_rung + 1])[rung]
            )
            with m.If(settled & (down | up)):
                m.d.comb += self.changing.eq(1)
                with m.If(self.sampled):
                    m.d.sync += rung.eq(rung + Mux(up, 1, -1))

        m.d.comb += self.unsettled.eq(self.changing | ~settled)
        with m.If(self.sampled & self.unsettled):
            m.d.sync += stale.eq(Mux(settled, self._stale_samples - 1, stale - 1))
        return m
