"""Delay lines."""

from amaranth import Module, Mux, Signal, Value
from amaranth.lib.memory import Memory

_MAX_IN_REGISTERS = 10


def delayed(m: Module, value: Value, length: int, advance: Value) -> Value:
    """Return ``value`` as it was ``length`` pulses of ``advance`` ago, or 0 until there is one.

    A short line is a shift register, and a longer one a ring buffer in RAM. Pulses must be at least
    two cycles apart.
    """
    if length <= _MAX_IN_REGISTERS:
        for _ in range(length):
            stage = Signal(value.shape())
            with m.If(advance):
                m.d.sync += stage.eq(value)
            value = stage
        return value

    line = Memory(shape=value.shape(), depth=length, init=[])
    m.submodules += line
    write, read = line.write_port(), line.read_port()
    place = Signal(range(length))
    # A reset does not clear block RAM.
    filled = Signal()
    m.d.comb += [write.addr.eq(place), write.data.eq(value), write.en.eq(advance)]
    m.d.comb += [read.addr.eq(place), read.en.eq(~advance)]
    with m.If(advance):
        m.d.sync += place.eq(place + 1)
        with m.If(place == length - 1):
            m.d.sync += [place.eq(0), filled.eq(1)]
    return Mux(filled, read.data, 0)
