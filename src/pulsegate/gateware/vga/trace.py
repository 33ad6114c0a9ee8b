"""Draws the trace, its grid and its beat marks."""

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from pulsegate.gateware.vga.geometry import MARKS_TOP, SQUARE, SQUARES_A_DIVISION, Geometry
from pulsegate.gateware.vga.palette import SHADE_BITS, TRACE_LEVELS, Shade
from pulsegate.gateware.vga.plotter import SUBPIXEL_BITS, Plotter
from pulsegate.gateware.vga.raster import Raster, chosen, count_off
from pulsegate.gateware.vga.recorder import MARK, TraceMemory
from pulsegate.gateware.vga.snapshot import WINDOW

_MARK_RADIUS = 6
_WHOLE = 1 << SUBPIXEL_BITS


class Trace(wiring.Component):
    """Draws the waveform over its grid and beat marks, in the ``pixel`` domain.

    ``start`` and ``window`` are as for :class:`Plotter`.

    ``shade`` is that of the pixel that is due, or 0 where this layer draws nothing.
    """

    def __init__(self, raster: Raster, history: TraceMemory) -> None:
        self._raster, self._history, self._geometry = raster, history, Geometry(raster.mode)
        super().__init__({"start": In(1), "window": In(WINDOW), "shade": Out(SHADE_BITS)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.plotter = plotter = Plotter(self._history, self._geometry)
        m.d.comb += [plotter.start.eq(self.start), plotter.window.eq(self.window)]
        light, grid, mark = self._light(m, plotter), self._grid(m), self._marks(m, plotter)
        with m.If(self.window.large_spectrum):
            m.d.pixel += self.shade.eq(Shade.NONE)
        with m.Elif(light > 1):
            shades = [Shade.TRACE + min(n, TRACE_LEVELS - 1) for n in range(4 * _WHOLE + 1)]
            m.d.pixel += self.shade.eq(chosen(light, shades))
        with m.Else():
            m.d.pixel += self.shade.eq(grid | mark)
        return m

    def _replayed(self, m: Module, plotter: Plotter, word: Value, lines: range, lead: int) -> Value:
        """The ``word`` that each column was given, ``lead`` cycles early; 0 outside the plot."""
        raster, columns = self._raster, self._geometry.plot_columns
        ram = Memory(shape=len(word), depth=1 << len(plotter.column), init=[])
        m.submodules += ram
        writer, reader = ram.write_port(domain="pixel"), ram.read_port(domain="pixel")
        m.d.comb += [
            writer.addr.eq(plotter.column),
            writer.data.eq(word),
            writer.en.eq(plotter.done),
        ]
        starts = raster.before_column(columns.start, lead + 2)
        m.d.comb += reader.addr.eq(count_off(m, ram.depth, restart=starts))
        replayed = Signal(len(word))
        is_inside = raster.in_columns(m, columns, lead + 1) & raster.in_lines(m, lines)
        m.d.pixel += replayed.eq(Mux(is_inside, reader.data, 0))
        return replayed

    def _light(self, m: Module, plotter: Plotter) -> Value:
        """Return how much of the next pixel the trace covers, from 0 to 16, for anti-aliasing.

        The vertical coverage of three adjacent columns is summed with weights 1, 2, 1.
        """
        lines = self._geometry.trace_lines
        word = self._replayed(m, plotter, plotter.stroke.as_value(), lines, lead=4)
        stroke = plotter.stroke.shape()(word)
        height = Signal(range(len(lines)))
        with m.If(self._raster.before_line(lines.start)):
            m.d.pixel += height.eq(len(lines) - 1)
        with m.Elif(self._raster.line_ends):
            m.d.pixel += height.eq(height - 1)

        right, middle, left = (Signal(range(_WHOLE + 1)) for _ in range(3))
        low, high = stroke.low[SUBPIXEL_BITS:], stroke.high[SUBPIXEL_BITS:]
        with m.If(height == high):
            m.d.pixel += right.eq(stroke.high[:SUBPIXEL_BITS])
        with m.Elif(height == low):
            m.d.pixel += right.eq(_WHOLE - stroke.low[:SUBPIXEL_BITS])
        with m.Else():
            m.d.pixel += right.eq(Mux((low < height) & (height < high), _WHOLE, 0))
        light = Signal(range(4 * _WHOLE + 1))
        m.d.pixel += [middle.eq(right), left.eq(middle), light.eq(left + (middle << 1) + right)]
        return light

    def _grid(self, m: Module) -> Value:
        raster, geometry = self._raster, self._geometry
        columns, lines = geometry.plot_columns, geometry.trace_lines
        square = geometry.pixels(SQUARE)
        starts = raster.before_column(columns.start, 1)
        x = count_off(m, square, restart=starts)
        squares = count_off(m, SQUARES_A_DIVISION, restart=starts, step=x == square - 1)
        y = count_off(m, square, restart=raster.before_line(lines.start), step=raster.line_ends)
        is_inside = raster.in_columns(m, range(columns.start, columns.stop + 1), 1)
        is_inside &= raster.in_lines(m, range(lines.start, lines.stop + 1))
        minor = Mux((x == 0) | (y == 0), Shade.GRID, Shade.NONE)
        return Mux(is_inside, Mux((x == 0) & (squares == 0), Shade.GRID_MAJOR, minor), Shade.NONE)

    def _marks(self, m: Module, plotter: Plotter) -> Value:
        """A triangle above a normal beat, and a diamond above any other."""
        radius, top = self._geometry.pixels(_MARK_RADIUS), self._geometry.pixels(MARKS_TOP)
        lines = range(top, top + 2 * radius + 1)
        mark = MARK(self._replayed(m, plotter, plotter.mark.as_value(), lines, lead=radius + 2))
        starts = self._raster.before_line(top)
        y = count_off(m, len(lines), restart=starts, step=self._raster.line_ends)
        rows = []
        for line in range(len(lines)):
            for reach in (radius - abs(line - radius), radius - (line + 1) // 2):
                rows.append((1 << 2 * reach + 1) - 1 << radius - reach)
        pixels, is_normal = Signal(len(lines)), Signal()
        with m.If(mark.beat):
            m.d.pixel += [pixels.eq(chosen(Cat(mark.normal, y), rows)), is_normal.eq(mark.normal)]
        with m.Else():
            m.d.pixel += pixels.eq(pixels >> 1)
        return Mux(pixels[0], Mux(is_normal, Shade.MARK, Shade.MARK_NOT_NORMAL), Shade.NONE)
