"""What a sensor's entry in ``sensors/`` is made of, and what several entries share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from amaranth import Elaboratable, Module
from amaranth.lib import io, wiring

from pulsegate.boards.board import Board
from pulsegate.boards.options import Options
from pulsegate.boards.stimulus import LEVELS_HZ, level_rows
from pulsegate.boards.top import Connection, Wire
from pulsegate.design.channels import MOTION_AXES, ChannelSignal, signal_of
from pulsegate.design.dsp.frontend import front_end
from pulsegate.design.eeg.bands import eeg_step
from pulsegate.design.signals import SignalKind
from pulsegate.errors import InputError
from pulsegate.gateware.sensors.input_group import InputGroup
from pulsegate.gateware.sensors.intake import SensorCore
from pulsegate.recordings.contents import Samples
from pulsegate.sim.simulation import Rows

ADC_RATE_HZ = 500
_EEG_RATE_HZ = 250
# The ECG detector's own rate. At twice that, the line would carry only one trace.
_SEVERAL_CHANNELS_RATE_HZ = 250
_MOTION_RATE_HZ = 100
_MOTION_RATES_HZ = (10, 1000)
_USUAL_EEG_CHANNELS = 8

Ports = Mapping[str, io.SimulationPort]


class Site(NamedTuple):
    """Where a sensor goes.

    ``names`` are the channels that it serves, or ``"eeg"``: more than one only if it
    ``shares_inputs``. ``free_pins`` counts the header pins that are left for it.
    """

    board: Board
    clock_hz: int
    sensor: str
    names: tuple[str, ...]
    free_pins: int
    ram_style: str | None
    is_one_of_several_channels: bool = False

    @property
    def signal(self) -> SignalKind | ChannelSignal:
        return signal_of(self.names[0])


@dataclass(frozen=True)
class Attachment:
    """A sensor's core and its wiring.

    ``connections`` still need header pins, ``wires`` already have theirs, and ``notes`` describe
    the wiring that does not reach the FPGA.
    """

    sensor: SensorCore
    connections: list[Connection] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    wires: list[Wire] = field(default_factory=list)
    parts: dict[str, Elaboratable] = field(default_factory=dict)


@dataclass(frozen=True)
class FittedSensor:
    """A sensor in a build. The names of its pins start with ``prefix``.

    ``cores`` has what each of its channels reads, by the channel's name.
    """

    kind: "SensorKind"
    site: Site
    options: Options
    attachment: Attachment
    prefix: str
    cores: dict[str, SensorCore]

    @property
    def sensor(self) -> SensorCore:
        return self.attachment.sensor


class SensorHarness(NamedTuple):
    """A sensor's simulation model, and how it is attached to a virtual board.

    ``model`` has an input stream ``i``, ``faults`` names its inputs that inject a fault, and
    ``solder`` connects it to the board's ports.
    """

    model: wiring.Component
    faults: tuple[str, ...]
    solder: Callable[[Module, Ports], None]


@dataclass(frozen=True, kw_only=True)
class SensorKind:
    """All that builds, virtual boards and the command line know of a sensor.

    Attributes
    ----------
    signals, flags
        What it can sense, the default first, and which flags it takes of those that only some do.
    attach
        Makes its core, and says where its wires go.
    harness
        Puts its model on a simulated board's pins. A sensor with no pins has none.
    play
        Turns a signal's wave and its rate in Hz into rows for that model. The wave is an ECG in mV,
        a PPG in any unit whose pulses point up, or three columns of motion in g.
    takes_frames
        Whether its EEG and motion come as telemetry frames, and not as voltages.
    shares_inputs
        Whether it can serve several channels, each on inputs of its own.
    is_on_chip
        Whether it is a block of the FPGA, which has only one.
    virtual_board
        The board that ``simulate`` puts it on.
    """

    signals: tuple[SignalKind | ChannelSignal, ...]
    flags: tuple[str, ...] = ()
    attach: Callable[[Site, Options], Attachment]
    harness: Callable[[FittedSensor], SensorHarness] | None = None
    play: Callable[[FittedSensor, str, Samples, float], Rows] = level_rows
    takes_frames: bool = False
    shares_inputs: bool = False
    is_on_chip: bool = False
    virtual_board: str = "icebreaker"


def fit_sensor(kind: SensorKind, site: Site, options: Options, prefix: str) -> FittedSensor:
    """Check the rate, make the sensor's core, and share its inputs out among its channels."""
    if options.rate_hz is not None and "--rate" in kind.flags:
        for name in site.names:
            _check_rate(signal_of(name), options.rate_hz)
    attachment = kind.attach(site, options)
    whole, cores = attachment.sensor, {site.names[0]: attachment.sensor}
    if len(site.names) > 1:
        for name, turns in input_turns(site).items():
            cores[name] = whole._replace(
                core=InputGroup(whole.core, turns),
                channels=len(turns),
                has_leads_off=signal_of(name) == SignalKind.ECG,
            )
    return FittedSensor(kind, site, options, attachment, prefix, cores)


