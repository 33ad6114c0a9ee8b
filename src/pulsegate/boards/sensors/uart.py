# amaranth: UnusedElaboratable=no
"""Any sensor behind a microcontroller, which sends its samples over a serial line."""

from amaranth import Module

from pulsegate.boards.attaching import (
    Attachment,
    FittedSensor,
    Ports,
    SensorHarness,
    SensorKind,
    Site,
    chosen_channels,
    chosen_rate_hz,
)
from pulsegate.boards.options import Options
from pulsegate.boards.stimulus import level_rows
from pulsegate.boards.top import Connection
from pulsegate.design.channels import ChannelSignal
from pulsegate.design.eeg.bands import MAX_CHANNELS
from pulsegate.design.signals import SignalKind
from pulsegate.design.streams.payloads import SAMPLE_BITS
from pulsegate.design.wire.telemetry import BITS_A_BYTE, BRIDGE_BITS, highest_rate_to_board_hz
from pulsegate.errors import InputError
from pulsegate.gateware.sensors.intake import SensorCore
from pulsegate.gateware.sensors.uart import UartSensor
from pulsegate.recordings.contents import Samples
from pulsegate.sim.sensors.levels import LEVEL_BITS
from pulsegate.sim.sensors.serial import SerialSource, bridge_rows
from pulsegate.sim.simulation import Rows

_BRIDGE_RATE_HZ = 100


def _attach(site: Site, options: Options) -> Attachment:
    rate_hz = chosen_rate_hz(site, options, _BRIDGE_RATE_HZ)
    channels = chosen_channels(site, options, MAX_CHANNELS)
    baud = options.sensor_baud
    has_red = site.signal == SignalKind.PPG and bool(options.spo2)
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
    parts = "x, y and z" if site.signal == ChannelSignal.MOTION else "channels"
    notes = [
        f"The bridge's ground to ground. It sends at {baud} baud"
        + (f", a frame for each period's {parts}." if channels > 1 else "."),
        "5 V harms the FPGA: a 5 V Arduino needs that divider, and a 3.3 V one does not.",
    ]
    sensor = SensorCore(
        core,
        rate_hz,
        BRIDGE_BITS,
        queue_bits=SAMPLE_BITS,
        has_red=has_red,
        pulses_down=site.signal == SignalKind.PPG,
        channels=channels,
    )
    return Attachment(sensor, [Connection("sensor_rx", goes_to, core.rx, pull="up")], notes)


def _harness(fitted: FittedSensor) -> SensorHarness:
    model = SerialSource(clock_hz=fitted.site.clock_hz, baud=fitted.options.sensor_baud)

    def solder(m: Module, ports: Ports) -> None:
        m.d.comb += ports["sensor_rx"].i.eq(model.line)

    return SensorHarness(model, (), solder)


def _play(fitted: FittedSensor, signal: str, wave: Samples, rate_hz: float) -> Rows:
    bridge_hz = fitted.sensor.rate_hz
    levels = level_rows(fitted, signal, wave, rate_hz, bridge_hz)
    values = levels[:, 0] >> LEVEL_BITS - BRIDGE_BITS
    return bridge_rows(values, rate_hz=bridge_hz, baud=fitted.options.sensor_baud)


SENSOR = SensorKind(
    signals=(SignalKind.PPG, SignalKind.ECG, SignalKind.EEG, ChannelSignal.MOTION),
    flags=("--rate", "--spo2"),
    attach=_attach,
    harness=_harness,
    play=_play,
    takes_frames=True,
)
