import pytest
from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out
from support.streams import simulate

from pulsegate.design.streams.payloads import Field
from pulsegate.gateware.axi.stream import AxiWrapper
from pulsegate.gateware.streams import words

WORD = words([Field("last", 1, False), Field("value", 9, False)])


class Adder(wiring.Component):
    i: In(WORD)
    o: Out(WORD)
    offset: In(4, init=5)

    def elaborate(self, platform):
        m = Module()
        wiring.connect(m, wiring.flipped(self.i), wiring.flipped(self.o))
        m.d.comb += self.o.payload.value.eq(self.i.payload.value + self.offset)
        return m


def answers(top, lasts):
    async def testbench(ctx):
        ctx.set(top.aresetn, 1)
        ctx.set(top.m_axis_tready, 1)
        ctx.set(top.s_axis_tvalid, 1)
        # The padding is ignored.
        ctx.set(top.s_axis_tdata, 0xFF00)
        got = []
        for last in lasts:
            ctx.set(top.s_axis_tlast, last)
            await ctx.tick().until(top.s_axis_tready)
            got.append((ctx.get(top.m_axis_tdata), ctx.get(top.m_axis_tlast)))
        return got

    return simulate(top, testbench)


@pytest.mark.parametrize(("constants", "value"), [(None, 0x105), ({"offset": 2}, 0x102)])
def test_a_plain_input_is_a_constant(constants, value):
    top = AxiWrapper(Adder(), constants=constants)
    assert "offset" not in top.signature.members
    assert answers(top, [0, 1]) == [(value, 0), (value, 1)]


@pytest.mark.parametrize(("packet_length", "ends"), [(1, [2, 3, 6, 9]), (2, [3, 9])])
def test_a_block_ends_at_tlast_or_when_it_is_full(packet_length, ends):
    top = AxiWrapper(Adder(), blocks={"i": 3}, packet_length=packet_length)
    got = answers(top, [number == 3 for number in range(10)])
    assert [number for number, (_, last) in enumerate(got) if last] == ends
