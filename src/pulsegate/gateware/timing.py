"""Clock-enable dividers, and synchronisers for asynchronous pins."""

from amaranth import Module, Signal, Value
from amaranth.lib.cdc import FFSynchronizer


def every(m: Module, count: int, of: Value | int = 1) -> Value:
    """Return a strobe that is high in every ``count``-th cycle in which ``of`` is high."""
    if count < 1:
        raise ValueError(f"count must be at least 1, not {count}")
    # Counting down through zero makes the sign bit the answer, with no comparator.
    left = Signal(range(-1, max(count - 1, 1)), init=count - 2)
    due = left[-1] & of
    with m.If(due):
        m.d.sync += left.eq(count - 2)
    with m.Elif(of):
        m.d.sync += left.eq(left - 1)
    return due


def synchronised(m: Module, pin: Value, *, idle: int = 0) -> Value:
    """Return ``pin`` through a two-flip-flop synchroniser, which starts at ``idle``."""
    safe = Signal(len(pin), init=idle)
    m.submodules += FFSynchronizer(pin, safe, init=idle)
    return safe
