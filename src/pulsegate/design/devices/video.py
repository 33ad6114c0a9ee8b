"""The VGA modes, and the time scales of the screen's trace."""

from dataclasses import dataclass
from typing import NamedTuple

from pulsegate.errors import InputError

COLOUR_BITS = 4
TRACE_HZ = 250
# The time across the trace at each sweep speed, in the order of the button.
SWEEPS_S = (6, 3, 12)
SCROLL_STEP_S = 3
SCROLL_STEPS = 10


class Scan(NamedTuple):
    """One direction of a raster, in pixels or lines."""

    visible: int
    front_porch: int
    sync: int
    back_porch: int

    @property
    def total(self) -> int:
        return sum(self)


@dataclass(frozen=True)
class VideoMode:
    """VESA DMT timing at 60 Hz. ``sync_level`` is that of both sync pins during their pulses."""

    pixel_hz: int
    horizontal: Scan
    vertical: Scan
    sync_level: int = 0

    @property
    def frame_cycles(self) -> int:
        return self.horizontal.total * self.vertical.total


MODES = {
    # 0.7 % below VESA's 25.175 MHz, which the boards' PLLs cannot make beside their other clocks.
    "640x480": VideoMode(25_000_000, Scan(640, 16, 96, 48), Scan(480, 10, 2, 33)),
    "1024x768": VideoMode(65_000_000, Scan(1024, 24, 136, 160), Scan(768, 3, 6, 29)),
}


def video_mode(name: str) -> VideoMode:
    if name not in MODES:
        raise InputError(f"there is no VGA mode {name!r}; use {' or '.join(MODES)}")
    return MODES[name]