def _check_rate(signal: SignalKind | ChannelSignal, rate_hz: float) -> None:
    lowest, highest = _MOTION_RATES_HZ
    if signal == SignalKind.EEG:
        eeg_step(rate_hz)
    elif signal != ChannelSignal.MOTION:
        front_end(signal).step(rate_hz)
    elif not lowest <= rate_hz <= highest:
        raise InputError(f"motion needs a --rate of {lowest} to {highest} Hz, not {rate_hz:g}")


def input_turns(site: Site) -> dict[str, range]:
    """Which of a period's samples are each channel's."""
    turns, first = {}, 0
    for name in site.names:
        count = MOTION_AXES if signal_of(name) == ChannelSignal.MOTION else 1
        turns[name], first = range(first, first + count), first + count
    return turns


def chosen_rate_hz(site: Site, options: Options, usual_hz: float) -> float:
    if site.signal == SignalKind.EEG:
        usual_hz = _EEG_RATE_HZ
    elif set(map(signal_of, site.names)) == {ChannelSignal.MOTION}:
        usual_hz = _MOTION_RATE_HZ
    elif site.is_one_of_several_channels:
        usual_hz = min(usual_hz, _SEVERAL_CHANNELS_RATE_HZ)
    return options.rate_hz or usual_hz


def chosen_channels(site: Site, options: Options, most: int) -> int:
    """How many samples a period the sensor must give."""
    if site.signal != SignalKind.EEG:
        count = sum(map(len, input_turns(site).values()))
        if count > most:
            raise InputError(f"{site.sensor} has {most} inputs, not {count}: add another --sensor")
        return count
    channels = min(most, _USUAL_EEG_CHANNELS) if options.channels is None else options.channels
    if not 1 <= channels <= most:
        raise InputError(f"--channels must be from 1 to {most} for {site.sensor}, not {channels}")
    return channels


def plain_adc(site: Site, core: wiring.Component, channels: int) -> SensorCore:
    is_ecg = site.signal == SignalKind.ECG
    return SensorCore(
        core, core.rate_hz, core.bits, core.bits, has_leads_off=is_ecg, channels=channels
    )


def front_end_notes(site: Site, output_to: str, name: str | None = None) -> list[str]:
    """How to wire what makes the voltage of the channel ``name``, by default the site's first."""
    signal = signal_of(name or site.names[0])
    if signal == SignalKind.EEG:
        return [f"Each EEG amplifier's output, in the model's order, to {output_to}."]
    if signal == SignalKind.ECG:
        return [f"AD8232 OUTPUT to {output_to}.", "AD8232 3.3V and SDN to 3.3 V, GND to ground."]
    if signal == ChannelSignal.MOTION:
        return [f"ADXL335 X, Y and Z to {output_to}.", "ADXL335 VCC to 3.3 V, GND to ground."]
    return [f"The probe's signal to {output_to}.", "The probe's + to 3.3 V, and its - to ground."]


def adc_options(fitted: FittedSensor) -> dict[str, Any]:
    return {"clock_hz": fitted.site.clock_hz, "input_hz": LEVELS_HZ}
