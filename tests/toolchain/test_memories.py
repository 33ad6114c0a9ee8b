# amaranth: UnusedElaboratable=no
import numpy as np
import pytest
from amaranth import Module, Signal
from amaranth.back import rtlil
from amaranth.lib.memory import Memory

from pulsegate.errors import ToolError
from pulsegate.gateware.dsp.rom import Rom
from pulsegate.toolchain.memories import check_memories
from pulsegate.toolchain.ram_cells import is_ram
from pulsegate.toolchain.synthesis import FLOWS, read_netlist, synthesize

pytestmark = pytest.mark.slow

# Bits × words. Yosys 0.71 loses bits of each of these on iCE40, unless it is a `Rom`.
AWKWARD = [(16, 3549), (12, 256), (18, 1024), (8, 255), (2, 1026)]


def random_words(bits, depth):
    return [*np.random.default_rng(bits).integers(0, 1 << bits, depth - 1), (1 << bits) - 1]


def add_rom(m, name, bits, depth, address):
    return Rom(m, name, bits, random_words(bits, depth)).read(address)


def add_plain(m, name, bits, depth, address, is_written=False):
    m.submodules[name] = memory = Memory(
        shape=bits, depth=depth, init=list(map(int, random_words(bits, depth)))
    )
    port = memory.read_port()
    m.d.comb += port.addr.eq(address)
    if is_written:
        write = memory.write_port()
        m.d.sync += [write.addr.eq(address), write.data.eq(port.data + 1), write.en.eq(~write.en)]
    return port.data


def add_ram(*arguments):
    return add_plain(*arguments, is_written=True)


def synthesized(folder, family, memories):
    m, address = Module(), Signal(12)
    words = [Signal(bits, name=f"word{n}") for n, (_, bits, _) in enumerate(memories)]
    for word, (add, bits, depth) in zip(words, memories, strict=True):
        m.d.comb += word.eq(add(m, f"of_{word.name}", bits, depth, address))
    design = rtlil.convert(m, ports=[address, *words], emit_src=False)
    (folder / "top.il").write_text(design)
    synthesize(family, "top.il", folder)
    return design, read_netlist(folder)


def test_a_rom_of_any_shape_is_whole_on_ice40(tmp_path):
    design, netlist = synthesized(tmp_path, "ice40", [(add_rom, *each) for each in AWKWARD])
    assert check_memories(design, netlist).memories == len(AWKWARD)


@pytest.mark.parametrize("shape", AWKWARD[:2])
def test_a_plain_memory_is_refused_if_yosys_loses_bits_of_it(tmp_path, shape):
    design, netlist = synthesized(tmp_path, "ice40", [(add_plain, *shape)])
    values = (v for cell in netlist["cells"].values() for v in initial_values(cell).values())
    if sum(v.count("1") for v in values) == sum(w.bit_count() for w in random_words(*shape)):
        pytest.skip("this Yosys keeps every bit")
    with pytest.raises(ToolError, match="Yosys changed what the memory of_word0 holds"):
        check_memories(design, netlist)


def initial_values(cell):
    parameters = cell["parameters"] if is_ram(cell["type"]) else {}
    return {name: value for name, value in parameters.items() if name.startswith("INIT")}


@pytest.mark.parametrize("family", FLOWS)
def test_a_changed_bit_and_an_emptied_cell_are_found_in_every_kind_of_ram(tmp_path, family):
    memories = [(add_rom, 16, 3549), (add_ram, 32, 512), (add_ram, 16, 64), (add_ram, 16, 32)]
    design, netlist = synthesized(tmp_path, family, memories)
    assert check_memories(design, netlist).memories == len(memories)
    kinds = {cell["type"]: cell for cell in netlist["cells"].values() if is_ram(cell["type"])}
    assert len(kinds) >= {"ice40": 1, "ecp5": 2, "xc7": 3}[family]
    for cell in kinds.values():
        whole, contents = cell["parameters"], initial_values(cell)
        name = next(name for name, value in contents.items() if "1" in value)
        emptied = {name: "0" * len(value) for name, value in contents.items()}
        for change in ({name: contents[name].replace("1", "0", 1)}, emptied):
            cell["parameters"] = whole | change
            with pytest.raises(ToolError, match="Yosys changed"):
                check_memories(design, netlist)
        cell["parameters"] = whole
