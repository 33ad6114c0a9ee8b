import pytest
from amaranth import Module, Signal
from support.streams import simulate

from pulsegate.gateware.timing import every


@pytest.mark.parametrize("count", [1, 2, 3, 4, 5, 9, 10])
def test_every_counts_only_the_cycles_it_is_given(count):
    m, odd = Module(), Signal()
    m.d.sync += odd.eq(~odd)
    due = every(m, count, odd)

    async def testbench(ctx):
        return [cycle for cycle in range(6 * count) if (await ctx.tick().sample(due))[-1]]

    assert simulate(m, testbench) == [2 * count - 1, 4 * count - 1, 6 * count - 1]
