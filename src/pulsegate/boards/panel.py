"""The wires of what a person sees and touches: LEDs, buttons, digits and the screen."""

from dataclasses import replace

from amaranth import Const, Signal, Value

from pulsegate.boards.board import Board, Pin
from pulsegate.boards.top import Connection, Wire
from pulsegate.design.signals import SignalKind
from pulsegate.gateware.display.class_leds import class_meanings
from pulsegate.gateware.display.leds import led_meanings
from pulsegate.gateware.instrument.plan import InstrumentPlan
from pulsegate.gateware.instrument.top import Instrument
from pulsegate.gateware.vga.navigator import BUTTONS as SCREEN_BUTTONS

_BUTTON_MEANINGS = {
    "mode_button": "next reading on the digits",
    "reset_button": "start afresh",
    "freeze": "freeze the screen, or let it run",
    "back": "scroll back if frozen; otherwise the next sweep speed",
    "forward": "scroll forward",
    "speed": "the next sweep speed",
    "view": "trace or spectrum",
}


def panel_wires(board: Board, instrument: Instrument, *, common_anode: bool) -> list[Wire]:
    wires = [
        (Connection(f"led{n}", drives=instrument.leds[n]), pin) for n, pin in enumerate(board.leds)
    ]
    wires += [
        (Connection(f"high{n}", drives=Const(1)), pin) for n, pin in enumerate(board.held_high)
    ]
    for n, pin in enumerate(board.pulled_up, len(board.held_high)):
        wires.append((Connection(f"high{n}", reads=Signal(name=f"unread{n}"), pull="up"), pin))
    inputs = dict(zip(SCREEN_BUTTONS, instrument.screen_buttons, strict=True))
    inputs |= {"mode_button": instrument.mode_button, "reset_button": instrument.reset_button}
    for name, pin in _buttons(board, instrument.plan).items():
        wires.append(
            (Connection(name, reads=inputs[name], pull="up" if pin.active_low else "down"), pin)
        )
    return wires + _digit_wires(board, instrument, common_anode) + _vga_wires(board, instrument)


def panel_legend(board: Board, plan: InstrumentPlan) -> list[tuple[str, str]]:
    """The label and the meaning of each LED and button."""
    meanings = led_meanings(plan.heart_leds) if plan.heart_leds else []
    meanings += (
        class_meanings(plan.led_count - plan.heart_leds) if SignalKind.EEG in plan.sensors else []
    )
    legend = list(zip((pin.label for pin in board.leds), meanings, strict=True))
    return legend + [(pin.label, _BUTTON_MEANINGS[n]) for n, pin in _buttons(board, plan).items()]


def _buttons(board: Board, plan: InstrumentPlan) -> dict[str, Pin]:
    buttons = {"mode_button": board.mode_button} if plan.digits else {}
    buttons |= zip(SCREEN_BUTTONS, board.screen_buttons if plan.vga else (), strict=False)
    return buttons | {"reset_button": board.reset_button}


def _digit_wires(board: Board, instrument: Instrument, common_anode: bool) -> list[Wire]:
    count, common = instrument.plan.digits, "anode" if common_anode else "cathode"
    segments = [
        Connection(f"segment_{name}", f"segment {name}, through 1.5 kΩ", drives=line)
        for name, line in zip("abcdefg", instrument.segments, strict=True)
    ]
    selects = [
        Connection(
            f"digit{n}", f"common {common} of digit {count - n} (1 is leftmost)", drives=line
        )
        for n, line in enumerate(instrument.selects)
    ]
    if board.has_digits:
        selects += [
            Connection(f"digit{n}", drives=Const(0)) for n in range(count, len(board.selects))
        ]
        wires = zip(segments + selects, board.segments + board.selects, strict=True)
        return [(replace(connection, goes_to=""), pin) for connection, pin in wires]
    if not count:
        return []
    pins = [replace(pin, active_low=common_anode) for pin in board.segments]
    pins += [replace(pin, active_low=not common_anode) for pin in board.selects[:count]]
    return list(zip(segments + selects, pins, strict=True))


def _vga_wires(board: Board, instrument: Instrument) -> list[Wire]:
    if not (port := board.vga) or not instrument.plan.vga:
        return []

    def wire(name: str, label: str, value: Value, pin: Pin) -> Wire:
        return Connection(f"vga_{name}", f"VGA Pmod {label}" * port.on_header, drives=value), pin

    wires = []
    for name in ("red", "green", "blue"):
        colour, pins = getattr(instrument, name), getattr(port, name)
        # A wider port repeats the top bits, so that white stays white.
        for bit, pin in enumerate(pins):
            value = colour[(bit - len(pins)) % len(colour)]
            wires.append(wire(f"{name}{bit}", f"{name[0].upper()}{bit}", value, pin))
    wires.append(wire("hsync", "HS", instrument.hsync, port.hsync))
    return [*wires, wire("vsync", "VS", instrument.vsync, port.vsync)]
