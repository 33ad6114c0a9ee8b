"""Puts a model of each sensor on a simulated board's pins."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from amaranth import Module
from amaranth.lib import io, wiring

from pulsegate.boards.layout import Layout
from pulsegate.sim.sensors.deltasigma import DeltaSigmaModel
from pulsegate.sim.sensors.max3010x import FAULTS, Max3010xModel
from pulsegate.sim.sensors.mcp3008 import Mcp3008Model
from pulsegate.sim.sensors.serial import SerialSource
from pulsegate.sim.sensors.xadc import XadcModel

# The rate of the voltages that an ADC's model takes.
LEVELS_HZ = 2000

Ports = Mapping[str, io.SimulationPort]


class SensorHarness(NamedTuple):
    """A model with an input stream ``i``, its fault inputs, and what solders it on."""

    model: wiring.Component
    faults: tuple[str, ...]
    solder: Callable[[Module, Ports], None]


def harness_for(layout: Layout) -> SensorHarness | None:
    """For the first sensor; ``None`` for the demo sensor, which has no pins."""
    make = _RIGS.get(layout.sensor)
    return make(layout) if make else None


def _oximeter(layout: Layout) -> SensorHarness:
    model = Max3010xModel(clock_hz=layout.plan.clock_hz, part=layout.sensor)

    def solder(m: Module, ports: Ports) -> None:
        for name in ("scl", "sda"):
            port = ports[name]
            level = ~(port.oe & ~port.o | getattr(model, f"{name}_low"))
            m.d.comb += [port.i.eq(level), getattr(model, name).eq(level)]
        m.d.comb += ports["interrupt"].i.eq(model.interrupt)

    return SensorHarness(model, FAULTS, solder)


def _bridge(layout: Layout) -> SensorHarness:
    model = SerialSource(clock_hz=layout.plan.clock_hz, baud=layout.plan.baud)

    def solder(m: Module, ports: Ports) -> None:
        m.d.comb += ports["sensor_rx"].i.eq(model.line)

    return SensorHarness(model, (), solder)


def _adc_options(layout: Layout) -> dict[str, Any]:
    return {"clock_hz": layout.plan.clock_hz, "input_hz": LEVELS_HZ}


def _mcp3008(layout: Layout) -> SensorHarness:
    has_din = any(lead.name.removeprefix("eeg_") == "din" for lead, _ in layout.wires)
    channels = range(layout.plan.sensor.channels) if has_din else [7]
    model = Mcp3008Model(**_adc_options(layout), channels=channels)

    def solder(m: Module, ports: Ports) -> None:
        m.d.comb += [model.cs_n.eq(ports["cs_n"].o), model.sclk.eq(ports["sclk"].o)]
        m.d.comb += [model.din.eq(ports["din"].o if has_din else 1), ports["dout"].i.eq(model.dout)]

    return SensorHarness(model, ("unplugged",), solder)


def _xadc(layout: Layout) -> SensorHarness:
    core = layout.plan.sensor.core
    channels = [each.channel for each in layout.board.analog[: layout.plan.sensor.channels]]
    model = XadcModel(**_adc_options(layout), init=core.init, channels=channels, scaled=True)

    def solder(m: Module, ports: Ports) -> None:
        wiring.connect(m, core.primitive, model.primitive)

    return SensorHarness(model, ("unplugged",), solder)


def _deltasigma(layout: Layout) -> SensorHarness:
    model = DeltaSigmaModel(**_adc_options(layout), feedback=layout.options.feedback)

    def solder(m: Module, ports: Ports) -> None:
        m.d.comb += model.feedback.eq(ports["feedback"].o)
        m.d.comb += ports["comparator"].i.eq(model.comparator)

    return SensorHarness(model, ("unplugged", "stuck_low"), solder)


_RIGS = {
    "max30102": _oximeter,
    "max30100": _oximeter,
    "uart": _bridge,
    "mcp3008": _mcp3008,
    "xadc": _xadc,
    "deltasigma": _deltasigma,
}
