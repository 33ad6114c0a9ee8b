# amaranth: UnusedElaboratable=no
"""The MAX30102 pulse oximeter, on I2C."""

from amaranth import Module

from pulsegate.boards.attaching import (
    Attachment,
    FittedSensor,
    Ports,
    SensorHarness,
    SensorKind,
    Site,
)
from pulsegate.boards.options import Options
from pulsegate.boards.stimulus import at_rate
from pulsegate.boards.top import Connection
from pulsegate.design.signals import SignalKind
from pulsegate.design.streams.sensors import RED_BITS
from pulsegate.gateware.sensors.intake import SensorCore
from pulsegate.gateware.sensors.max3010x import Max3010x
from pulsegate.recordings.contents import Samples
from pulsegate.sim.sensors.max3010x import FAULTS, RECORDING_HZ, Max3010xModel, raw_counts
from pulsegate.sim.simulation import Rows


def _attach(site: Site, options: Options) -> Attachment:
    core = Max3010x(clock_hz=site.clock_hz, part=site.sensor, swap=options.swap)
    part = site.sensor.upper()
    connections = [
        Connection("scl", f"{part} SCL", core.scl, core.scl_low, pull="up"),
        Connection("sda", f"{part} SDA", core.sda, core.sda_low, pull="up"),
        Connection("interrupt", f"{part} INT (optional)", core.interrupt, pull="up"),
    ]
    notes = [
        f"{part} VIN to 3.3 V, and GND to ground.",
        "SCL and SDA need 4.7 kΩ to 3.3 V. Some breakouts pull them to 1.8 V, which is too low.",
    ]
    sensor = SensorCore(core, core.rate_hz, RED_BITS, has_red=True, pulses_down=True)
    return Attachment(sensor, connections, notes)


def _harness(fitted: FittedSensor) -> SensorHarness:
    model = Max3010xModel(clock_hz=fitted.site.clock_hz, part=fitted.site.sensor)

    def solder(m: Module, ports: Ports) -> None:
        for name in ("scl", "sda"):
            port = ports[name]
            level = ~(port.oe & ~port.o | getattr(model, f"{name}_low"))
            m.d.comb += [port.i.eq(level), getattr(model, name).eq(level)]
        m.d.comb += ports["interrupt"].i.eq(model.interrupt)

    return SensorHarness(model, FAULTS, solder)


def _play(fitted: FittedSensor, signal: str, wave: Samples, rate_hz: float) -> Rows:
    return raw_counts(at_rate(wave, rate_hz, RECORDING_HZ), fitted.site.sensor)


SENSOR = SensorKind(
    signals=(SignalKind.PPG,),
    flags=("--swap", "--spo2"),
    attach=_attach,
    harness=_harness,
    play=_play,
)
