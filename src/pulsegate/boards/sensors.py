# amaranth: UnusedElaboratable=no
"""The sensors that a build can have: each one's core, and where its wires go."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from amaranth import Cat, Elaboratable, Module
from amaranth.build import Platform
from amaranth.lib import wiring

from pulsegate.boards.board import Board
from pulsegate.boards.options import Options
from pulsegate.boards.top import Connection, Wire
from pulsegate.design.dsp.frontend import front_end
from pulsegate.design.eeg.bands import MAX_CHANNELS, eeg_step
from pulsegate.design.streams.payloads import SAMPLE_BITS
from pulsegate.design.streams.sensors import RED_BITS
from pulsegate.design.wire.serial_line import USUAL_BAUD
from pulsegate.design.wire.telemetry import BITS_A_BYTE, BRIDGE_BITS, highest_rate_to_board_hz
from pulsegate.errors import InputError
from pulsegate.gateware.sensors.deltasigma import DeltaSigmaAdc
from pulsegate.gateware.sensors.demo import DemoSensor
from pulsegate.gateware.sensors.intake import Sensor
from pulsegate.gateware.sensors.max3010x import Max3010x
from pulsegate.gateware.sensors.mcp3008 import Mcp3008
from pulsegate.gateware.sensors.uart import UartSensor
from pulsegate.gateware.sensors.xadc import Xadc, XadcPrimitive
from pulsegate.recordings.demo_rom import demo_tables

_ADC_RATE_HZ = 500
_BRIDGE_RATE_HZ = 100
_EEG_RATE_HZ = 250
_USUAL_EEG_CHANNELS = 8


class Site(NamedTuple):
    """Where a sensor goes. ``free_pins`` counts the header pins that are left for it."""

    board: Board
    clock_hz: int
    sensor: str
    signal: str
    free_pins: int
    ram_style: str | None


@dataclass(frozen=True)
class Attachment:
    """``leads`` need header pins, ``wires`` have theirs, and ``notes`` tell the other wiring."""

    sensor: Sensor
    leads: list[Connection] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    wires: list[Wire] = field(default_factory=list)
    parts: dict[str, Elaboratable] = field(default_factory=dict)


def attach(site: Site, options: Options) -> Attachment:
    if options.rate_hz is not None:
        (eeg_step if site.signal == "eeg" else front_end(site.signal).step)(options.rate_hz)
    attachment = _ATTACHERS[site.sensor](site, options)
    if site.signal != "eeg":
        return attachment
    leads = [replace(lead, name=f"eeg_{lead.name}") for lead in attachment.leads]
    return replace(attachment, leads=leads)


def _rate_hz(site: Site, options: Options, usual_hz: float) -> float:
    return options.rate_hz or (_EEG_RATE_HZ if site.signal == "eeg" else usual_hz)


def _channels(site: Site, options: Options, most: int) -> int:
    if site.signal != "eeg":
        return 1
    channels = min(most, _USUAL_EEG_CHANNELS) if options.channels is None else options.channels
    if not 1 <= channels <= most:
        raise InputError(f"--channels must be from 1 to {most} for {site.sensor}, not {channels}")
    return channels


def _demo(site: Site, options: Options) -> Attachment:
    core, is_ppg = DemoSensor(demo_tables(site.signal)), site.signal == "ppg"
    return Attachment(Sensor(core, core.rate_hz, core.bits, has_red=is_ppg, pulses_down=is_ppg))


def _oximeter(site: Site, options: Options) -> Attachment:
    core = Max3010x(clock_hz=site.clock_hz, part=site.sensor, swap=options.swap)
    part = site.sensor.upper()
    leads = [
        Connection("scl", f"{part} SCL", core.scl, core.scl_low, pull="up"),
        Connection("sda", f"{part} SDA", core.sda, core.sda_low, pull="up"),
        Connection("interrupt", f"{part} INT (optional)", core.interrupt, pull="up"),
    ]
    notes = [
        f"{part} VIN to 3.3 V, and GND to ground.",
        "SCL and SDA need 4.7 kΩ to 3.3 V. Some breakouts pull them to 1.8 V, which is too low.",
    ]
    sensor = Sensor(core, core.rate_hz, RED_BITS, has_red=True, pulses_down=True)
    return Attachment(sensor, leads, notes)


def _uart(site: Site, options: Options) -> Attachment:
    rate_hz = _rate_hz(site, options, _BRIDGE_RATE_HZ)
    channels = _channels(site, options, MAX_CHANNELS)
    baud = USUAL_BAUD if options.baud is None else options.baud
    has_red = site.signal == "ppg" and bool(options.spo2)
    core = UartSensor(
        clock_hz=site.clock_hz,
        baud=baud,
        rate_hz=rate_hz,
        has_red=has_red,
        ram_style=site.ram_style,
    )
    carried_hz = baud / BITS_A_BYTE / 2
    if channels > 1:
        carried_hz = highest_rate_to_board_hz(baud, value_bytes=2, channels=channels)
    if rate_hz > carried_hz:
        raise InputError(
            f"{baud} baud cannot carry {rate_hz:g} samples a second on {channels} "
            f"channel{'s' * (channels > 1)}, only {carried_hz:.0f}: raise --baud, or lower --rate"
        )
    goes_to = "the bridge's TX; from 5 V through 1 kΩ, with 2 kΩ from this pin to ground"
    notes = [
        f"The bridge's ground to ground. It sends at {baud} baud"
        + (", a frame for each period's channels." if channels > 1 else "."),
        "5 V harms the FPGA: a 5 V Arduino needs that divider, and a 3.3 V one does not.",
    ]
    sensor = Sensor(
        core,
        rate_hz,
        BRIDGE_BITS,
        queue_bits=SAMPLE_BITS,
        has_red=has_red,
        pulses_down=site.signal == "ppg",
        channels=channels,
    )
    return Attachment(sensor, [Connection("sensor_rx", goes_to, core.rx, pull="up")], notes)


def _plain_adc(site: Site, core: Mcp3008 | Xadc | DeltaSigmaAdc, channels: int) -> Sensor:
    is_ecg = site.signal == "ecg"
    return Sensor(core, core.rate_hz, core.bits, core.bits, has_leads_off=is_ecg, channels=channels)


def _front_end(site: Site, output_to: str) -> list[str]:
    if site.signal == "eeg":
        return [f"Each EEG amplifier's output, in the model's order, to {output_to}."]
    if site.signal == "ecg":
        return [f"AD8232 OUTPUT to {output_to}.", "AD8232 3.3V and SDN to 3.3 V, GND to ground."]
    return [f"The probe's signal to {output_to}.", "The probe's + to 3.3 V, and its - to ground."]


def _mcp3008(site: Site, options: Options) -> Attachment:
    count = _channels(site, options, 8)
    # Channel 7's command is all ones, which saves the wire to DIN.
    has_din = count > 1 or site.free_pins >= (6 if site.signal == "ecg" else 4)
    channels = range(count) if has_din else range(7, 8)
    rate_hz = _rate_hz(site, options, _ADC_RATE_HZ)
    core = Mcp3008(clock_hz=site.clock_hz, rate_hz=rate_hz, channels=channels)
    leads = [
        Connection("cs_n", "MCP3008 CS (pin 10)", drives=core.cs_n),
        *[Connection("din", "MCP3008 DIN (pin 11)", drives=core.din)] * has_din,
        Connection("dout", "MCP3008 DOUT (pin 12)", core.dout, pull="up"),
        Connection("sclk", "MCP3008 CLK (pin 13)", drives=core.sclk),
    ]
    ends = dict.fromkeys(f"CH{n} (pin {n + 1})" for n in (channels[0], channels[-1]))
    notes = [
        "MCP3008 VDD and VREF (pins 16, 15) to 3.3 V; AGND and DGND (pins 14, 9) to ground.",
        *["MCP3008 DIN (pin 11) to 3.3 V, since no header pin is left for it."] * (not has_din),
        *_front_end(site, f"MCP3008 {' up to '.join(ends)}"),
    ]
    return Attachment(_plain_adc(site, core, count), leads, notes)


class _XadcBlock(Elaboratable):
    def __init__(self, core: Xadc, clock_hz: int, channels: list[int]) -> None:
        self._core, self._clock_hz, self._channels = core, clock_hz, channels

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        vauxp, vauxn = (
            Cat(platform.request(f"analog{n}_{side}", dir="-").io for n in self._channels)
            for side in "pn"
        )
        m.submodules.block = block = XadcPrimitive(
            clock_hz=self._clock_hz, channels=self._channels, vauxp=vauxp, vauxn=vauxn
        )
        wiring.connect(m, self._core.primitive, block.primitive)
        return m


def _xadc(site: Site, options: Options) -> Attachment:
    if not site.board.analog:
        raise InputError(
            f"the {site.board.title} has no XADC, which only 7-series FPGAs have: "
            "use --sensor mcp3008 or deltasigma"
        )
    inputs = site.board.analog[: _channels(site, options, len(site.board.analog))]
    channels, rate_hz = [each.channel for each in inputs], _rate_hz(site, options, _ADC_RATE_HZ)
    core = Xadc(clock_hz=site.clock_hz, rate_hz=rate_hz, channels=channels)
    wires = []
    for number, (channel, positive, negative) in enumerate(inputs, 1):
        middle = "the divider's middle" + f", for channel {number}" * (len(inputs) > 1)
        wires += [(Connection(f"analog{channel}_p", middle), positive)]
        wires += [(Connection(f"analog{channel}_n", "ground"), negative)]
    divider = "23.2 kΩ over 10 kΩ, with 100 nF across the 10 kΩ: the XADC takes 1 V"
    parts: dict[str, Elaboratable] = {"xadc": _XadcBlock(core, site.clock_hz, channels)}
    return Attachment(
        _plain_adc(site, core, len(inputs)), [], _front_end(site, divider), wires, parts
    )


def _deltasigma(site: Site, options: Options) -> Attachment:
    core = DeltaSigmaAdc(clock_hz=site.clock_hz, feedback=options.feedback)
    leads = [
        Connection("comparator", "the comparator's output", core.comparator, pull="up"),
        Connection("feedback", "the comparator's + input, through 10 kΩ", drives=core.feedback),
    ]
    notes = [
        "The comparator: push-pull, under 300 ns (such as a TLV3201), on 3.3 V and ground.",
        f"{'100' if options.feedback else '2.2'} nF from its + input to ground.",
        "Its - input to half of 3.3 V (10 kΩ over 10 kΩ, with 1 µF to ground).",
        *_front_end(site, "the comparator's + input, through 20 kΩ"),
    ]
    return Attachment(_plain_adc(site, core, _channels(site, options, 1)), leads, notes)


_ATTACHERS = {
    "demo": _demo,
    "max30102": _oximeter,
    "max30100": _oximeter,
    "uart": _uart,
    "mcp3008": _mcp3008,
    "xadc": _xadc,
    "deltasigma": _deltasigma,
}
