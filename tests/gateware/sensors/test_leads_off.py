import pytest
from support.streams import simulate

from pulsegate.gateware.sensors.leads_off import LeadsOff


@pytest.mark.parametrize("pins", [1, 2])
def test_a_pin_that_flickers_with_the_mains_reads_as_off_throughout(pins):
    core = LeadsOff()

    async def testbench(ctx):
        ctx.set(core.tick, 1)
        seen = []
        for ms in range(600):
            ctx.set(core.pins, pins * (100 <= ms <= 200 and ms % 20 == 0))
            seen.append((await ctx.tick().sample(core.off))[-1])
        return seen

    off = [ms for ms, is_off in enumerate(simulate(core, testbench)) if is_off]
    assert off == list(range(103, 203 + 256))
