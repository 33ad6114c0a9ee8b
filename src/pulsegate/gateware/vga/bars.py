"""Draws the spectrum."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.memory import ReadPort
from amaranth.lib.wiring import In, Out

from pulsegate.design.wire.windowed import SPECTRUM_BINS
from pulsegate.gateware.vga.geometry import BARS_BOTTOM, BARS_TOP, LARGE_BARS_TOP, Geometry
from pulsegate.gateware.vga.palette import BAR_LEVELS, SHADE_BITS, Shade
from pulsegate.gateware.vga.raster import Raster, between, count_off

LEVEL_BITS = 8
_FRACTION_BITS = 10
_GAP = 3


class Bars(wiring.Component):
    """A bar for each level in one ``bank`` of the RAM behind ``levels``. All is in ``pixel``.

    Unless they are ``shown``, only their feet are drawn. ``shade`` is as for :class:`Trace`.
    """

    def __init__(self, raster: Raster, levels: ReadPort) -> None:
        self._raster, self._levels = raster, levels
        super().__init__({"bank": In(1), "shown": In(1), "large": In(1), "shade": Out(SHADE_BITS)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        raster, geometry = self._raster, Geometry(self._raster.mode)
        left, pitch = geometry.plot_columns.start, geometry.bar_pitch
        starts = raster.before_column(left, 3)
        x = count_off(m, pitch, restart=starts)
        number = count_off(m, SPECTRUM_BINS, restart=starts, step=x == pitch - 1)
        level = Signal(LEVEL_BITS)
        m.d.comb += self._levels.addr.eq(Cat(number, self.bank))
        m.d.pixel += level.eq(Mux(self.shown, self._levels.data, 0))

        # The level that a bar needs to reach this line. It falls to 0 on the last.
        needed = Signal(LEVEL_BITS + _FRACTION_BITS)
        bottom, top_comes = geometry.pixels(BARS_BOTTOM), Signal()
        for is_large, page_top in enumerate((BARS_TOP, LARGE_BARS_TOP)):
            top = geometry.pixels(page_top)
            fall = ((1 << len(needed)) - 1) // (bottom - top - 1)
            with m.If(self.large == is_large):
                m.d.comb += top_comes.eq(raster.before_line(top))
                with m.If(raster.line_ends):
                    m.d.pixel += needed.eq(Mux(top_comes, fall * (bottom - top - 1), needed - fall))

        is_inside = between(m, top_comes, raster.before_line(bottom))
        is_inside &= raster.in_columns(m, range(left, left + pitch * SPECTRUM_BINS), 1)
        # `x` is two cycles ahead of `level`.
        in_bar = between(m, x == 1, x == 1 + pitch - geometry.pixels(_GAP))
        is_lit = is_inside & in_bar & (level >= needed[_FRACTION_BITS:])
        tint = needed[-(BAR_LEVELS - 1).bit_length() :]
        m.d.pixel += self.shade.eq(Mux(is_lit, Shade.BAR + tint, Shade.NONE))
        return m
