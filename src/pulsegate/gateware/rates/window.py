"""Keeps the latest samples, and once a second prepares them for the search for a rate."""

from enum import IntEnum

from amaranth import Module, Mux, Signal, Value, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.dsp.rates import (
    CLIPPED_WAVE_BITS,
    DEAD_RED_OCTAVES,
    LEVEL_SHIFT,
    POINT_SHIFT,
    POINTS,
    RATE_FRACTION_BITS,
    RIPPLE_SHIFT,
    WAVE_BITS,
    WindowPlan,
    WindowSummary,
    window_layout,
)
from pulsegate.gateware.dsp.ram import add_ram
from pulsegate.gateware.rates.sweeps import (
    Flow,
    detrended,
    registered,
    scaled,
    smoothed_slope,
    summed,
)
from pulsegate.gateware.streams import words

POINT = data.StructLayout({"wave": signed(WAVE_BITS), "clipped": signed(CLIPPED_WAVE_BITS)})
# Enough for the last sample of a sweep to pass every stage, and for what is derived to settle.
_DRAIN_CYCLES = 12


class _Sweep(IntEnum):
    """The passes over a window, in order.

    Three go over each channel's samples: ``FIT`` finds the trend, ``SIZE`` the mean absolute
    residual, and ``SCALE`` normalises, sums products and makes the points. Two go over the points:
    ``CENTRE`` finds their mean after clipping, and ``SEND`` gives them out.
    """

    FIT = 0
    SIZE = 1
    SCALE = 2
    CENTRE = 3
    SEND = 4


