# amaranth: UnusedElaboratable=no
"""Chooses the parts of a build, and a pin for each of their signals."""

from dataclasses import dataclass, replace

from amaranth import Elaboratable

from pulsegate.boards.attaching import FittedSensor, Site
from pulsegate.boards.board import Board
from pulsegate.boards.clocks import system_clock_hz
from pulsegate.boards.families import family_of
from pulsegate.boards.fitting import fit_sensors, sensor_wiring
from pulsegate.boards.flash import flash_wires, is_load_asked
from pulsegate.boards.options import Options
from pulsegate.boards.pairing import ordered_signals, pair_sensors
from pulsegate.boards.panel import panel_legend, panel_wires
from pulsegate.boards.top import Connection, Top, Wire
from pulsegate.design.channels import signal_of
from pulsegate.design.devices.video import MODES
from pulsegate.design.dsp.prefilters import checked_filter
from pulsegate.design.dsp.rates import checked_method
from pulsegate.design.signals import SignalKind
from pulsegate.design.wire.line_budget import room_for_samples
from pulsegate.design.wire.serial_line import USUAL_BAUD
from pulsegate.design.wire.telemetry import highest_rate_to_host_hz
from pulsegate.errors import InputError
from pulsegate.gateware.instrument.plan import InstrumentPlan
from pulsegate.gateware.instrument.top import Instrument
from pulsegate.gateware.links.uart import cycles_a_bit

_BLUETOOTH_BAUD = 9600
_HEADER_DIGITS = 4


@dataclass(frozen=True)
class Layout:
    """A build with its parts chosen and a pin for each connection.

    ``fitted`` has the sensors, in order. ``notes`` describe wiring that touches no pin.
    """

    board: Board
    options: Options
    fitted: list[FittedSensor]
    instrument: Instrument
    parts: dict[str, Elaboratable]
    wires: list[Wire]
    notes: list[str]

    @property
    def plan(self) -> InstrumentPlan:
        return self.instrument.plan

    @property
    def sensors(self) -> dict[str, str]:
        """The name of the sensor of each channel, and of EEG."""
        return {name: self.fitted_for(name).site.sensor for name in self.plan.sensors}

    @property
    def sensor(self) -> str:
        return self.sensors[self.plan.signal]

    @property
    def legend(self) -> list[tuple[str, str]]:
        return panel_legend(self.board, self.plan)

    def fitted_for(self, name: str) -> FittedSensor:
        return next(each for each in self.fitted if name in each.cores)

    def top(self) -> Top:
        pixel_hz = MODES[self.plan.vga].pixel_hz if self.plan.vga else None
        return Top(self.board, self.parts, self.wires, pixel_hz)


