"""A counter's next value, in the forms that are smallest on an iCE40."""

from amaranth import Cat, Module, Mux, Signal, Value


def plus_one(count: Value) -> Value:
    """Return ``count + 1``, wrapped, from plain gates, as a carry chain wastes a cell or two."""
    return Cat(bit ^ count[:place].all() for place, bit in enumerate(count))


def less_one_or(m: Module, count: Value, counting: Value, loaded: Value) -> Value:
    """``count - 1`` while ``counting``, else ``loaded``.

    With ``counting`` as the adder's operand too, each bit has four inputs and fits one LUT4.
    """
    down = Signal()
    m.d.comb += down.eq(counting)
    return Mux(down, (count + down.replicate(len(count)))[: len(count)], loaded)
