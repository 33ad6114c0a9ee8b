"""Measures the distances from a query to several examples at once."""

from collections.abc import Collection

import numpy as np
from amaranth import Array, Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.eeg.neighbours import DISTANCE_BITS, Metric, weights
from pulsegate.gateware.dsp.rom import Rom

_ROM_BITS = 16


class Distances(wiring.Component):
    """Accumulate Canberra or Manhattan distances from a query to ``lanes`` examples in parallel.

    A *pass* takes one feature a cycle, and the lanes' distances then leave one by one. A lane has
    one multiplier, and divides by multiplying with a reciprocal from a table. Manhattan distance
    alone needs neither. Nothing can stall: a pass must last at least ``lanes`` cycles, so that the
    distances of the one before have left.

    Members
    -------
    query, values
        One feature of the query, and of each lane's example.
    usable, first, last
        Whether the feature counts, and whether it starts or ends a pass.
    metric, features
        The model's metric and count of features. They must be steady.
    found, distance
        One distance a cycle, from lane 0, starting 6 cycles after ``last``.
    """

    def __init__(self, *, lanes: int, features: int, metrics: Collection[Metric]) -> None:
        self._lanes, self._divides = lanes, Metric.CANBERRA in metrics
        super().__init__(
            {
                "query": In(8),
                "values": In(data.ArrayLayout(8, lanes)),
                "usable": In(1),
                "first": In(1),
                "last": In(1),
                "metric": In(range(len(Metric))),
                "features": In(range(features + 1)),
                "found": Out(1),
                "distance": Out(DISTANCE_BITS),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        query, usable = _stage(m, self.query), _stage(m, self.usable)
        values = [_stage(m, value) for value in self.values]
        # Bit n is the flag, n + 1 cycles late.
        first, last = Signal(3), Signal(4)
        m.d.sync += [first.eq(Cat(self.first, first)), last.eq(Cat(self.last, last))]

        totals = Array()
        for value, weight in zip(values, self._weights(m, query, values), strict=True):
            difference, size = Signal(signed(9)), Signal(8)
            negative = difference[-1]
            m.d.comb += difference.eq(value - query)
            m.d.comb += size.eq((difference[:8] ^ negative.replicate(8)) + negative)
            term = _stage(m, _stage(m, Mux(usable, size, 0)) * weight)
            total = Signal(DISTANCE_BITS + len(self.features), reset_less=True)
            finished = Signal.like(total)
            m.d.sync += total.eq(Mux(first[-1], 0, total) + term)
            with m.If(last[-1]):
                m.d.sync += finished.eq(total)
            totals.append(finished)

        lane, giving, chosen = Signal(range(self._lanes)), Signal(), Signal()
        with m.If(last[-1]):
            m.d.sync += [giving.eq(1), lane.eq(0)]
        with m.Elif(giving):
            m.d.sync += [giving.eq(lane != self._lanes - 1), lane.eq(lane + 1)]
        total = _stage(m, totals[lane])
        m.d.sync += chosen.eq(giving)

        top_bit = Signal(range(len(self.features)), reset_less=True)
        for number, bit in enumerate(self.features):
            with m.If(bit):
                m.d.sync += top_bit.eq(number)
        m.d.comb += [self.found.eq(chosen), self.distance.eq(total[1:] >> top_bit)]
        return m

    def _weights(self, m: Module, query: Value, values: list[Value]) -> list[Value]:
        """Each lane's weight, a cycle later."""
        if not self._divides:
            return [Const(int(weights(Metric.MANHATTAN)[0]))] * self._lanes
        table = np.concatenate([weights(metric) for metric in Metric]).tolist()
        # The ROM holds whole rows of a block RAM. Only the few least sums weigh more than that.
        tops = {place: top for place, weight in enumerate(table) if (top := weight >> _ROM_BITS)}
        found = []
        # A block RAM has two ports, so two lanes share one.
        for start in range(0, self._lanes, 2):
            rom = Rom(m, f"weights_{start}", _ROM_BITS, table)
            for value in values[start : start + 2]:
                address = Signal(range(len(table)))
                top = Signal(DISTANCE_BITS - _ROM_BITS, reset_less=True)
                m.d.comb += address.eq(Cat(value + query, self.metric))
                low_bits = max(tops).bit_length()
                few = Array(tops.get(place, 0) for place in range(1 << low_bits))
                m.d.sync += top.eq(Mux(address[low_bits:] == 0, few[address[:low_bits]], 0))
                found.append(Cat(rom.read(address), top))
        return found


def _stage(m: Module, value: Value) -> Value:
    """``value``, a cycle later. With no reset, the register can lie inside a DSP block."""
    register = Signal(value.shape(), reset_less=True)
    m.d.sync += register.eq(value)
    return register