class Window(wiring.Component):
    """Buffer the latest samples, and once a second prepare 256 points and their statistics.

    Both channels are detrended and normalised, and their mean squares and mean product are taken.
    The points are the smoothed slope of ``value``, which suppresses breathing and drift. They come
    twice: ``wave`` as they are, and ``clipped`` at their mean absolute value and centred on 0, so
    that no single beat or step artefact outweighs the others. All that takes ``3 * samples`` cycles
    a channel, and 620 more.

    Members
    -------
    i
        ``value``, ``status`` and ``red``. Held back until ``summary`` has been taken.
    points
        A window's points, one a cycle. They are 0 if a sample was absent.
    summary
        A :class:`WindowSummary`, after the points.
    uses_red
        While low, a window has one channel. So it has if ``red`` is flat, or varies by under a
        32nd of what ``value`` does, as from a dead LED. From a 16th up, ``red`` counts.
    """

    def __init__(self, plan: WindowPlan, *, has_red: bool) -> None:
        self._plan, self._has_red = plan, has_red
        super().__init__(
            {
                "i": In(words(window_layout(plan.bits))),
                "points": Out(stream.Signature(POINT, always_ready=True)),
                "summary": Out(words(WindowSummary.layout())),
                "uses_red": In(1, init=1),
            }
        )
        self._sweep, self._is_red = Signal(range(len(_Sweep))), Signal()
        self._index, self._reading = Signal(plan.shift), Signal()
        # High for a cycle before and after each sweep.
        self._begin, self._end = Signal(), Signal()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        plan, out, begin = self._plan, self.summary.payload, self._begin
        self._sequence_sweeps(m)
        fitting = self._sweep == _Sweep.FIT
        residual, raw_total = detrended(m, self._ring(m), plan.shift, fitting=fitting, begin=begin)
        total = self._sum(m, _Sweep.SIZE, Flow(abs(residual.value), residual.valid), plan.shift)

        # One shifter serves the samples and then their slopes.
        on_points = self._sweep >= _Sweep.CENTRE
        write, stored = add_ram(m, "slopes", signed(WAVE_BITS + 2), self._index[:POINT_SHIFT])
        was_reading, mean_size = Signal(), Signal(plan.bits + 1)
        m.d.sync += was_reading.eq(self._reading)
        unscaled = Flow(
            Mux(on_points, stored, residual.value), Mux(on_points, was_reading, residual.valid)
        )
        wave, shift = scaled(m, unscaled, mean_size)
        self._multiply(m, wave)

        shaping = (self._sweep == _Sweep.SCALE) & ~self._is_red
        slope = smoothed_slope(m, Flow(wave.value, wave.valid & shaping), plan.shift, begin)
        m.d.comb += [write.data.eq(slope.value), write.en.eq(slope.valid)]
        with m.If(slope.valid):
            m.d.sync += write.addr.eq(write.addr + 1)
        size = registered(m, abs(slope.value), slope.valid)
        slope_total = self._sum(m, _Sweep.SCALE, size, POINT_SHIFT)
        m.d.comb += mean_size.eq(Mux(on_points, slope_total >> POINT_SHIFT, total >> plan.shift))
        quietest = self._quietest_quarter(m, size)
        ripple = raw_total >> RIPPLE_SHIFT if plan.is_envelope else 0
        varies = total >= plan.flat_total
        m.d.sync += [
            out.usable.eq(varies & (total >= ripple)),
            out.level.eq(slope_total << (LEVEL_SHIFT - POINT_SHIFT) >> shift),
            out.is_burst_free.eq(quietest >= slope_total >> 3),
            out.is_stationary.eq(quietest >= (slope_total >> 3) + (slope_total >> 4)),
        ]
        with m.If(shaping):
            m.d.sync += out.shift.eq(shift)
        if self._has_red:
            self._judge_red(m, varies, shift)
        self._send_points(m, wave)
        return m

    def _sequence_sweeps(self, m: Module) -> None:
        """Collect samples for a second, then run each sweep in turn and offer the summary."""
        plan, sweep, index, out = self._plan, self._sweep, self._index, self.summary.payload
        phase = Signal(range(plan.second))
        later = phase + (1 << RATE_FRACTION_BITS)
        wait = Signal(range(_DRAIN_CYCLES + 1))
        with m.FSM():
            with m.State("collect"):
                m.d.comb += self.i.ready.eq(1)
                with m.If(self.i.valid & (later >= plan.second)):
                    m.d.sync += [phase.eq(later - plan.second), out.time_ms.eq(out.time_ms + 1000)]
                    m.d.sync += [sweep.eq(_Sweep.FIT), self._is_red.eq(self._has_red)]
                    m.next = "begin"
                with m.Elif(self.i.valid):
                    m.d.sync += phase.eq(later)
            with m.State("begin"):
                m.d.comb += self._begin.eq(1)
                m.d.sync += [index.eq(0), wait.eq(_DRAIN_CYCLES)]
                m.next = "read"
            with m.State("read"):
                m.d.comb += self._reading.eq(1)
                m.d.sync += index.eq(index + 1)
                with m.If(index == Mux(sweep >= _Sweep.CENTRE, POINTS - 1, plan.samples - 1)):
                    m.next = "drain"
            with m.State("drain"):
                m.d.sync += wait.eq(wait - 1)
                with m.If(wait == 0):
                    m.d.comb += self._end.eq(1)
                    m.next = "begin"
                    with m.If(sweep == _Sweep.SEND):
                        m.next = "report"
                    with m.Elif((sweep == _Sweep.SCALE) & self._is_red):
                        m.d.sync += [sweep.eq(_Sweep.FIT), self._is_red.eq(0)]
                    with m.Else():
                        m.d.sync += sweep.eq(sweep + 1)
            with m.State("report"):
                m.d.comb += self.summary.valid.eq(1)
                with m.If(self.summary.ready):
                    m.next = "collect"

    def _ring(self, m: Module) -> Flow:
        """Store each sample that is taken; return the channel that is swept, oldest first."""
        i, plan = self.i, self._plan
        taken = i.valid & i.ready
        head, address = Signal(plan.shift), Signal(plan.shift)
        present = Signal(range(plan.samples + 1))
        is_whole = present[-1]
        m.d.comb += address.eq(head + self._index)
        with m.If(taken):
            m.d.sync += head.eq(head + 1)
            m.d.sync += present.eq(Mux(i.payload.status == 0, present + ~is_whole, 0))
        stored = {}
        for name in ("value", "red") if self._has_red else ("value",):
            write, stored[name] = add_ram(m, f"{name}_ring", signed(plan.bits), address)
            m.d.comb += [write.addr.eq(head), write.data.eq(i.payload[name]), write.en.eq(taken)]
        word = Mux(self._is_red, stored.get("red", 0), stored["value"])
        was_reading = Signal()
        m.d.sync += was_reading.eq(self._reading & (self._sweep < _Sweep.CENTRE))
        return registered(m, Mux(is_whole, word, 0), was_reading, plan.bits)

    def _judge_red(self, m: Module, varies: Value, shift: Signal) -> None:
        """Drive ``has_red``. ``varies`` and ``shift`` are of the channel that is being swept."""
        out = self.summary.payload
        is_lit, red_shift = Signal(), Signal.like(shift)
        with m.If(self._is_red):
            m.d.sync += [is_lit.eq(varies & self.uses_red), red_shift.eq(shift)]
        m.d.sync += out.has_red.eq(is_lit & (out.shift < red_shift + DEAD_RED_OCTAVES))

    def _sum(self, m: Module, sweep: _Sweep, flow: Flow, growth_bits: int) -> Signal:
        """The sum over the latest sweep of one kind."""
        during = self._sweep == sweep
        return summed(m, Flow(flow.value, flow.valid & during), growth_bits, self._begin & during)

    def _multiply(self, m: Module, wave: Flow) -> None:
        """Drive the summary's mean squares and mean product, from the normalised ``wave``."""
        shift, out = self._plan.shift, self.summary.payload

        def mean_product(other: Value) -> Value:
            product = registered(m, wave.value * other, wave.valid)
            return self._sum(m, _Sweep.SCALE, product, shift) >> shift

        m.d.comb += out.value_square.eq(mean_product(wave.value))
        if not self._has_red:
            return
        place, next_place = Signal(shift), Signal(shift)
        m.d.comb += next_place.eq(Mux(self._begin, 0, place + wave.valid))
        m.d.sync += place.eq(next_place)
        write, red = add_ram(m, "scaled_red", signed(WAVE_BITS), next_place)
        m.d.comb += [write.addr.eq(place), write.data.eq(wave.value)]
        m.d.comb += write.en.eq(wave.valid & self._is_red)
        m.d.comb += out.product.eq(mean_product(red))
        with m.If(self._end & self._is_red):
            m.d.sync += out.red_square.eq(out.value_square)

    def _quietest_quarter(self, m: Module, size: Flow) -> Value:
        """Return the smallest sum of ``size`` over any of the window's four quarters."""
        count, quarter_ended = Signal(POINT_SHIFT - 2), Signal()
        quarter = Signal(len(size.value) + len(count))
        quietest = Signal.like(quarter)
        m.d.sync += quarter_ended.eq(size.valid & count.all())
        with m.If(size.valid):
            m.d.sync += [count.eq(count + 1), quarter.eq(Mux(count == 0, 0, quarter) + size.value)]
        with m.If(self._sweep == _Sweep.FIT):
            m.d.sync += quietest.eq(-1)
        with m.Elif(quarter_ended & (quarter < quietest)):
            m.d.sync += quietest.eq(quarter)
        return quietest

    def _send_points(self, m: Module, wave: Flow) -> None:
        level, point = self.summary.payload.level, self.points.payload
        limited = Mux(wave.value > level, level, Mux(wave.value < -level, -level, wave.value))
        clipped = registered(m, limited, wave.valid, CLIPPED_WAVE_BITS - 1)
        mean = self._sum(m, _Sweep.CENTRE, clipped, POINT_SHIFT) >> POINT_SHIFT
        m.d.sync += point.wave.eq(wave.value)
        m.d.comb += [
            point.clipped.eq(clipped.value - mean),
            self.points.valid.eq(clipped.valid & (self._sweep == _Sweep.SEND)),
            self.summary.payload.skew.eq(mean),
        ]
