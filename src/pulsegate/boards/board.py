"""What has to be known of a board."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

_PMOD_NUMBERS = (1, 2, 3, 4, 7, 8, 9, 10)


@dataclass(frozen=True)
class Pin:
    """One pin of the FPGA, as a board wires it.

    ``ball`` is the FPGA's name for it, and ``label`` is what is printed on the board.
    """

    ball: str
    label: str
    active_low: bool = False


class AnalogInput(NamedTuple):
    channel: int
    positive: Pin
    negative: Pin


class VgaPort(NamedTuple):
    """The pins of a board's VGA output.

    Each colour starts with its lowest bit. ``on_header`` says that it takes a VGA Pmod.
    """

    red: tuple[Pin, ...]
    green: tuple[Pin, ...]
    blue: tuple[Pin, ...]
    hsync: Pin
    vsync: Pin
    on_header: bool = False


class FlashPort(NamedTuple):
    """The pins of the configuration flash. ``held_high`` are its write protect and its hold."""

    cs_n: Pin
    sck: Pin
    mosi: Pin
    miso: Pin
    held_high: tuple[Pin, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Board:
    """A board's FPGA, clock and pins. All pins carry 3.3 V logic.

    Attributes
    ----------
    device, package, speed
        As Amaranth's platform for the family names them.
    usb_uart
        The FPGA's input and output, if the USB port's serial bridge reaches the FPGA.
    segments, selects
        Segments a to g, and digits from the right. They are header pins unless ``has_digits``.
    spare
        The header pins for the sensor and for a serial module, in the order in which they are used.
    reserve
        More such pins, for a build with several channels.
    screen_buttons
        As many as there are of freeze, back, forward, view and speed.
    held_high
        Pins that must be driven high for the board to keep running.
    pulled_up
        Pins that must rest high, but that something else on the board may drive.
    flash
        With these pins, an iCE40 UltraPlus can load a program that its block RAM has no room for.
    loader
        What openFPGALoader needs to find the board.
    """

    name: str
    title: str
    family: Literal["ice40", "ecp5", "xc7"]
    device: str
    package: str
    speed: str = ""
    clock: Pin
    clock_hz: int
    leds: tuple[Pin, ...]
    mode_button: Pin
    reset_button: Pin
    usb_uart: tuple[Pin, ...] = ()
    has_digits: bool = False
    segments: tuple[Pin, ...]
    selects: tuple[Pin, ...]
    spare: tuple[Pin, ...]
    reserve: tuple[Pin, ...] = ()
    analog: tuple[AnalogInput, ...] = ()
    vga: VgaPort | None = None
    screen_buttons: tuple[Pin, ...] = ()
    held_high: tuple[Pin, ...] = ()
    pulled_up: tuple[Pin, ...] = ()
    flash: FlashPort | None = None
    loader: tuple[str, ...]


def pins(label: str, balls: str, *, first: int = 0, active_low: bool = False) -> tuple[Pin, ...]:
    """A row of pins. ``label`` has braces where the number goes."""
    return tuple(
        Pin(ball, label.format(number), active_low)
        for number, ball in enumerate(balls.split(), first)
    )


def pmod(name: str, balls: str) -> tuple[Pin, ...]:
    """A Pmod's pins 1 to 4 and 7 to 10."""
    return tuple(
        replace(pin, label=f"{name} pin {number}")
        for number, pin in zip(_PMOD_NUMBERS, pins("", balls), strict=True)
    )


def analog_pmod(name: str, balls: str, channels: tuple[int, ...]) -> tuple[AnalogInput, ...]:
    """A Pmod with the positive side of four XADC channels above their negative side."""
    header = pmod(name, balls)
    return tuple(map(AnalogInput, channels, header[:4], header[4:]))


def vga_port(red: str, green: str, blue: str, syncs: str) -> VgaPort:
    hsync, vsync = pins("VGA", syncs)
    return VgaPort(pins("VGA", red), pins("VGA", green), pins("VGA", blue), hsync, vsync)
