"""What a sensor's entry in ``sensors/`` is made of, and what several entries share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

from amaranth import Elaboratable, Module
from amaranth.lib import io, wiring

from pulsegate.boards.board import Board
from pulsegate.boards.options import Options
from pulsegate.boards.stimulus import LEVELS_HZ, level_rows
from pulsegate.boards.top import Connection, Wire
from pulsegate.design.dsp.frontend import front_end
from pulsegate.design.eeg.bands import eeg_step
from pulsegate.design.signals import SignalKind
from pulsegate.errors import InputError
from pulsegate.gateware.sensors.intake import SensorCore
from pulsegate.recordings.contents import Samples
from pulsegate.sim.simulation import Rows

if TYPE_CHECKING:
    from pulsegate.boards.layout import Layout

ADC_RATE_HZ = 500
_EEG_RATE_HZ = 250
_USUAL_EEG_CHANNELS = 8

Ports = Mapping[str, io.SimulationPort]


class Site(NamedTuple):
    """Where a sensor goes. ``free_pins`` counts the header pins that are left for it."""

    board: Board
    clock_hz: int
    sensor: str
    signal: SignalKind
    free_pins: int
    ram_style: str | None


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
        Turns a wave and its rate in Hz into rows for that model. The wave is an ECG in mV, or a PPG
        in any unit whose pulses point up.
    takes_frames
        Whether its EEG comes as telemetry frames, and not as voltages.
    is_on_chip
        Whether it is a block of the FPGA, which has only one.
    virtual_board
        The board that ``simulate`` puts it on.
    """

    signals: tuple[SignalKind, ...]
    flags: tuple[str, ...] = ()
    attach: Callable[[Site, Options], Attachment]
    harness: Callable[["Layout"], SensorHarness] | None = None
    play: Callable[["Layout", Samples, float], Rows] = level_rows
    takes_frames: bool = False
    is_on_chip: bool = False
    virtual_board: str = "icebreaker"


def attach(kind: SensorKind, site: Site, options: Options) -> Attachment:
    """Check the rate, and give an EEG sensor's connections names of their own."""
    if options.rate_hz is not None:
        step = eeg_step if site.signal == SignalKind.EEG else front_end(site.signal).step
        step(options.rate_hz)
    attachment = kind.attach(site, options)
    if site.signal != SignalKind.EEG:
        return attachment
    connections = [
        replace(connection, name=f"eeg_{connection.name}") for connection in attachment.connections
    ]
    return replace(attachment, connections=connections)


def chosen_rate_hz(site: Site, options: Options, usual_hz: float) -> float:
    return options.rate_hz or (_EEG_RATE_HZ if site.signal == SignalKind.EEG else usual_hz)


def chosen_channels(site: Site, options: Options, most: int) -> int:
    if site.signal != SignalKind.EEG:
        return 1
    channels = min(most, _USUAL_EEG_CHANNELS) if options.channels is None else options.channels
    if not 1 <= channels <= most:
        raise InputError(f"--channels must be from 1 to {most} for {site.sensor}, not {channels}")
    return channels


def plain_adc(site: Site, core: wiring.Component, channels: int) -> SensorCore:
    is_ecg = site.signal == SignalKind.ECG
    return SensorCore(
        core, core.rate_hz, core.bits, core.bits, has_leads_off=is_ecg, channels=channels
    )


def front_end_notes(site: Site, output_to: str) -> list[str]:
    if site.signal == SignalKind.EEG:
        return [f"Each EEG amplifier's output, in the model's order, to {output_to}."]
    if site.signal == SignalKind.ECG:
        return [f"AD8232 OUTPUT to {output_to}.", "AD8232 3.3V and SDN to 3.3 V, GND to ground."]
    return [f"The probe's signal to {output_to}.", "The probe's + to 3.3 V, and its - to ground."]


def adc_options(layout: "Layout") -> dict[str, Any]:
    return {"clock_hz": layout.plan.clock_hz, "input_hz": LEVELS_HZ}
