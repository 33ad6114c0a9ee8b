"""The trace's automatic scale."""

from amaranth import Module, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.dsp.frontend import FRACTION_BITS
from pulsegate.gateware.vga.raster import chosen
from pulsegate.gateware.vga.recorder import WAVE_BITS

LATENCY = 3
_SPAN_BITS = 12
_TABLE_BITS = 5
# Kept free above and below, besides an eighth of the swing, so that an ADC's last bit stays small.
_MARGIN = 4 << FRACTION_BITS
# Brings the narrowest frame, two margins, up to _SPAN_BITS bits.
_BOOST = _SPAN_BITS - (2 * _MARGIN).bit_length()


class Scale(wiring.Component):
    """Fits a vertical range, the frame, to the wave, and maps values into it. In ``pixel``.

    The frame stays until the wave leaves it, or a frame a quarter smaller would do.

    Members
    -------
    value, measure
        A value counts towards the next fit while ``measure`` is high.
    fit, busy
        A pulse fits the frame to the values measured since the last, in up to 30 cycles.
    height
        From 0 to below ``levels``, ``LATENCY`` cycles after ``value``.
    """

    def __init__(self, *, levels: int) -> None:
        self._levels = levels
        super().__init__(
            {
                "value": In(signed(WAVE_BITS)),
                "measure": In(1),
                "fit": In(1),
                "busy": Out(1),
                "height": Out(range(levels)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        rail = 1 << WAVE_BITS - 1
        lowest = Signal(signed(WAVE_BITS), init=rail - 1)
        highest = Signal(signed(WAVE_BITS), init=-rail)
        with m.If(self.measure & (self.value < lowest)):
            m.d.pixel += lowest.eq(self.value)
        with m.If(self.measure & (self.value > highest)):
            m.d.pixel += highest.eq(self.value)

        bottom, span = Signal(signed(WAVE_BITS + 1)), Signal(WAVE_BITS + 1)
        swing, margin, wanted = Signal(signed(WAVE_BITS + 1)), Signal.like(span), Signal.like(span)
        raised, still_fits = Signal(signed(WAVE_BITS + 2)), Signal()
        boosted, shift = Signal(len(span) + _BOOST), Signal(range(len(span) + _BOOST))
        tops = range((1 << _TABLE_BITS) + 1, (2 << _TABLE_BITS) + 1)
        gains = [(self._levels << _TABLE_BITS + 1) // top for top in tops]
        gain = Signal(range(max(gains) + 1))
        m.d.pixel += raised.eq(self.value - bottom)

        with m.FSM(domain="pixel") as fsm:
            with m.State("measure"), m.If(self.fit):
                m.d.pixel += [swing.eq(highest - lowest), raised.eq(highest - bottom)]
                m.next = "margin"
            with m.State("margin"):
                m.d.pixel += margin.eq((swing >> 3) + _MARGIN)
                m.d.pixel += still_fits.eq((lowest >= bottom) & (raised < span))
                m.next = "want"
            with m.State("want"):
                m.d.pixel += wanted.eq(swing + (margin << 1))
                m.next = "decide"
            with m.State("decide"):
                m.d.pixel += still_fits.eq(still_fits & (wanted >= span - (span >> 2)))
                m.next = "refit"
            with m.State("refit"):
                m.d.pixel += [lowest.eq(lowest.init), highest.eq(highest.init)]
                m.next = "measure"
                # A swing is negative if nothing was measured.
                with m.If(~still_fits & (swing >= 0)):
                    m.d.pixel += [bottom.eq(lowest - margin), span.eq(wanted)]
                    m.d.pixel += [boosted.eq(wanted << _BOOST), shift.eq(0)]
                    m.next = "normalise"
            with m.State("normalise"):
                with m.If(boosted[_SPAN_BITS:].any()):
                    m.d.pixel += [boosted.eq(boosted >> 1), shift.eq(shift + 1)]
                with m.Else():
                    m.d.pixel += gain.eq(chosen(boosted[: _SPAN_BITS - 1][-_TABLE_BITS:], gains))
                    m.next = "measure"
        m.d.comb += self.busy.eq(~fsm.ongoing("measure"))

        share = Signal(_SPAN_BITS)
        m.d.pixel += share.eq((raised.as_unsigned() << _BOOST) >> shift)
        m.d.pixel += self.height.eq(share * gain >> _SPAN_BITS)
        return m
