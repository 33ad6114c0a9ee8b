"""Where the beam is."""

from collections.abc import Iterable

from amaranth import Array, Elaboratable, Module, Mux, Signal, Value

from pulsegate.design.devices.video import VideoMode


class Raster(Elaboratable):
    """Counts pixels and lines. Line 0 is the first visible one, and each starts with its sync.

    So whatever changes with the line has settled long before the line shows. A pixel is *due* in
    the cycle in which the layers must give its shade, and a pipeline asks for a ``lead`` on that.
    """

    def __init__(self, mode: VideoMode) -> None:
        self.mode = mode
        self._x = Signal(range(mode.horizontal.total), name="x")
        self._y = Signal(range(mode.vertical.total), name="y", init=mode.vertical.visible)
        self.line_ends = Signal()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.d.pixel += self.line_ends.eq(self._x == self.mode.horizontal.total - 2)
        m.d.pixel += self._x.eq(Mux(self.line_ends, 0, self._x + 1))
        with m.If(self.line_ends):
            m.d.pixel += self._y.eq(Mux(self._y == self.mode.vertical.total - 1, 0, self._y + 1))
        return m

    def before_column(self, column: int, lead: int = 0) -> Value:
        """High for one cycle a line: the one before ``column`` is due in ``lead`` cycles."""
        scan = self.mode.horizontal
        return self._x == (scan.sync + scan.back_porch + column - lead - 1) % scan.total

    def before_line(self, line: int) -> Value:
        """High for one cycle a frame: the one before ``line`` starts."""
        return self.line_ends & (self._y == (line - 1) % self.mode.vertical.total)

    def in_columns(self, m: Module, columns: range, lead: int = 0) -> Value:
        return between(m, *(self.before_column(x, lead) for x in (columns.start, columns.stop)))

    def in_lines(self, m: Module, lines: range) -> Value:
        return between(m, self.before_line(lines.start), self.before_line(lines.stop))


def between(m: Module, start: Value, stop: Value) -> Value:
    """High from the cycle after ``start`` up to and including that of ``stop``."""
    inside = Signal()
    m.d.pixel += inside.eq(start | inside & ~stop)
    return inside


def count_off(m: Module, period: int, *, restart: Value, step: Value | int = 1) -> Value:
    """The count of ``step`` since ``restart``, modulo ``period``."""
    count = Signal(range(period))
    with m.If(restart | step & (count == period - 1)):
        m.d.pixel += count.eq(0)
    with m.Elif(step):
        m.d.pixel += count.eq(count + 1)
    return count


def chosen(index: Value, table: Iterable[int]) -> Value:
    """Return ``table[index]`` from combinational logic, for a table too small to need a ROM."""
    return Value.cast(Array(table)[index])
