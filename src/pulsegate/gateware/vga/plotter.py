"""Between frames, works out where the trace crosses each column."""

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from pulsegate.gateware.vga import scale
from pulsegate.gateware.vga.geometry import Geometry
from pulsegate.gateware.vga.raster import chosen
from pulsegate.gateware.vga.recorder import ABSENT_EXPONENT, MARK, POINT, TraceMemory
from pulsegate.gateware.vga.snapshot import SWEEP_SAMPLES, WINDOW

# Heights count quarters of a pixel, which is what smooths the trace.
SUBPIXEL_BITS = 2
_PEN_WIDTH = 2.2
# The gap in front of the sweep is 2**-5 of the width.
_GAP_SHIFT = 5
# What travels down the pipeline beside a sample.
_TAG = data.StructLayout({"valid": 1, "shown": 1, "mark": MARK})


def stroke_layout(geometry: Geometry) -> data.StructLayout:
    """The pen covers one column from ``low`` to below ``high``, counted up from the grid's foot."""
    heights = range(len(geometry.trace_lines) << SUBPIXEL_BITS)
    return data.StructLayout({"low": heights, "high": heights})


class Plotter(wiring.Component):
    """Reads the window twice, a sample a cycle: to fit the scale, then to plot. In ``pixel``.

    A column's stroke spans all its samples and the last of the column before. So the trace is
    joined, and no peak is lost at a slow sweep.

    Members
    -------
    start, window
        The window must hold still from the pulse until the work is done, within 6,100 cycles.
    done, column, stroke, mark
        A pulse for each column, with its number and contents.
    """

    def __init__(self, history: TraceMemory, geometry: Geometry) -> None:
        self._history, self._geometry = history, geometry
        super().__init__(
            {
                "start": In(1),
                "window": In(WINDOW),
                "done": Out(1),
                "column": Out(range(len(geometry.plot_columns))),
                "stroke": Out(stroke_layout(geometry)),
                "mark": Out(MARK),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        window, history = self.window, self._history
        pen = self._geometry.pixels(_PEN_WIDTH * (1 << SUBPIXEL_BITS))
        levels = (len(self._geometry.trace_lines) << SUBPIXEL_BITS) - pen
        m.submodules.scale = scaler = scale.Scale(levels=levels)
        span, oldest = (Signal(range(max(SWEEP_SAMPLES) + 1)) for _ in range(2))
        m.d.pixel += span.eq(chosen(window.speed, SWEEP_SAMPLES))
        before_gap = chosen(window.speed, [n - (n >> _GAP_SHIFT) for n in SWEEP_SAMPLES])
        m.d.pixel += oldest.eq(Mux(window.frozen, span, before_gap))

        # The newest sample has the age 1.
        age, left, rewind = Signal.like(span), Signal.like(span), Signal()
        with m.If(rewind):
            m.d.pixel += [age.eq(Mux(window.swept == 0, span, window.swept)), left.eq(span)]
        with m.Elif(left != 0):
            m.d.pixel += [age.eq(Mux(age == 1, span, age - 1)), left.eq(left - 1)]
        address, asked = Signal.like(window.end), Signal(_TAG)
        m.d.pixel += [address.eq(window.end - age), asked.valid.eq(left != 0)]
        m.d.pixel += asked.shown.eq((left != 0) & (age <= oldest) & (age <= window.filled))
        m.d.comb += [history.point_reader.addr.eq(address), history.mark_reader.addr.eq(address)]

        point, read, decoded = Signal(POINT), _delayed(m, asked, 1), Signal(_TAG)
        fetched = _delayed(m, read, 1)
        m.d.pixel += [
            point.eq(history.point_reader.data),
            fetched.mark.eq(history.mark_reader.data),
        ]
        m.d.pixel += [scaler.value.eq(point.mantissa << point.exponent), decoded.eq(fetched)]
        m.d.pixel += decoded.shown.eq(fetched.shown & (point.exponent != ABSENT_EXPONENT))
        following = _delayed(m, decoded, scale.LATENCY - 1)
        scaled = _delayed(m, following, 1)
        pass_ends = scaled.valid & ~following.valid

        with m.FSM(domain="pixel") as fsm:
            with m.State("idle"), m.If(self.start):
                m.d.comb += rewind.eq(1)
                m.next = "measure"
            with m.State("measure"):
                m.d.comb += scaler.measure.eq(decoded.shown)
                with m.If(pass_ends):
                    m.d.comb += scaler.fit.eq(1)
                    m.next = "fit"
            with m.State("fit"), m.If(~scaler.busy):
                m.d.comb += rewind.eq(1)
                m.next = "plot"
            with m.State("plot"), m.If(pass_ends):
                m.next = "idle"

        self._gather(m, scaled, scaler.height, span=span, pen=pen, plotting=fsm.ongoing("plot"))
        return m

    def _gather(
        self, m: Module, tag: data.View, height: Value, *, span: Value, pen: int, plotting: Value
    ) -> None:
        """Share the samples out among the columns, as Bresenham's line does."""
        width = len(self._geometry.plot_columns)
        progress = Signal(range(max(SWEEP_SAMPLES) + width))
        low, high, previous = (Signal.like(height) for _ in range(3))
        has_stroke, has_previous = Signal(), Signal()
        # A sample that comes while a column is given out is the first of the next.
        so_far = [Mux(self.done, previous, each) for each in (low, high)]
        is_begun = Mux(self.done, has_previous, has_stroke)

        m.d.pixel += self.done.eq(0)
        with m.If(self.done):
            m.d.pixel += [self.column.eq(self.column + 1), self.mark.eq(0), has_stroke.eq(0)]
        with m.If(~plotting):
            m.d.pixel += [progress.eq(width), self.column.eq(0), has_previous.eq(0)]
        with m.Elif(tag.valid):
            is_last = progress >= span
            m.d.pixel += [
                self.done.eq(is_last),
                progress.eq(progress + Mux(is_last, width - span, width)),
            ]
            m.d.pixel += [previous.eq(height), has_previous.eq(tag.shown)]
            with m.If(tag.shown):
                m.d.pixel += [
                    low.eq(Mux(is_begun & (so_far[0] < height), so_far[0], height)),
                    high.eq(Mux(is_begun & (so_far[1] > height), so_far[1], height)),
                    has_stroke.eq(1),
                ]
                with m.If(tag.mark.beat):
                    m.d.pixel += self.mark.eq(tag.mark)
        with m.If(has_stroke):
            m.d.comb += [self.stroke.low.eq(low), self.stroke.high.eq(high + pen)]


def _delayed(m: Module, tag: data.View, cycles: int) -> data.View:
    for _ in range(cycles):
        later = Signal(_TAG)
        m.d.pixel += later.eq(tag)
        tag = later
    return tag