def lay_out(board: Board, options: Options, clock_hz: int | None = None) -> Layout:
    """Choose the cores that ``options`` ask for, and assign ``board``'s pins to them.

    ``clock_hz`` replaces the system clock, to scale the design down for a simulation.
    """
    pairings, names = pair_sensors(options), ordered_signals(options)
    clock_hz = clock_hz or system_clock_hz(board)
    _check_room(board, options, names)
    digits = 0 if names == [SignalKind.EEG] else _digit_count(board, options)
    taken = (*board.segments, *board.selects[:digits]) if digits else ()
    are_several = len(set(names) - {SignalKind.EEG}) > 1
    free = [pin for pin in board.spare + board.reserve * are_several if pin not in taken]
    serial_is_wired = options.bluetooth or not board.usb_uart
    ram_style = family_of(board).large_ram_style(board)
    site = Site(board, clock_hz, "", (), len(free) - 2 * serial_is_wired, ram_style, are_several)
    fitted = fit_sensors(pairings, site, options)
    cores = {name: core for each in fitted for name, core in each.cores.items()}
    plan = InstrumentPlan(
        clock_hz=clock_hz,
        sensors={name: cores[name] for name in names},
        spo2_channels=tuple(n for n in names if cores[n].has_red and options.spo2 is not False),
        digits=digits,
        led_count=len(board.leds),
        method=None if options.method is None else checked_method(options.method),
        filter=checked_filter(options.filter),
        vga=options.vga,
        settings=options.settings,
        ram_style=ram_style,
        loads_program=is_load_asked(board, options),
    )
    instrument = Instrument(_with_telemetry(plan, options))

    connections, notes = sensor_wiring(fitted, instrument)
    wires: list[Wire] = [wire for each in fitted for wire in each.attachment.wires]
    module = "the Bluetooth module" if options.bluetooth else "a 3.3 V USB serial adapter"
    serial = [
        Connection("host_rx", f"TX of {module}" * serial_is_wired, instrument.host_rx, pull="up"),
        Connection("host_tx", f"RX of {module}" * serial_is_wired, drives=instrument.host_tx),
    ]
    if serial_is_wired:
        connections += serial
        notes.append(f"GND of {module} to ground.")
    else:
        wires += zip(serial, board.usb_uart, strict=True)
    if len(connections) > len(free):
        remedy = "use --digits 0" if set(taken) & set(board.spare) else "choose other sensors"
        raise InputError(
            f"this needs {len(connections)} header pins "
            f"and the {board.title} has {len(free)} left: " + remedy
        )
    wires += zip(connections, free, strict=False)
    wires += panel_wires(board, instrument, common_anode=options.common_anode)
    wires += flash_wires(board, instrument)
    parts: dict[str, Elaboratable] = {"instrument": instrument}
    parts |= (part for each in fitted for part in each.attachment.parts.items())
    return Layout(board, options, fitted, instrument, parts, wires, notes)


def _with_telemetry(plan: InstrumentPlan, options: Options) -> InstrumentPlan:
    usual_baud = _BLUETOOTH_BAUD if options.bluetooth else USUAL_BAUD
    baud, sensor = usual_baud if options.baud is None else options.baud, plan.sensor
    cycles_a_bit(plan.clock_hz, baud)
    readings = () if plan.signal == SignalKind.EEG else plan.readings
    carried_hz = highest_rate_to_host_hz(
        baud, has_red=sensor.has_red, channels=sensor.channels, readings=readings
    )
    if plan.numbered:
        if not room_for_samples(baud, plan.numbered, readings):
            raise InputError(
                f"{baud} baud cannot carry {len(plan.numbered)} channels' vitals: raise --baud"
            )
        return replace(plan, baud=baud, vitals_only=options.vitals_only or options.bluetooth)
    if not carried_hz:
        raise InputError(f"{baud} baud cannot carry the vitals: use --baud 9600 or more")
    vitals_only = options.vitals_only or options.bluetooth or sensor.rate_hz > carried_hz
    return replace(plan, baud=baud, vitals_only=vitals_only)


def _check_room(board: Board, options: Options, names: list[str]) -> None:
    hearts = [name for name in names if signal_of(name) in (SignalKind.ECG, SignalKind.PPG)]
    if len(hearts) > 1 and not family_of(board).has_room_for_two_monitors:
        raise InputError(
            f"the {board.title} has room for one heart monitor, not {len(hearts)}: "
            "use a ulx3s or a 7-series board"
        )
    if options.vga and not board.vga:
        raise InputError(
            f"the {board.title} has no room for --vga: use a ulx3s or a 7-series board"
        )
    if SignalKind.EEG in names and not family_of(board).has_room_for_eeg:
        raise InputError(
            f"the {board.title} has too little block RAM for EEG: use a ulx3s or a 7-series board"
        )


def _digit_count(board: Board, options: Options) -> int:
    digits = options.digits
    if digits is None:
        digits = len(board.selects) if board.has_digits else _HEADER_DIGITS
    counts = [count for count in (0, 4, 8) if count <= len(board.selects)]
    if digits not in counts:
        choices = ", ".join(map(str, counts))
        raise InputError(f"the {board.title} cannot drive {digits} digits: use one of {choices}")
    if options.common_anode and board.has_digits:
        raise InputError(f"the {board.title} has digits of its own: leave out --common-anode")
    return digits
