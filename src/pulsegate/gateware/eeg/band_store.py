"""The RAM layout of the band-power core's DFT sums, and its small tables.

A channel has 128 slots, each with one bin's cosine and sine sums. The middle segment has the upper
64. The first and the last segment never overlap in time, and so share the lower 64. The exception
is the lowest bins, which are kept for both until the window's drift is known.
"""

from collections.abc import Sequence

from amaranth import Cat, Module, Mux, Shape, Signal, Value, signed
from amaranth.lib import data
from amaranth.lib.memory import Memory, WritePort

from pulsegate.design.eeg.spectrum import BINS, DRIFT_BINS, SUM_BITS

BIN_BITS = (BINS + DRIFT_BINS - 1).bit_length()
SLOT_BITS = BIN_BITS + 1
SUMS = data.StructLayout({"cosine": signed(SUM_BITS), "sine": signed(SUM_BITS)})


def slot(number: Value, *, is_middle: Value, is_last: Value) -> Value:
    """The slot of bin ``number`` in the first segment, unless a flag names another."""
    spare = (1 << BIN_BITS) - DRIFT_BINS
    return Cat(Mux(is_last & (number < DRIFT_BINS), number | spare, number), is_middle)


def add_table(m: Module, name: str, shape: Shape, address: Value) -> tuple[WritePort, Value]:
    """A small RAM. Return its write port, and the word that is at ``address`` now.

    It does not ask for a RAM in LUTs: Yosys would refuse the design for iCE40, which has none.
    """
    m.submodules[name] = ram = Memory(shape=shape, depth=1 << len(address), init=[])
    read, write = ram.read_port(domain="comb"), ram.write_port()
    m.d.comb += [read.addr.eq(address), write.addr.eq(address)]
    return write, read.data


def look_up(m: Module, name: str, values: Sequence[int], index: Value) -> Value:
    """A ROM in LUTs."""
    m.submodules[name] = rom = Memory(
        shape=range(max(values) + 1), depth=len(values), init=values, attrs={"rom_style": "logic"}
    )
    read, word = rom.read_port(domain="comb"), Signal(range(max(values) + 1), name=f"{name}_word")
    m.d.comb += [read.addr.eq(index), word.eq(read.data)]
    return word
