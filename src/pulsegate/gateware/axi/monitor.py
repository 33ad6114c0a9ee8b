"""The heart monitor as a processor's peripheral."""

from collections.abc import Collection

from amaranth import Module, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.settings import Settings
from pulsegate.design.signals import SignalKind
from pulsegate.design.wire.heart import Quality
from pulsegate.design.wire.registers_monitor import monitor_registers
from pulsegate.gateware.axi.lite import AxiLiteSignature
from pulsegate.gateware.axi.shell import Shell
from pulsegate.gateware.optional import ExtendedMonitor


class MonitorPeripheral(wiring.Component):
    """A :class:`HeartMonitor` with its settings, vitals and beats in ``registers``.

    Parameters
    ----------
    signal, rate_hz, settings
        As for :class:`HeartMonitor`. The rate and the settings are the registers' first values.
    readings : collection of str
        The optional groups of readings to add. Each has an output stream and registers of its name.

    Members
    -------
    i
        Samples. Hold ``valid`` low to feed them through the ``input`` register instead.
    beats, vitals
        As from :class:`HeartMonitor`, a cycle later. Each must be read, or muted by register.
    bus
        AXI4-Lite.
    irq
        High while an enabled event is pending.
    """

    def __init__(
        self,
        *,
        signal: SignalKind | str = SignalKind.ECG,
        rate_hz: float,
        settings: Settings | None = None,
        readings: Collection[str] = (),
    ) -> None:
        self.registers = monitor_registers(
            signal=signal, rate_hz=rate_hz, settings=settings, readings=readings
        )
        self._core = ExtendedMonitor(
            signal=signal, rate_hz=rate_hz, settings=settings, readings=readings
        )
        streams = {
            name: each for name, each in self._core.signature.members.items() if each.is_signature
        }
        bus = AxiLiteSignature(self.registers.addr_width)
        super().__init__({**streams, "bus": In(bus), "irq": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m, core = Module(), self._core
        shell = Shell(m, self, core, self.registers)
        for name in (register.name for register in self.registers if register.limits):
            m.d.comb += getattr(core, name).eq(getattr(shell.bridge, name).value)
        for port in self.registers.blocks:
            shell.block(port, getattr(core, port.name), getattr(self, port.name))

        has_beat = shell.send(core.beats, self.beats, "beats")
        shell.fifo(core.beats.payload, has_beat)
        has_vitals, new = shell.send(core.vitals, self.vitals, "vitals"), core.vitals.payload
        old = shell.snapshot(new, has_vitals)
        m.d.comb += shell.events.beat.eq(has_beat)
        with m.If(has_vitals):
            m.d.comb += [
                shell.events.vitals.eq(1),
                shell.events.alarm.eq((new.alarm != old.alarm) | (new.pause != old.pause)),
                shell.events.no_signal.eq(_is_lost(new.quality) & ~_is_lost(old.quality)),
            ]
        return m


def _is_lost(quality: Value) -> Value:
    return ~quality.matches(Quality.SETTLING, Quality.GOOD)
