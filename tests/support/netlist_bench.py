# amaranth: UnusedElaboratable=no
"""Synthesizes an export's Verilog as its user would, and plays the netlist's AXI ports."""

import numpy as np
from amaranth import Cat, Module, Signal
from amaranth.back import rtlil
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from pulsegate.export.core import SENSOR_PREFIX
from pulsegate.export.vectors import packed, transfers
from pulsegate.export.verilog import verilog
from pulsegate.sim.build import compile_core
from pulsegate.sim.netlist import Socket, socket_members
from pulsegate.sim.simulation import Simulation
from pulsegate.toolchain.gates import lower
from pulsegate.toolchain.memories import check_memories
from pulsegate.toolchain.synthesis import read_netlist, synthesize
from pulsegate.toolchain.verilog import with_an_initial_for_each_word

STALL = 0.25
STEP_CYCLES = 10_000
PATIENCE_CYCLES = 400_000


def words_of(bits):
    return stream.Signature(data.StructLayout({f"w{n}": 32 for n in range(-(-bits // 32))}))


def joined(parts):
    return sum(part << 32 * n for n, part in enumerate(parts))


class AxiBench(wiring.Component):
    """A stream of `{tlast, tdata}` for each AXI4-Stream, and one of register writes."""

    def __init__(self, gates, streams):
        self._streams = streams
        members = {
            prefix: (In if each.is_input else Out)(words_of(each.data_bits + 1))
            for prefix, each in streams.items()
        }
        members |= {"writes": In(words_of(64)), "aresetn": In(1), "is_running": Out(1)}
        super().__init__(members | socket_members(gates))
        self._socket = Socket(self, gates)

    def elaborate(self, platform):
        m = Module()
        pins = self._socket.inputs | self._socket.outputs
        m.d.comb += pins["aresetn"].eq(self.aresetn)
        for prefix, each in self._streams.items():
            port = getattr(self, prefix)
            valid, ready = pins[f"{prefix}_tvalid"], pins[f"{prefix}_tready"]
            word = Cat(pins[f"{prefix}_tdata"], pins[f"{prefix}_tlast"])
            if each.is_input:
                m.d.comb += [word.eq(port.payload), valid.eq(port.valid), port.ready.eq(ready)]
            else:
                m.d.comb += [port.payload.eq(word), port.valid.eq(valid), ready.eq(port.ready)]
        # Without a register, the bench would have no clock.
        m.d.sync += self.is_running.eq(self.aresetn)
        if "s_axi_awvalid" in pins:
            taken = Signal(2)
            m.d.sync += taken.eq(0)
            bus = {name.removeprefix("s_axi_"): pin for name, pin in pins.items()}
            m.d.comb += [
                Cat(bus["wdata"], bus["awaddr"]).eq(self.writes.payload),
                Cat(bus["awvalid"], bus["wvalid"]).eq(self.writes.valid.replicate(2) & ~taken),
                Cat(bus["wstrb"], bus["bready"]).eq(-1),
                self.writes.ready.eq(bus["bvalid"]),
            ]
            with m.If(self.writes.valid & ~bus["bvalid"]):
                m.d.sync += taken.eq(taken | Cat(bus["awready"], bus["wready"]))
        return m


class ExportedNetlist:
    def __init__(self, design, family, folder):
        self.design, self.family = design, family
        text = verilog(design, design.top, design.name, "")
        (folder / "core.v").write_text(with_an_initial_for_each_word(text))
        synthesize(family, "core.v", folder, design.name)
        self.cells = read_netlist(folder, design.name)

    def check_memories(self):
        return check_memories(rtlil.convert(self.design.top, emit_src=False), self.cells)

    def play(self, stimulus, max_words):
        """The words of each output, until the core rests or has given `max_words` in all."""
        design, sensor = self.design, self.design.core.sensor
        streams = {each.prefix: each for each in design.top.streams}
        top, wrapper = design.name, ""
        if sensor:
            model = sensor.wrapped(design.values)
            streams |= {SENSOR_PREFIX + each.prefix: each for each in model.streams}
            top, wrapper = "bench", _with_its_sensor(design, model)
        gates = lower(self.family, {design.name: self.cells}, "aclk", wrapper, top)
        bench = Simulation(compile_core(AxiBench(gates, streams)), stall=STALL)
        bench.load_netlist(gates)
        bench.run_for(4)
        bench.set_controls({"aresetn": 1})

        inputs = {each.member: prefix for prefix, each in streams.items() if each.is_input}
        came = {each.prefix: [] for each in design.top.outputs}
        for name, rows in stimulus.items():
            if port := inputs.get(name):
                words, bits = transfers(streams[port], rows), streams[port].data_bits + 1
            else:
                register, port, bits = design.registers[name], "writes", 64
                words = [register.offset << 32 | word for word in packed(register.fields, rows)]
            split = np.array([[w >> low & 0xFFFFFFFF for low in range(0, bits, 32)] for w in words])
            bench.feed(split, port)
            quiet_cycles = 0
            # A broken core may stop taking words, or never stop giving them.
            while quiet_cycles < PATIENCE_CYCLES and sum(map(len, came.values())) < max_words:
                left = bench.waiting(port)
                received = bench.run_for(STEP_CYCLES)
                for prefix, got in received.items():
                    came[prefix] += map(joined, got.tolist())
                has_moved = bench.waiting(port) != left or any(map(len, received.values()))
                quiet_cycles = 0 if has_moved else quiet_cycles + STEP_CYCLES
        return came


def _with_its_sensor(design, model):
    """Verilog in which the core's pins meet the model's, as in the export's own testbench."""
    wires, ports, body = design.core.sensor.wires, ["input aclk", "input aresetn"], []
    for module, top, prefix in [(design.name, design.top, ""), ("sensor", model, SENSOR_PREFIX)]:
        names = [name for name in top.signature.members if name not in ("aclk", "aresetn")]
        for name in names:
            net = f"[{len(getattr(top, name)) - 1}:0] {prefix}{name}"
            if prefix + name in wires:
                body.insert(0, f"wire {net};")
            else:
                ports.append(
                    f"{'input' if top.signature.members[name].flow == In else 'output'} {net}"
                )
        pins = "".join(f", .{name}({prefix}{name})" for name in names)
        body.append(f"{module} the_{module} (.aclk(aclk), .aresetn(aresetn){pins});")
    body += [f"assign {net} = {value};" for net, value in wires.items()]
    bench = "\n".join([f"module bench({', '.join(ports)});", *body, "endmodule\n"])
    return verilog(design, model, "sensor", "") + bench
