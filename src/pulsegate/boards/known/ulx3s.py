"""The Radiona ULX3S, in its four sizes."""

from dataclasses import replace

from pulsegate.boards.board import Board, Pin, VgaPort, pins

_ULX3S = Board(
    name="ulx3s",
    title="ULX3S 85F",
    family="ecp5",
    device="LFE5U-85F",
    package="BG381",
    speed="6",
    clock=Pin("G2", "clock"),
    clock_hz=25_000_000,
    leds=pins("D{}", "B2 C2 C1 D2 D1 E2 E1 H3"),
    mode_button=Pin("R1", "B1 (fire 1)"),
    reset_button=Pin("T1", "B2 (fire 2)"),
    usb_uart=pins("US1", "M1 L4"),
    segments=pins("GP{}", "A6 A4 A2 C4", first=7) + pins("GN{}", "B6 A5 B1", first=7),
    selects=(
        *pins("GP{}", "A7 C8 C6", first=4),
        Pin("B4", "GN10"),
        *pins("GN{}", "A8 B8 C7", first=4),
        Pin("H18", "GP18"),
    ),
    spare=pins("GP{}", "B11 A10 A9 B9") + pins("GN{}", "C11 A11 B10 C10"),
    reserve=pins("GP{}", "D14 B13 D13", first=25) + pins("GN{}", "E14 C13 E13", first=25),
    # A Pmod has its pins 1 to 4 on GN and 7 to 10 on GP, from the highest number down.
    vga=VgaPort(
        red=pins("GN{}", "D17 C15 C17 D16", first=21)[::-1],
        green=pins("GN{}", "U17 P16 M17 L17", first=14)[::-1],
        blue=pins("GP{}", "C18 B15 B17 C16", first=21)[::-1],
        hsync=Pin("L16", "GP17"),
        vsync=Pin("N16", "GP16"),
        on_header=True,
    ),
    screen_buttons=(
        Pin("V1", "B4 (down)"),
        Pin("U1", "B5 (left)"),
        Pin("H16", "B6 (right)"),
        Pin("R18", "B3 (up)"),
    ),
    # A low GPIO0 calls up the ESP32's own program, which takes over the FPGA. Neither ball is
    # driven: the ESP32 may drive its GPIO22, and jumper J3 may hold its EN low.
    pulled_up=(
        Pin("L2", "ESP32 GPIO0; on v3.1, GPIO22"),
        Pin("F1", "ESP32 EN; on v3.1, GPIO0"),
    ),
    loader=("-b", "ulx3s"),
)

BOARDS = [_ULX3S] + [
    replace(_ULX3S, name=f"ulx3s-{size}f", title=f"ULX3S {size}F", device=f"LFE5U-{size}F")
    for size in (12, 25, 45, 85)
]
