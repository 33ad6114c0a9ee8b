"""A board in compiled simulation, with a model of everything that is wired to its pins."""

from collections.abc import Sequence

from amaranth import Cat, Module, Value
from amaranth.lib import io, wiring
from amaranth.lib.wiring import In, Out

from pulsegate.boards.attaching import FittedSensor
from pulsegate.boards.flash import PIN_PREFIX
from pulsegate.boards.layout import Layout
from pulsegate.boards.top import connect_pin, port_name
from pulsegate.design.devices.flash import program_bytes
from pulsegate.sim.digits import DigitsWatcher
from pulsegate.sim.flash import FlashModel
from pulsegate.sim.netlist import Socket, socket_members
from pulsegate.sim.sensors.serial import SerialSink, SerialSource
from pulsegate.toolchain.gates import Gates

# Four cycles a bit at 115200 baud, the least that every core works with.
SCALED_CLOCK_HZ = 460_800
_SWITCHES = ("mode_button", "reset_button", "lo_plus", "lo_minus")
_FLASH_PORTS = ("holds", "stays_asleep", "reads")


def model_port(layout: Layout, fitted: FittedSensor, member: str = "i") -> str:
    """What a :class:`VirtualBoard` calls the stream, or a fault, of a sensor's model."""
    return member if fitted is layout.fitted[0] else fitted.prefix + member


class VirtualBoard(wiring.Component):
    """All of a layout but its PLL and other vendor blocks, seen only through its pins.

    Given a ``netlist`` of the layout, it runs that in place of the design that it was made from.
    If it loads its program, ``flash`` has the contents for the :class:`FlashModel`: by default,
    that program.

    Members
    -------
    i
        What the first sensor's model plays, if the sensor has pins.
    from_host, to_host
        Bytes, as for :class:`SerialSource` and from :class:`SerialSink`.
    shown, leds
        What an eye sees of the digits, and which LEDs are lit.
    mode_button, reset_button, lo_plus, lo_minus, unplugged, ...
        Those switches that the layout has, and the faults of the sensor's model.
    ppg_i, ppg_unplugged, ecg2_lo_plus, ...
        The same for each further sensor, after the name of its first channel.
    flash_holds, flash_stays_asleep, flash_reads
        Those of the flash's model.
    """

    def __init__(
        self, layout: Layout, netlist: Gates | None = None, flash: Sequence[bytes] = ()
    ) -> None:
        plan, self._layout = layout.plan, layout
        self._harnesses = [
            (each, each.kind.harness(each)) for each in layout.fitted if each.kind.harness
        ]
        self._source = SerialSource(clock_hz=plan.clock_hz, baud=plan.baud)
        self._sink = SerialSink(clock_hz=plan.clock_hz, baud=plan.baud)
        self._eye = DigitsWatcher(digits=plan.digits) if plan.digits else None
        self._switches = [
            connection.name for connection, _ in layout.wires if connection.name.endswith(_SWITCHES)
        ]
        self._streams: dict[str, tuple[wiring.Component, str]] = {}
        self._streams["from_host"], self._streams["to_host"] = (
            (self._source, "i"),
            (self._sink, "o"),
        )
        if self._eye:
            self._streams["shown"] = (self._eye, "o")
        self._faults = {}
        for fitted, harness in self._harnesses:
            self._streams[model_port(layout, fitted)] = (harness.model, "i")
            for fault in harness.faults:
                self._faults[model_port(layout, fitted, fault)] = getattr(harness.model, fault)
        members = {}
        for name, (part, member) in self._streams.items():
            members[name] = part.signature.members[member]
        switches = [*self._switches, *self._faults]
        members |= dict.fromkeys(switches, In(1)) | {"leds": Out(plan.led_count)}
        self._flash = None
        if plan.loads_program:
            contents = flash or [program_bytes(plan.instructions)]
            self._flash = FlashModel(clock_hz=plan.clock_hz, contents=contents)
            members |= {PIN_PREFIX + n: self._flash.signature.members[n] for n in _FLASH_PORTS}
        super().__init__(members | (socket_members(netlist) if netlist else {}))
        self._socket = Socket(self, netlist) if netlist else None

    def elaborate(self, platform: object) -> Module:
        m = Module()
        layout, plan = self._layout, self._layout.plan
        ports, active_low = {}, {}
        for connection, pin in layout.wires:
            if not connection.is_analog:
                port = io.SimulationPort(
                    connection.direction, 1, invert=pin.active_low, name=connection.name
                )
                ports[connection.name], active_low[connection.name] = port, pin.active_low
                if connection.pull == "up":
                    m.d.comb += port.i.eq(1)
        if self._socket:
            self._plug_in(m, self._socket, ports)
        else:
            m.submodules.instrument = layout.instrument
            for connection, _ in layout.wires:
                if not connection.is_analog:
                    connect_pin(m, connection, ports[connection.name])

        def lit(*names: str) -> Value:
            return Cat(ports[name].o ^ active_low[name] for name in names)

        for name, (part, member) in self._streams.items():
            m.submodules[f"{name}_model"] = part
            wiring.connect(m, wiring.flipped(getattr(self, name)), getattr(part, member))
        m.d.comb += [
            ports["host_rx"].i.eq(self._source.line),
            self._sink.line.eq(ports["host_tx"].o),
            self.leds.eq(lit(*(f"led{n}" for n in range(plan.led_count)))),
            *(ports[name].i.eq(getattr(self, name) ^ active_low[name]) for name in self._switches),
        ]
        if self._eye:
            m.d.comb += self._eye.segments.eq(lit(*(f"segment_{name}" for name in "abcdefg")))
            m.d.comb += self._eye.selects.eq(lit(*(f"digit{n}" for n in range(plan.digits))))
        for fitted, harness in self._harnesses:
            names = (connection.name for connection in fitted.attachment.connections)
            harness.solder(m, {name: ports[fitted.prefix + name] for name in names})
        m.d.comb += [fault.eq(getattr(self, name)) for name, fault in self._faults.items()]
        if self._flash:
            self._solder_flash(m, self._flash, ports)
        return m

    def _solder_flash(
        self, m: Module, flash: FlashModel, ports: dict[str, io.SimulationPort]
    ) -> None:
        m.submodules.flash_model = flash
        m.d.comb += [
            *(getattr(flash.pins, n).eq(ports[PIN_PREFIX + n].o) for n in ("cs_n", "sck", "mosi")),
            ports[f"{PIN_PREFIX}miso"].i.eq(flash.pins.miso),
            flash.holds.eq(self.flash_holds),
            flash.stays_asleep.eq(self.flash_stays_asleep),
            self.flash_reads.eq(flash.reads),
        ]

    def _plug_in(self, m: Module, socket: Socket, ports: dict[str, io.SimulationPort]) -> None:
        for name, port in ports.items():
            pin = port_name(name)
            if port.direction != io.Direction.Output:
                m.d.comb += socket.inputs[pin].eq(port.i)
            if port.direction != io.Direction.Input:
                m.d.comb += port.o.eq(socket.outputs[pin])
                m.d.comb += port.oe.eq(socket.outputs.get(f"{pin}.oe", 1))
        # The sensor's model is wired to the core's end of the XADC, so the block's pins go there.
        cores = (each.sensor.core for each in self._layout.fitted)
        for primitive in (core.primitive for core in cores if hasattr(core, "primitive")):
            for name, member in primitive.signature.members.items():
                signal, pin = getattr(primitive, name), f"XADC.{name.upper()}"
                if member.flow == In:
                    m.d.comb += socket.inputs[pin].eq(signal)
                else:
                    m.d.comb += signal.eq(socket.outputs[pin])
