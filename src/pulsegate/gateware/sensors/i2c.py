"""Reads and writes the registers of one I2C device."""

import math

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.gateware.timing import every, synchronised

# Fast mode wants SCL low for 1.3 us (two phases), and SDA changed within 0.9 us (one phase).
_PHASE_S = 0.75e-6
_FALL, _CHANGE, _RISE, _SAMPLE = range(4)
# Fast mode's t_SP: an input must suppress spikes of up to this width.
_SPIKE_NS = 50


def _is_steady(m: Module, lines: Value, clock_hz: float) -> Value:
    """Whether ``lines`` have been as they are for more samples than a spike can cover."""
    spike_samples = int(clock_hz * _SPIKE_NS // 10**9) + 1
    previous = Signal(len(lines), reset_less=True)
    m.d.sync += previous.eq(lines)
    if spike_samples == 1:
        return lines == previous
    # Counting down through zero makes the sign bit the answer, with no comparator.
    left = Signal(range(-1, spike_samples), reset_less=True)
    with m.If(lines != previous):
        m.d.sync += left.eq(spike_samples - 2)
    with m.Elif(~left[-1]):
        m.d.sync += left.eq(left - 1)
    return (lines == previous) & left[-1]


class I2cMaster(wiring.Component):
    """The only master of a bus, at 333 kHz at most, and at eight cycles a bit on a slow clock.

    It stores no byte: what it sends must stay steady until ``done``, and what it reads comes out
    bit by bit. If SDA is low at a START, it clears the bus (nine clocks and a STOP) and fails.
    It ignores spikes of up to 50 ns on either line, and any pulse that only one clock edge sees.

    Parameters
    ----------
    clock_hz : float
        The clock's frequency.
    address : int
        The device's address, of 7 bits.

    Members
    -------
    scl, sda, scl_low, sda_low
        The levels at the pins, which are synchronised here, and 1 to pull each line low.
    start, idle, done
        ``start`` begins a transfer while ``idle``. ``done`` marks the transfer's last cycle.
    register, data, read_bytes
        Read ``read_bytes`` from ``register`` or, if that is 0, write ``data`` to it.
    bit, bit_valid, bit_index, byte_index
        Each bit that is read, and its place. Index 0 is the first, most significant one.
    refused, stuck
        With ``done``: a byte got no acknowledge; a line was not at the level that it should be.
    patience
        A slow pulse. The device may stretch the clock across one of them, but not across two.
    """

    def __init__(self, *, clock_hz: float, address: int) -> None:
        if not 0 <= address < 128:
            raise ValueError(f"address must fit in 7 bits, and {address} does not")
        self._clock_hz = clock_hz
        self._phase_cycles, self._address = math.ceil(clock_hz * _PHASE_S), address
        super().__init__(
            {
                "scl": In(1, init=1),
                "sda": In(1, init=1),
                "scl_low": Out(1),
                "sda_low": Out(1),
                "start": In(1),
                "idle": Out(1),
                "done": Out(1),
                "register": In(8),
                "data": In(8),
                "read_bytes": In(3),
                "bit": Out(1),
                "bit_valid": Out(1),
                "bit_index": Out(4),
                "byte_index": Out(3),
                "refused": Out(1),
                "stuck": Out(1),
                "patience": In(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        # A transfer is a row of symbols, each a level on SDA, with or without a clock pulse.
        level, clocked = Signal(init=1), Signal(init=1)
        ended, gave_up, stray_sda = self._send_symbols(m, level, clocked)
        reading, ninth = Signal(reset_less=True), self.bit_index[3]

        def send(byte: Value) -> Value:
            """Return whether the byte is refused."""
            m.d.comb += level.eq(ninth | byte[::-1].bit_select(self.bit_index[:3], 1))
            count_bits()
            with m.If(ended & ninth & self.bit):
                m.d.sync += self.refused.eq(1)
            return self.bit

        def expect_high(when: Value | int = 1) -> None:
            with m.If(ended & when & ~self.bit):
                m.d.sync += self.stuck.eq(1)

        def count_bits() -> None:
            with m.If(ended):
                m.d.sync += self.bit_index.eq(Mux(ninth, 0, self.bit_index + 1))

        def then(*choices: tuple[Value | int, str], when: Value | int = 1) -> None:
            """After this symbol, go to the first state whose condition holds."""
            with m.If(gave_up):
                m.next = "done"
            for condition, state in choices:
                with m.Elif(ended & when & condition):
                    m.next = state

        with m.FSM():
            with m.State("idle"):
                m.d.comb += self.idle.eq(1)
                m.d.sync += [each.eq(0) for each in (reading, self.bit_index, self.byte_index)]
                m.d.sync += [self.refused.eq(0), self.stuck.eq(0)]
                with m.If(self.start):
                    m.next = "before start"
            with m.State("before start"):
                m.d.comb += clocked.eq(reading)
                expect_high()
                then((self.bit, "start"), (1, "clear"))
            with m.State("start"):
                m.d.comb += [level.eq(0), clocked.eq(0)]
                then((1, "address"))
            with m.State("address"):
                refused = send(Const(self._address << 1, 8) | reading)
                then((refused, "before stop"), (reading, "read"), (1, "register"), when=ninth)
            with m.State("register"):
                refused = send(self.register)
                m.d.sync += reading.eq(self.read_bytes != 0)
                then((refused, "before stop"), (reading, "before start"), (1, "write"), when=ninth)
            with m.State("write"):
                send(self.data)
                then((ninth, "before stop"))
            with m.State("read"):
                is_last = self.byte_index == self.read_bytes
                m.d.comb += [level.eq(~ninth | is_last), self.bit_valid.eq(ended & ~ninth)]
                count_bits()
                with m.If(self.bit_valid & self.bit_index[:3].all()):
                    m.d.sync += self.byte_index.eq(self.byte_index + 1)
                # The device takes this for a START or STOP, and then all ones would be read.
                with m.If(stray_sda):
                    m.d.sync += self.stuck.eq(1)
                expect_high(ninth & is_last)
                then((ninth & is_last, "before stop"))
            with m.State("clear"):
                count_bits()
                then((ninth, "before stop"))
            with m.State("before stop"):
                m.d.comb += level.eq(0)
                then((1, "stop"))
            with m.State("stop"):
                m.d.comb += clocked.eq(0)
                then((1, "done"))
            with m.State("done"):
                m.d.comb += self.done.eq(1)
                m.next = "idle"
        return m

    def _send_symbols(self, m: Module, level: Value, clocked: Value) -> tuple[Value, Value, Value]:
        """Move the lines. Return when a symbol ends, SCL is given up, and SDA moves out of turn."""
        pace, scl, stray_sda = self._watch_lines(m)
        phase, waited = Signal(2, reset_less=True), Signal(reset_less=True)
        ending, gave_up = Signal(reset_less=True), Signal(reset_less=True)
        tick = every(m, self._phase_cycles)

        # Each phase is named for what is done as it ends. The last is repeated if a spike ended it.
        waiting = Mux(phase == _SAMPLE, ~pace, (phase == _RISE) & self.scl_low & pace)
        m.d.sync += [ending.eq(0), gave_up.eq(0)]
        with m.If(self.idle | self.done | gave_up):
            m.d.sync += [each.eq(0) for each in (phase, waited, self.scl_low, self.sda_low)]
        with m.Elif(ending & scl):
            m.d.sync += waited.eq(0)
        with m.Elif(waiting | ending):
            with m.If(ending):
                m.d.sync += phase.eq(_SAMPLE)
            with m.If(self.patience):
                m.d.sync += waited.eq(1)
            # With no clock pulse of ours to stretch, a low SCL is a fault at once.
            with m.If(self.patience & waited | ~clocked & ~scl):
                m.d.sync += [gave_up.eq(1), self.stuck.eq(1)]
        with m.Elif(tick):
            m.d.sync += phase.eq(phase + 1)
            with m.Switch(phase):
                with m.Case(_FALL):
                    m.d.sync += self.scl_low.eq(clocked)
                with m.Case(_CHANGE):
                    m.d.sync += self.sda_low.eq(~level)
                with m.Case(_RISE):
                    m.d.sync += [self.scl_low.eq(0), waited.eq(0)]
                with m.Case(_SAMPLE):
                    m.d.sync += ending.eq(1)
        return ending & scl, gave_up, stray_sda

    def _watch_lines(self, m: Module) -> tuple[Value, Value, Value]:
        """Return the SCL that paces the phases, SCL free of spikes, and SDA moving out of turn."""
        pins = synchronised(m, Cat(self.scl, self.sda), idle=0b11)
        # Our own pull on SCL, as late as the pins' levels are.
        pulled = synchronised(m, self.scl_low)
        # The lines share one filter. With one each, a spike beside an edge would delay it past
        # the other line's, and a data bit would look like a START or a STOP.
        steady = _is_steady(m, pins, self._clock_hz)
        before = Signal(2, init=0b11, reset_less=True)
        lines = Mux(steady, pins, before)
        # On a slow clock a spike can hide a whole pulse of ours from the filter, so that counts
        # as low whatever is seen.
        was_high = Signal(init=1, reset_less=True)
        high = Mux(steady, pins[0], was_high) & ~pulled
        m.d.sync += [before.eq(lines), was_high.eq(high)]

        # The device counts a stray pulse as a clock, and is a bit ahead from then on. It may
        # also move SDA at once, so SCL is judged alone here.
        fell = was_high & ~pins[0] & _is_steady(m, pins[0], self._clock_hz)
        with m.If(Mux(pulled, lines[0] & ~before[0], fell)):
            m.d.sync += self.stuck.eq(1)
        stray_sda = was_high & high & (lines[1] != before[1])
        if self._phase_cycles > 1:
            m.d.comb += self.bit.eq(before[1])
            return before[0], was_high, stray_sda
        # With no cycle to spare, the phases run ahead of the filter, so that it costs no time.
        m.d.comb += self.bit.eq(lines[1])
        return pins[0], high, stray_sda
