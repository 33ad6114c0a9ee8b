import itertools

import numpy as np
import pytest
from amaranth import Cat, Module
from amaranth.lib import wiring

from pulsegate.design.dsp.float32 import QUIET_NAN
from pulsegate.design.streams.payloads import Field
from pulsegate.gateware.dsp.float_math import FloatAdder, FloatMultiplier
from pulsegate.gateware.streams import words
from pulsegate.sim.build import compile_core
from pulsegate.sim.simulation import Simulation

PAIRS = words([Field("a", 32, False), Field("b", 32, False)])
SMALLEST = np.finfo(np.float32).tiny


class BothUnits(wiring.Component):
    """Shows the sum and the product in each cycle in which a pair goes in."""

    i: wiring.In(PAIRS)
    o: wiring.Out(PAIRS)

    def elaborate(self, platform):
        m = Module()
        units = m.submodules.adder, m.submodules.multiplier = FloatAdder(), FloatMultiplier()
        m.d.comb += [Cat(unit.a, unit.b).eq(self.i.payload) for unit in units]
        m.d.comb += self.o.payload.eq(Cat(unit.result for unit in units))
        m.d.comb += [self.i.ready.eq(1), self.o.valid.eq(self.i.valid)]
        return m


def operands(count=100_000):
    """Every pair of corner cases; then any bits, near sizes, and short fractions that tie."""
    rng = np.random.default_rng(0)
    exponents, fractions = (0, 1, 2, 24, 103, 126, 127, 128, 253, 254, 255), (0, 1, 1 << 22, -1)
    corners = [
        sign << 31 | exponent << 23 | fraction & 0x7FFFFF
        for sign, exponent, fraction in itertools.product((0, 1), exponents, fractions)
    ]
    a, b = rng.integers(0, 1 << 32, (2, count))
    near = (a + (rng.integers(-(1 << 28), 1 << 28, count) >> b % 29)) % (1 << 32) ^ b & 1 << 31
    pairs = np.r_[np.c_[a, b], np.c_[a, near]]
    short = pairs & -1 << rng.integers(0, 24, pairs.shape)
    return np.r_[list(itertools.product(corners, repeat=2)), pairs, short]


@pytest.mark.slow
def test_adds_and_multiplies_as_numpy_does():
    pairs = operands()
    got = Simulation(compile_core(BothUnits())).run(np.r_[pairs, pairs[:5]])["o"]
    with np.errstate(all="ignore"):
        given = pairs.astype(np.uint32).view(np.float32)
        a, b = np.where(abs(given) < SMALLEST, given * 0, given).T
        for results, unit, operation in zip(
            got.T, (FloatAdder, FloatMultiplier), (np.add, np.multiply), strict=True
        ):
            exact = operation(a, b)
            flushes = abs(operation(a, b, dtype=np.float64)) < SMALLEST
            bits = np.where(flushes, exact * 0, exact).view(np.uint32)
            expected = np.where(np.isnan(exact), QUIET_NAN, bits)
            np.testing.assert_array_equal(results[unit.LATENCY_CYCLES :][: len(a)], expected)
