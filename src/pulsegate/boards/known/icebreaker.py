"""The 1BitSquared iCEBreaker, with its snap-off LEDs and buttons in place."""

from pulsegate.boards.board import Board, FlashPort, Pin, pins, pmod

_PMOD_1A = pmod("PMOD1A", "4 2 47 45 3 48 46 44")
_PMOD_1B = pmod("PMOD1B", "43 38 34 31 42 36 32 28")

BOARDS = [
    Board(
        name="icebreaker",
        title="iCEBreaker",
        family="ice40",
        device="iCE40UP5K",
        package="SG48",
        clock=Pin("35", "clock"),
        clock_hz=12_000_000,
        leds=(
            # In this order the main board shows beat and normal, and danger is red.
            Pin("11", "LEDR", active_low=True),
            Pin("27", "LED2"),
            Pin("37", "LEDG", active_low=True),
            Pin("25", "LED3"),
            Pin("26", "LED1"),
            *pins("LED{}", "23 21", first=4),
        ),
        mode_button=Pin("20", "BTN1"),
        reset_button=Pin("10", "main button", active_low=True),
        usb_uart=pins("USB", "6 9"),
        segments=_PMOD_1B[:7],
        selects=(_PMOD_1B[7], *_PMOD_1A[:0:-1]),
        spare=_PMOD_1A + _PMOD_1B,
        flash=FlashPort(
            cs_n=Pin("16", "flash"),
            sck=Pin("15", "flash"),
            mosi=Pin("14", "flash"),
            miso=Pin("17", "flash"),
            held_high=pins("flash", "12 13"),
        ),
        loader=("-b", "ice40_generic"),
    )
]
