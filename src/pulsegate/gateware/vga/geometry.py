"""Where the graphs lie. Places are given on a page of 1024 × 768, which each mode scales."""

from dataclasses import dataclass

from pulsegate.design.devices.video import VideoMode
from pulsegate.design.wire.windowed import SPECTRUM_BINS

PAGE_WIDTH = 1024
CELL_WIDTH, CELL_HEIGHT = 8, 16
COLUMNS, ROWS = 128, 48

PLOT_LEFT, PLOT_RIGHT = 16, 736
MARKS_TOP = 96
TRACE_TOP, TRACE_BOTTOM = 112, 496
SQUARE = 24
SQUARES_A_DIVISION = 5
BARS_TOP, LARGE_BARS_TOP, BARS_BOTTOM = 568, 112, 696


@dataclass(frozen=True)
class Geometry:
    """The same places in the pixels of one mode."""

    mode: VideoMode

    @property
    def scale(self) -> float:
        return self.mode.horizontal.visible / PAGE_WIDTH

    def pixels(self, length: float) -> int:
        return round(length * self.scale)

    @property
    def plot_columns(self) -> range:
        return range(self.pixels(PLOT_LEFT), self.pixels(PLOT_RIGHT))

    @property
    def trace_lines(self) -> range:
        return range(self.pixels(TRACE_TOP), self.pixels(TRACE_BOTTOM))

    @property
    def bar_pitch(self) -> int:
        return len(self.plot_columns) // SPECTRUM_BINS
