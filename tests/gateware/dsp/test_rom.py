# amaranth: UnusedElaboratable=no
import re
from functools import partial

import numpy as np
import pytest
from amaranth import Module, Signal, signed
from amaranth.back import rtlil
from amaranth.sim import Simulator
from support.export_cases import SMALL_MODEL

from pulsegate.boards.known import find_board
from pulsegate.boards.layout import lay_out
from pulsegate.boards.options import Options
from pulsegate.export.catalogue import CORES
from pulsegate.export.exporting import chosen
from pulsegate.gateware.dsp.rom import Rom
from pulsegate.toolchain.memories import design_memories


@pytest.mark.parametrize("depth", [1, 9, 301])
def test_reads_its_words_also_where_a_bit_never_changes(depth):
    words = (np.random.default_rng(0).integers(-2048, 2048, depth) & ~0x11 | 0x20).tolist()
    m, address = Module(), Signal(range(depth))
    word = Rom(m, "rom", signed(12), words).read(address, domain="comb")
    read = []

    async def bench(ctx):
        for place in range(depth):
            ctx.set(address, place)
            read.append(ctx.get(word))

    simulator = Simulator(m)
    simulator.add_testbench(bench)
    simulator.run()
    assert read == words


def exported(name, **changes):
    """A classifier's large store has no contents, and would only take time."""
    is_classifier = SMALL_MODEL.keys() <= vars(CORES[name].values()).keys()
    return chosen(CORES[name], SMALL_MODEL if is_classifier else changes).top


DESIGNS = {name: partial(exported, name) for name in CORES} | {
    "long low-pass": partial(exported, "low-pass", cutoff_hz=2.5),
    "icebreaker": lambda: lay_out(find_board("icebreaker"), Options(signals=("ppg",))).instrument,
}


@pytest.mark.slow
@pytest.mark.parametrize("name", DESIGNS)
def test_no_memory_with_contents_leaves_a_row_of_a_block_ram_partly_undefined(name):
    exposed = []
    design = rtlil.convert(DESIGNS[name](), emit_src=False)
    in_logic = re.findall(r'rom_style "logic"\n(?: *attribute .*\n)* *memory .* \\(\S+)', design)
    for memory, words in design_memories(design).items():
        if memory.rpartition(".")[2] in in_logic:
            continue
        is_ram = memory.endswith(".ram")
        width = words.shape[1] if is_ram else np.count_nonzero(np.ptp(words, axis=0))
        if words.any() and width * len(words) > 1024 and (width % 16 or len(words) % 8):
            exposed.append(memory)
    assert exposed == []
