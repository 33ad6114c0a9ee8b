"""The logic between the shared registers and a core's streams."""

from amaranth import Module, Mux, ResetInserter, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.fifo import SyncFIFOBuffered

from pulsegate.design.wire.registers import COUNT_BITS, Port, RegisterMap
from pulsegate.gateware.axi.lite import RegisterBridge


class Shell:
    """Add ``core`` and a bridge to ``m``, and wire up the peripheral's ``bus``, ``irq`` and ``i``.

    The core sees a restart as a reset. The peripheral's own streams keep their handshake.
    """

    def __init__(
        self, m: Module, peripheral: wiring.Component, core: wiring.Component, table: RegisterMap
    ) -> None:
        self._m, self._table = m, table
        m.submodules.bridge = self.bridge = bridge = RegisterBridge(table)
        self._restart = restart = Signal()
        m.submodules.core = ResetInserter(restart)(core)
        wiring.connect(m, wiring.flipped(peripheral.bus), bridge.bus)
        self.events = bridge.irq_pending.set
        wanted = bridge.irq_pending.value.as_value() & bridge.irq_enable.value.as_value()
        m.d.sync += [restart.eq(bridge.command.value.restart), peripheral.irq.eq(wanted.any())]
        self._feed(peripheral.i, core.i)

    def _feed(self, outside: stream.Interface, core: stream.Interface) -> None:
        m, pushed = self._m, self.bridge.input
        m.d.comb += [
            pushed.full.eq(core.valid),
            self.bridge.input_status.value.full.eq(core.valid),
            outside.ready.eq(~core.valid & ~pushed.strobe & ~self._restart),
        ]
        with m.If(self._restart | core.valid & core.ready):
            m.d.sync += core.valid.eq(0)
        with m.Elif(pushed.strobe):
            m.d.sync += [core.valid.eq(1), core.payload.eq(pushed.value)]
        with m.Elif(outside.valid & outside.ready):
            m.d.sync += [core.valid.eq(1), core.payload.eq(outside.payload)]

    def send(self, core: stream.Interface, outside: stream.Interface, name: str) -> Value:
        """Pass words on unless ``name`` is muted; return when the core gives one."""
        return self._send(core, outside, name, self.bridge.mute.value[name])

    def snapshot(self, word: data.View, given: Value) -> data.View:
        """Keep the latest word, and copy it to the registers on command; return the latest."""
        return self._keep(self._table.snapshot, word, given, self.bridge.snapshot_count.value)

    def block(self, port: Port, core: stream.Interface, outside: stream.Interface) -> None:
        """As :meth:`send` and :meth:`snapshot`, for a stream with its own mute and count."""
        mute, count = (getattr(self.bridge, f"{port.name}_{each}") for each in ("mute", "count"))
        given = self._send(core, outside, port.name, mute.value.as_value())
        self._keep(port, core.payload, given, count.value)

    def _send(
        self, core: stream.Interface, outside: stream.Interface, name: str, muted: Value
    ) -> Value:
        """The word on offer has a register of its own, so that it outlasts a mute and a restart."""
        m, given = self._m, Signal(name=f"{name}_given")
        m.d.comb += core.ready.eq(muted | ~outside.valid)
        m.d.comb += given.eq(core.valid & core.ready & ~self._restart)
        with m.If(given & ~muted):
            m.d.sync += [outside.valid.eq(1), outside.payload.eq(core.payload)]
        with m.Elif(outside.ready):
            m.d.sync += outside.valid.eq(0)
        return given

    def _keep(self, port: Port, word: data.View, given: Value, shown_count: Value) -> data.View:
        m, bridge = self._m, self.bridge
        latest, count, shown = Signal(word.shape()), Signal(COUNT_BITS), Signal(word.shape())
        with m.If(self._restart):
            m.d.sync += [latest.eq(0), count.eq(0)]
        with m.Elif(given):
            m.d.sync += [latest.eq(word), count.eq(count + 1)]
        with m.If(bridge.command.value.snapshot):
            m.d.sync += [shown.eq(latest), shown_count.eq(count)]
        self._show(port, shown)
        return latest

    def fifo(self, word: data.View, given: Value) -> None:
        m, command, status = self._m, self.bridge.command.value, self.bridge.fifo_status.value
        fifo = SyncFIFOBuffered(width=word.shape().size, depth=self._table.fifo_depth)
        oldest = Signal(word.shape())
        m.submodules.fifo = ResetInserter(self._restart)(fifo)
        m.d.comb += [
            fifo.w_data.eq(word),
            fifo.w_en.eq(given),
            fifo.r_en.eq(command.next),
            oldest.eq(Mux(fifo.r_rdy, fifo.r_data, 0)),
            status.level.eq(Mux(fifo.r_rdy, fifo.level, 0)),
        ]
        overflow = Signal()
        m.d.comb += status.overflow.eq(overflow)
        with m.If(given & ~fifo.w_rdy):
            m.d.sync += overflow.eq(1)
        with m.Elif(command.clear_overflow | self._restart):
            m.d.sync += overflow.eq(0)
        assert self._table.fifo is not None
        self._show(self._table.fifo, oldest)

    def _show(self, port: Port, word: data.View) -> None:
        for register in self._table.words_of(port):
            shown = getattr(self.bridge, register.name).value
            self._m.d.comb += [shown[each.name].eq(word[each.name]) for each in register.fields]
