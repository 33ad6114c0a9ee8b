"""Rebuilds a picture from recorded VGA pins by their sync pulses, as a display does."""

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.devices.video import COLOUR_BITS, VideoMode
from pulsegate.errors import ToolError

# A word for each pixel clock: 0xRGB, and above it the sync pins.
Pins = NDArray[np.uint32]
# Lines × columns of 0xRGB.
Frame = NDArray[np.uint32]
HSYNC_BIT, VSYNC_BIT = 3 * COLOUR_BITS, 3 * COLOUR_BITS + 1


def pulse_ends(pins: Pins, bit: int, mode: VideoMode) -> NDArray[np.intp]:
    """The first cycle after each pulse of a sync pin."""
    in_pulse = (pins >> bit & 1) == mode.sync_level
    return np.flatnonzero(in_pulse[:-1] & ~in_pulse[1:]) + 1


def rebuild_frame(pins: Pins, mode: VideoMode) -> Frame:
    """Return the visible pixels after the first vertical sync pulse, as lines × columns."""
    across, down = mode.horizontal, mode.vertical
    frame_start = pulse_ends(pins, VSYNC_BIT, mode)[:1].sum()
    line_starts = pulse_ends(pins, HSYNC_BIT, mode) + across.back_porch
    line_starts = line_starts[line_starts > frame_start][down.back_porch :][: down.visible]
    if not frame_start or len(line_starts) < down.visible:
        raise ToolError("the screen's sync pins gave no whole frame: please report this bug")
    places = line_starts[:, np.newaxis] + np.arange(across.visible)
    return np.asarray(pins[places] & (1 << HSYNC_BIT) - 1, np.uint32)


def as_rgb(frame: Frame) -> NDArray[np.uint8]:
    """Lines × columns × red, green and blue, from 0 to 255."""
    full = (1 << COLOUR_BITS) - 1
    levels = frame[..., np.newaxis] >> COLOUR_BITS * np.arange(2, -1, -1) & full
    return (levels * (255 // full)).astype(np.uint8)
