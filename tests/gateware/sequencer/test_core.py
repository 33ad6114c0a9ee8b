import numpy as np
import pytest
from support.programs import Everything, Knobs, LookBack, look_back_case, pairs, run_as_python
from support.streams import assert_reset_forgets, exchange, simulate

from pulsegate.design.language.network import Network
from pulsegate.design.language.rom.isa import Op
from pulsegate.gateware.sequencer.core import Sequencer

OUTPUTS = ("o", "narrow")
QUIET_CYCLES = 2000


@pytest.mark.parametrize(
    ("count", "stalls", "has_multiplier"),
    [
        (14, (0.0, 0.0), False),
        (3, (0.6, 0.7), False),
        pytest.param(12, (0.1, 0.1), True, marks=pytest.mark.slow),
    ],
)
def test_every_construct_does_what_it_does_in_python(count, stalls, has_multiplier):
    network = Network({"everything": Everything}, has_multiplier=has_multiplier)
    core, rows = Sequencer(network), pairs(count)
    assert any(each.op == Op.MULTIPLY for each in core.image.code) == has_multiplier

    async def testbench(ctx):
        ctx.set(core.limit, 41)
        return await exchange(
            ctx, core, rows, outputs=OUTPUTS, stalls=stalls, quiet_cycles=QUIET_CYCLES
        )

    np.testing.assert_equal(simulate(core, testbench), run_as_python(Everything(), Knobs(41), rows))


def test_ring_buffers_hold_the_latest_samples():
    core, (rows, ends, taps) = Sequencer(LookBack), look_back_case()

    async def testbench(ctx):
        for samples in zip(*taps, strict=True):
            for buffer, sample in zip((core.wide, core.slim), samples, strict=True):
                ctx.set(buffer.payload, int(sample))
                ctx.set(buffer.valid, 1)
            await ctx.tick()
        ctx.set(core.wide.valid, 0)
        ctx.set(core.slim.valid, 0)
        return await exchange(ctx, core, rows, stalls=(0.3, 0.3))

    expected = run_as_python(LookBack(), Knobs(), rows, ends, taps)
    np.testing.assert_equal(simulate(core, testbench), expected)


@pytest.mark.slow
def test_a_reset_in_the_middle_of_a_step_starts_afresh():
    assert_reset_forgets(
        Sequencer(Everything), pairs(5)[4:], OUTPUTS, (20, 185, 611), quiet_cycles=QUIET_CYCLES
    )
