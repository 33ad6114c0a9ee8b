from dataclasses import dataclass

import numpy as np
import pytest
from support.programs import Answer, Knobs, Narrow, Pair, bits, pairs, run_as_python
from support.streams import exchange, simulate

from pulsegate.design.language.arithmetic import clamp
from pulsegate.design.language.program import Program
from pulsegate.design.language.rom.assembler import assemble
from pulsegate.design.streams.payloads import Payload
from pulsegate.gateware.sequencer.core import Sequencer
from pulsegate.model.sequencer import Sequencer as Twin


@dataclass
class Dials(Payload):
    divisor: int = bits(4)


class First(Program):
    """Sends twice a step, values that overflow their fields."""

    def __init__(self):
        super().__init__()
        self.i, self.controls, self.o = Pair(), Knobs(), Narrow()
        self.total, self.last = 5, [0]

    def step(self):
        self._count(clamp(self.i.a, -100, self.controls.limit))
        self.o.unsigned = self.total
        self.send(self.o)
        self.o.signed = self.i.b + self.last[0]
        self.send(self.o)

    def _count(self, value):
        self.total += value
        self.last[0] = value


class Second(Program):
    """Uses the first one's names for other things."""

    def __init__(self):
        super().__init__()
        self.i, self.controls, self.o = Narrow(), Dials(), Answer()
        self.total, self.last = 900, [0]

    def step(self):
        self._count(self.i.unsigned)
        self.o.value = 1000 * self.total + clamp(self.i.signed, -9, 9) + self.last[0]
        self.send(self.o)

    def _count(self, value):
        self.last[0] = self.total
        self.total //= self.controls.divisor
        self.total += value


@dataclass
class WideKnobs(Payload):
    limit: int = bits(9)


class Rival(Second):
    def __init__(self):
        super().__init__()
        self.controls = WideKnobs()

    def _count(self, value):
        pass


def test_joined_programs_do_what_they_do_in_a_row():
    core, rows = Sequencer(First, Second), pairs(12)

    async def testbench(ctx):
        ctx.set(core.limit, 41)
        ctx.set(core.divisor, 3)
        return await exchange(ctx, core, rows, stalls=(0.3, 0.5), quiet_cycles=500)

    between = run_as_python(First(), Knobs(41), rows)["o"]
    np.testing.assert_equal(simulate(core, testbench), run_as_python(Second(), Dials(3), between))


class Third(Program):
    """Its output has a field of the same name as the word that it takes."""

    def __init__(self):
        self.i, self.o = Answer(), Answer()

    def step(self):
        self.o.value = self.i.value + 1
        self.send(self.o)


def test_a_chain_may_be_longer_than_two():
    rows, controls = pairs(4), [Knobs(41), Dials(3)]
    two = Twin(First, Second, controls=controls).process(rows)[:, 1:]
    core = Sequencer(First, Second, Third)

    async def testbench(ctx):
        ctx.set(core.limit, 41)
        ctx.set(core.divisor, 3)
        return await exchange(ctx, core, rows, quiet_cycles=500)

    np.testing.assert_equal(simulate(core, testbench)["o"], two + 1)


@pytest.mark.parametrize("engine", [assemble, Twin])
@pytest.mark.parametrize(("second", "blamed"), [(First, "fields differ"), (Rival, "port limit")])
def test_refuses_programs_that_do_not_fit_together(second, blamed, engine):
    with pytest.raises(SyntaxError, match=blamed):
        engine(First, second)
