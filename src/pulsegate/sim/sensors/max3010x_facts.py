"""The datasheets' facts, kept apart from the core's so that a slip in either one shows."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Chip:
    """``enable`` to ``infrared_led`` are registers. ``top_rates_hz`` goes by pulse width.

    ``led_100ua`` is the LED current for each code, in units of 100 uA. ``finger_counts`` is a usual
    infrared level at ``usual_led_100ua``, which holds the infrared current and the red one.
    """

    part_id: int
    bits: int
    depth: int
    enable: int
    write_pointer: int
    overflow: int
    read_pointer: int
    data: int
    fifo_config: int | None
    mode: int
    spo2_config: int
    red_led: int
    infrared_led: int
    sample_ready: int
    rates_hz: tuple[int, ...]
    top_rates_hz: tuple[int, ...]
    finger_counts: int
    led_100ua: tuple[int, ...]
    usual_led_100ua: tuple[int, int]


_CHIPS = {
    "max30102": Chip(
        part_id=0x15,
        bits=18,
        depth=32,
        enable=0x02,
        write_pointer=0x04,
        overflow=0x05,
        read_pointer=0x06,
        data=0x07,
        fifo_config=0x08,
        mode=0x09,
        spo2_config=0x0A,
        red_led=0x0C,
        infrared_led=0x0D,
        sample_ready=0x40,
        rates_hz=(50, 100, 200, 400, 800, 1000, 1600, 3200),
        top_rates_hz=(1600, 1000, 800, 400),
        finger_counts=131_000,
        led_100ua=tuple(range(0, 512, 2)),
        usual_led_100ua=(72, 72),
    ),
    "max30100": Chip(
        part_id=0x11,
        bits=16,
        depth=16,
        enable=0x01,
        write_pointer=0x02,
        overflow=0x03,
        read_pointer=0x04,
        data=0x05,
        fifo_config=None,
        mode=0x06,
        spo2_config=0x07,
        red_led=0x09,
        infrared_led=0x09,
        sample_ready=0x30,
        rates_hz=(50, 100, 167, 200, 400, 600, 800, 1000),
        top_rates_hz=(1000, 400, 200, 100),
        finger_counts=39_000,
        led_100ua=(0, 44, 76, 110, 142, 174, 208, 240, 271, 306, 338, 370, 402, 436, 468, 500),
        usual_led_100ua=(500, 271),
    ),
}


def chip_named(part: str) -> Chip:
    if part not in _CHIPS:
        raise ValueError(f"part must be {' or '.join(_CHIPS)}, not {part!r}")
    return _CHIPS[part]
