# amaranth: UnusedElaboratable=no
"""The MCP3008, a 10-bit ADC with eight channels, on SPI."""

from amaranth import Module

from pulsegate.boards.attaching import (
    ADC_RATE_HZ,
    Attachment,
    FittedSensor,
    Ports,
    SensorHarness,
    SensorKind,
    Site,
    adc_options,
    chosen_channels,
    chosen_rate_hz,
    front_end_notes,
    input_turns,
    plain_adc,
)
from pulsegate.boards.options import Options
from pulsegate.boards.top import Connection
from pulsegate.design.channels import ChannelSignal
from pulsegate.design.signals import SignalKind
from pulsegate.gateware.sensors.mcp3008 import Mcp3008
from pulsegate.sim.sensors.mcp3008 import Mcp3008Model


def _attach(site: Site, options: Options) -> Attachment:
    count = chosen_channels(site, options, 8)
    # Channel 7's command is all ones, which saves the wire to DIN.
    has_din = count > 1 or site.free_pins >= (6 if site.signal == SignalKind.ECG else 4)
    channels = range(count) if has_din else range(7, 8)
    rate_hz = chosen_rate_hz(site, options, ADC_RATE_HZ)
    core = Mcp3008(clock_hz=site.clock_hz, rate_hz=rate_hz, channels=channels)
    connections = [
        Connection("cs_n", "MCP3008 CS (pin 10)", drives=core.cs_n),
        *[Connection("din", "MCP3008 DIN (pin 11)", drives=core.din)] * has_din,
        Connection("dout", "MCP3008 DOUT (pin 12)", core.dout, pull="up"),
        Connection("sclk", "MCP3008 CLK (pin 13)", drives=core.sclk),
    ]
    notes = [
        "MCP3008 VDD and VREF (pins 16, 15) to 3.3 V; AGND and DGND (pins 14, 9) to ground.",
        *["MCP3008 DIN (pin 11) to 3.3 V, since no header pin is left for it."] * (not has_din),
    ]
    if len(site.names) == 1:
        notes += front_end_notes(site, _inputs(channels))
    else:
        for name, inputs in input_turns(site).items():
            notes += [
                f"{note[:-1]}, for {name}." for note in front_end_notes(site, _inputs(inputs), name)
            ]
    return Attachment(plain_adc(site, core, count), connections, notes)


def _inputs(channels: range) -> str:
    ends = dict.fromkeys(f"CH{n} (pin {n + 1})" for n in (channels[0], channels[-1]))
    return f"MCP3008 {' up to '.join(ends)}"


def _harness(fitted: FittedSensor) -> SensorHarness:
    has_din = any(each.name == "din" for each in fitted.attachment.connections)
    channels = range(fitted.sensor.channels) if has_din else [7]
    model = Mcp3008Model(**adc_options(fitted), channels=channels)

    def solder(m: Module, ports: Ports) -> None:
        m.d.comb += [model.cs_n.eq(ports["cs_n"].o), model.sclk.eq(ports["sclk"].o)]
        m.d.comb += [model.din.eq(ports["din"].o if has_din else 1), ports["dout"].i.eq(model.dout)]

    return SensorHarness(model, ("unplugged",), solder)


SENSOR = SensorKind(
    signals=(SignalKind.ECG, SignalKind.PPG, SignalKind.EEG, ChannelSignal.MOTION),
    flags=("--rate",),
    attach=_attach,
    harness=_harness,
    shares_inputs=True,
)
