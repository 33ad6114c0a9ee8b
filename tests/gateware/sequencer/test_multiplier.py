"""Products on the DSP blocks that Yosys makes for them."""

import numpy as np
import pytest
from amaranth import Module, Value
from amaranth.back import rtlil
from amaranth.lib import wiring
from support.programs import Answer, Pair, pairs

from pulsegate.design.language.network import Network
from pulsegate.design.language.program import Program
from pulsegate.gateware.sequencer.core import Sequencer
from pulsegate.sim.build import compile_core
from pulsegate.sim.netlist import Socket, socket_members
from pulsegate.sim.simulation import Simulation
from pulsegate.toolchain.gates import lower
from pulsegate.toolchain.synthesis import read_netlist, synthesize


class Products(Program):
    def __init__(self):
        self.i, self.o = Pair(), Answer()

    def step(self):
        self.o.value = self.i.a * (self.i.b >> 8) - (self.i.a >> 9) * self.i.b
        self.send(self.o)


class Bench(wiring.Component):
    def __init__(self, core, gates):
        super().__init__(
            {**core.signature.members, "is_running": wiring.Out(1), **socket_members(gates)}
        )
        self._core, self._socket = core, Socket(self, gates)

    def elaborate(self, platform):
        m, pins = Module(), self._socket.inputs | self._socket.outputs
        for path, member, value in self._core.signature.flatten(self):
            pin = pins["__".join(path)]
            m.d.comb += pin.eq(value) if member.flow == wiring.In else Value.cast(value).eq(pin)
        # Without a register, the bench would have no clock.
        m.d.sync += self.is_running.eq(1)
        return m


@pytest.mark.slow
def test_three_dsp_blocks_of_an_ice40_give_the_products(tmp_path):
    core, rows = Sequencer(Network({"products": Products}, has_multiplier=True)), pairs(200)
    (tmp_path / "top.il").write_text(rtlil.convert(core, emit_src=False))
    synthesize("ice40", "top.il", tmp_path)
    netlist = read_netlist(tmp_path)
    assert [cell["type"] for cell in netlist["cells"].values()].count("SB_MAC16") == 3
    gates = lower("ice40", {"top": netlist}, "clk")
    bench = Simulation(compile_core(Bench(core, gates)))
    bench.load_netlist(gates)
    bench.feed(rows)
    a, b = rows.T
    np.testing.assert_equal(bench.run_for(20_000)["o"][:, 0], a * (b >> 8) - (a >> 9) * b)
