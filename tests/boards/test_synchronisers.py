"""Every input pin reaches the logic through two flip-flops in a row, and in no other way."""

import json
from collections import defaultdict

import pytest
from amaranth import Module, Signal
from amaranth.back import rtlil
from support.board_testbench import options_of

from pulsegate.boards.known import find_board
from pulsegate.boards.layout import lay_out
from pulsegate.gateware.timing import synchronised
from pulsegate.toolchain.tools import run_yosys


def unsynchronised(design, inputs, outputs, folder):
    """The names of those ``inputs`` that anything but a chain of two flip-flops reads."""
    m, ports = Module(), [Signal(name=name) for name in inputs]
    m.submodules.design = design
    m.d.comb += [value.eq(port) for value, port in zip(inputs.values(), ports, strict=True)]
    seen = [Signal(name=f"out{n}") for n in range(len(outputs))]
    m.d.comb += [port.eq(value) for value, port in zip(outputs, seen, strict=True)]
    (folder / "top.il").write_text(rtlil.convert(m, ports=ports + seen, emit_src=False))
    run_yosys("read_rtlil top.il; proc; flatten; opt_clean; write_json top.json", folder)
    top = json.loads((folder / "top.json").read_text())["modules"]["top"]
    readers = defaultdict(list)
    for cell in top["cells"].values():
        for port, bits in cell["connections"].items():
            if cell["port_directions"][port] == "input":
                for place, bit in enumerate(bits):
                    is_stage = (cell["type"], port) == ("$dff", "D")
                    readers[bit].append(cell["connections"]["Q"][place] if is_stage else None)

    def is_safe(bit, stages):
        return not stages or (
            len(readers[bit]) == 1
            and is_safe(readers[bit][0], stages - 1)
            and None not in readers[bit]
        )

    return [name for name in inputs if not is_safe(top["ports"][name]["bits"][0], 2)]


def test_the_check_finds_a_pin_with_one_stage_and_one_that_is_also_read_raw(tmp_path):
    m, out = Module(), Signal()
    pins = {name: Signal() for name in ("good", "short", "leaky")}
    stage = Signal(reset_less=True)
    m.d.sync += stage.eq(pins["short"])
    safe = synchronised(m, pins["good"]) ^ synchronised(m, pins["leaky"])
    m.d.sync += out.eq(safe ^ stage ^ pins["leaky"])
    assert unsynchronised(m, pins, [out], tmp_path) == ["short", "leaky"]


@pytest.mark.slow
@pytest.mark.parametrize("sensor", ["max30102", "uart", "mcp3008", "deltasigma"])
def test_every_input_pin_is_synchronised(sensor, tmp_path):
    layout = lay_out(find_board("ulx3s"), options_of(sensor=sensor))
    inputs = {
        connection.name: connection.reads
        for connection, pin in layout.wires
        if connection.reads is not None and pin not in layout.board.pulled_up
    }
    outputs = [connection.drives for connection, _ in layout.wires if connection.drives is not None]
    assert len(inputs) >= 4
    assert unsynchronised(layout.instrument, inputs, outputs, tmp_path) == []
