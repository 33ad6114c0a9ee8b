"""Any recursive filter that SciPy designs, in floating point."""

import numpy as np
from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out
from numpy.typing import ArrayLike

from pulsegate.design.dsp.float32 import FLOAT_LAYOUT, coefficients
from pulsegate.gateware.dsp.float_math import FloatAdder, FloatMultiplier
from pulsegate.gateware.dsp.rom import Rom
from pulsegate.gateware.streams import words

# The schedule of one section, in cycles. It is in transposed direct form II:
#     y = b0 x + z0,  z0 = (b1 x - a1 y) + z1,  z1 = b2 x - a2 y.
_MULTIPLY, _ADD = FloatMultiplier.LATENCY_CYCLES, FloatAdder.LATENCY_CYCLES
_ADD_Z0 = _MULTIPLY
_HAS_Y = _ADD_Z0 + _ADD
# A product is added to the one of the cycle before.
_B1, _A1, _B2, _A2 = range(_HAS_Y, _HAS_Y + 4)
_ADD_Z1 = _A1 + _MULTIPLY + _ADD
_HAS_Z1 = _A2 + _MULTIPLY + _ADD
_HAS_Z0 = _ADD_Z1 + _ADD


class FloatBiquads(wiring.Component):
    """An IIR filter as a cascade of biquads in IEEE float32, on one adder and one multiplier.

    Takes 23 cycles a section, and two more a sample. It gives the bits of ``scipy.signal.sosfilt``
    on float32 arrays, except that denormals count as zero and that there is only one NaN. As there,
    an infinity or a NaN stays in the state: only a reset clears it.

    Parameters
    ----------
    sections : array of shape (n, 6)
        As SciPy's filter designs give with ``output="sos"``.

    Members
    -------
    i, o
        ``value``: the 32 bits of a float.
    """

    def __init__(self, sections: ArrayLike) -> None:
        self._coefficients = coefficients(sections)
        super().__init__({"i": In(words(FLOAT_LAYOUT)), "o": Out(words(FLOAT_LAYOUT))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        i, o, count = self.i, self.o, len(self._coefficients)
        m.submodules.multiplier = multiplier = FloatMultiplier()
        m.submodules.adder = adder = FloatAdder()
        rows = np.pad(self._coefficients.view(np.uint32), ((0, 0), (0, 3)))
        place = Signal(range(rows.size))
        coefficient = Rom(m, "table", 32, rows.ravel().tolist()).read(place, domain="comb")
        m.submodules.states = states = Memory(shape=32, depth=2 * count, init=[])
        state = states.read_port(domain="comb")
        new_state = states.write_port()

        busy, cycle, section = Signal(), Signal(range(_HAS_Z0 + 1)), Signal(range(count))
        x, y, earlier_product = Signal(32), Signal(32), Signal(32)
        # A reset does not clear a memory.
        has_state = Signal()
        column = Signal(3)
        with m.Switch(cycle):
            for number, when in enumerate((_B1, _B2, _A1, _A2), start=1):
                with m.Case(when):
                    m.d.comb += column.eq(number)

        adds_state = cycle.matches(_ADD_Z0, _ADD_Z1)
        m.d.comb += [
            place.eq(Cat(column, section)),
            multiplier.a.eq(coefficient),
            multiplier.b.eq(Mux(cycle.matches(_A1, _A2), y, x)),
            state.addr.eq(Cat(cycle == _ADD_Z1, section)),
            adder.a.eq(Mux(cycle == _ADD_Z1, adder.result, multiplier.result)),
            adder.b.eq(Mux(adds_state, Mux(has_state, state.data, 0), earlier_product)),
            new_state.addr.eq(Cat(cycle == _HAS_Z1, section)),
            new_state.data.eq(adder.result),
            new_state.en.eq(cycle.matches(_HAS_Z0, _HAS_Z1)),
            i.ready.eq(~busy & ~o.valid),
            o.payload.value.eq(y),
        ]
        m.d.sync += [earlier_product.eq(multiplier.result), cycle.eq(cycle + busy)]
        with m.If(i.valid & i.ready):
            m.d.sync += [x.eq(i.payload.value), busy.eq(1)]
        with m.If(o.ready):
            m.d.sync += o.valid.eq(0)
        with m.If(cycle == _HAS_Y):
            m.d.sync += y.eq(adder.result)
        with m.If(cycle == _HAS_Z0):
            m.d.sync += [cycle.eq(0), x.eq(y), section.eq(section + 1)]
            with m.If(section == count - 1):
                m.d.sync += [section.eq(0), busy.eq(0), has_state.eq(1), o.valid.eq(1)]
        return m
