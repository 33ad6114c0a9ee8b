# amaranth: UnusedElaboratable=no
import pytest
from support.streams import simulate

from pulsegate.sim.sensors.xadc import XadcModel

# The settings with which Xilinx's own model converts aux input 6 every 104 cycles at 100 MHz.
INIT = {"INIT_40": 0x0016, "INIT_41": 0x31AF, "INIT_42": 0x0400}


def test_it_converts_as_the_vendors_model_does_and_flags_an_early_read():
    model = XadcModel(clock_hz=100e6, input_hz=1000, init=INIT)
    drp = model.primitive

    async def testbench(ctx):
        ctx.set(model.i.payload.level, 0x4007)
        ctx.set(model.i.valid, 1)
        ends, reads = [], []
        for cycle in range(330):
            ctx.set(drp.den, ctx.get(drp.eoc))
            ctx.set(drp.daddr, ctx.get(drp.channel))
            ends += [cycle] * ctx.get(drp.eoc)
            reads += [(cycle, ctx.get(drp.do))] * ctx.get(drp.drdy)
            await ctx.tick()
        assert ends == [104, 208, 312]
        assert reads == [(cycle + 4, 0x4000) for cycle in ends]
        assert not ctx.get(model.violation)
        ctx.set(drp.den, 1)
        await ctx.tick().repeat(2)
        assert ctx.get(model.violation)

    simulate(model, testbench)


@pytest.mark.parametrize(
    "wrong", [{"INIT_42": 0x0200}, {"INIT_42": 0xFF00}, {"INIT_40": 0x0416}, {"INIT_41": 0x01AF}]
)
def test_settings_out_of_range_or_not_modelled_are_refused(wrong):
    with pytest.raises(ValueError, match=r"ADCCLK|modelled"):
        XadcModel(clock_hz=100e6, input_hz=1000, init=INIT | wrong)
