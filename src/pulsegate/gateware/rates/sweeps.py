"""Pipeline stages for a *sweep*: one pass over a window's samples, at a sample a cycle."""

from typing import NamedTuple

from amaranth import Cat, Module, Mux, Signal, Value, signed

from pulsegate.design.dsp.rates import LEVEL_SHIFT, POINT_SHIFT, SHIFT_BITS, WAVE_BITS


class Flow(NamedTuple):
    """A stream with no back-pressure: a ``value`` in each cycle in which ``valid`` is high."""

    value: Value
    valid: Value


def registered(m: Module, value: Value, valid: Value, bits: int | None = None) -> Flow:
    """Delay a value and its valid flag by a cycle. ``bits`` cuts it to that signed width."""
    flow = Flow(Signal(signed(bits) if bits else value.shape(), reset_less=True), Signal())
    m.d.sync += [flow.value.eq(value), flow.valid.eq(valid)]
    return flow


def summed(m: Module, flow: Flow, growth_bits: int, clear: Value) -> Signal:
    """Return the running sum of ``flow`` since ``clear``, with ``growth_bits`` of headroom."""
    total = Signal(signed(len(flow.value) + growth_bits + (not flow.value.shape().signed)))
    with m.If(clear):
        m.d.sync += total.eq(0)
    with m.Elif(flow.valid):
        m.d.sync += total.eq(total + flow.value)
    return total


def detrended(
    m: Module, flow: Flow, shift: int, *, fitting: Value, begin: Value
) -> tuple[Flow, Value]:
    """Fit a least-squares line to ``2**shift`` samples in one sweep; subtract it in later ones.

    ``fitting`` is high during the first sweep. ``begin`` pulses before each sweep, at least three
    cycles after the last sample of the fit. Returns the residuals and the samples' sum.
    """
    bits, last = len(flow.value), (1 << shift) - 1
    fitted = flow.valid & fitting
    total = summed(m, Flow(flow.value, fitted), shift, begin & fitting)
    # Summing the running sum weights each sample by its age, with no multiplier.
    aged = summed(m, Flow(total, fitted), shift - 1, begin & fitting)
    moment, slope = Signal(signed(bits + 2 * shift)), Signal(signed(bits + 2))
    m.d.sync += moment.eq((total << shift) - total - (aged << 1))
    m.d.sync += slope.eq((moment + (moment << 1)) >> (2 * shift - 1))
    line = Signal(signed(bits + last.bit_length() + 1))
    with m.If(begin):
        m.d.sync += line.eq(total - (((slope << shift) - slope) >> 1))
    with m.Elif(flow.valid):
        m.d.sync += line.eq(line + slope)
    return registered(m, flow.value - (line >> shift), flow.valid, bits + 2), total


def scaled(m: Module, flow: Flow, mean_size: Value) -> tuple[Flow, Value]:
    """Normalise ``flow`` by a power of two, and saturate it to ``WAVE_BITS``.

    The gain brings ``mean_size``, the mean absolute value, to between 1 and 2 times
    ``2**LEVEL_SHIFT``. Also returns the shift, which is ``floor(log2(mean_size))``.
    """
    shift = Signal(SHIFT_BITS)
    m.d.sync += shift.eq(0)
    for place in range(1, len(mean_size)):
        with m.If(mean_size[place]):
            m.d.sync += shift.eq(place)
    wide = registered(m, flow.value << LEVEL_SHIFT >> shift, flow.valid)
    sign, top = wide.value[-1], wide.value[WAVE_BITS - 1 :]
    limit = Cat((~sign).replicate(WAVE_BITS - 1), sign)
    clipped = Mux(top.all() | ~top.any(), wide.value, limit)
    return registered(m, clipped, wide.valid, WAVE_BITS), shift


def smoothed_slope(m: Module, flow: Flow, shift: int, begin: Value) -> Flow:
    """Average ``2**shift`` samples down to 256 points, and return their smoothed difference.

    That is ``y[n] = x[n] - x[n-1] + y[n-1] / 2``, from ``y[0] = 0`` after ``begin``.
    """
    merged = shift - POINT_SHIFT
    count, block = Signal(merged), Signal(signed(WAVE_BITS + merged))
    grown = block + flow.value
    with m.If(flow.valid):
        m.d.sync += [count.eq(count + 1), block.eq(Mux(count.all(), 0, grown))]
    point = registered(m, grown >> merged, flow.valid & count.all(), WAVE_BITS)

    previous, has_previous = Signal.like(point.value), Signal()
    slope = Flow(Signal(signed(WAVE_BITS + 2)), Signal())
    m.d.sync += slope.valid.eq(point.valid)
    with m.If(begin):
        m.d.sync += has_previous.eq(0)
    with m.Elif(point.valid):
        m.d.sync += [previous.eq(point.value), has_previous.eq(1)]
        m.d.sync += slope.value.eq(
            Mux(has_previous, point.value - previous + (slope.value >> 1), 0)
        )
    return slope
