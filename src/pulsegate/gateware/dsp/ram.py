"""Block RAM with no logic around it."""

from collections.abc import Iterable

from amaranth import Module, Shape, Signal, Value
from amaranth.lib.memory import Memory, WritePort


def add_ram(
    m: Module,
    name: str,
    shape: Shape,
    read_address: Value,
    init: Iterable[int] = (),
    *,
    depth: int | None = None,
) -> tuple[WritePort, Value]:
    """Return the write port, and the word that was at ``read_address`` a cycle ago.

    It has a word for each address, or else ``depth`` words.

    A word that is read while it is written may read as anything. To promise the old word, as a
    clocked read port does, would take three logic cells a bit on iCE40.
    """
    m.submodules[name] = ram = Memory(
        shape=shape, depth=depth or 1 << len(read_address), init=init, attrs={"no_rw_check": 1}
    )
    read, word = ram.read_port(domain="comb"), Signal(shape, reset_less=True, name=f"{name}_word")
    m.d.comb += read.addr.eq(read_address)
    m.d.sync += word.eq(read.data)
    return ram.write_port(), word
