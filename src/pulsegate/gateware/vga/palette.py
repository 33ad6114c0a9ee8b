"""The colours, and the table that turns a pixel's shade into one."""

from collections.abc import Sequence
from enum import IntEnum, auto

from pulsegate.design.devices.video import COLOUR_BITS

SHADE_BITS = 7
COVERAGE_BITS = 2
TRACE_LEVELS = 12
BAR_LEVELS = 8


class Colour(IntEnum):
    """A colour by its use."""

    BLACK = 0
    CARD = auto()
    LABEL = auto()
    FAINT = auto()
    WAVE = auto()
    RATE = auto()
    OXYGEN = auto()
    PLAIN = auto()
    SPECTRUM = auto()
    AMBER = auto()
    HEART = auto()
    BANNER = auto()
    BANNER_TEXT = auto()


class Tone(IntEnum):
    """How urgent things are. It recolours the banner and the rate, and so makes them flash."""

    CALM = 0
    TECHNICAL = 1
    CAUTION = 2
    DANGER = 3
    DANGER_DIM = 4


class Shade(IntEnum):
    """The shades of the graphs. Those of the lettering follow, four to an ink."""

    NONE = 0
    GRID = 1
    GRID_MAJOR = 2
    MARK = 3
    MARK_NOT_NORMAL = 4
    BAR = 5
    TRACE = BAR + BAR_LEVELS


FIRST_INK = -(-(Shade.TRACE + TRACE_LEVELS) >> COVERAGE_BITS)

# A foreground and its background.
Ink = tuple[Colour, Colour]

# All are 0xRGB.
_FIXED = {
    Colour.BLACK: 0x000,
    Colour.CARD: 0x112,
    Colour.LABEL: 0x9AB,
    Colour.FAINT: 0x445,
    Colour.WAVE: 0x3F8,
    Colour.OXYGEN: 0x4DF,
    Colour.PLAIN: 0xEEF,
    Colour.SPECTRUM: 0x9AF,
    Colour.AMBER: 0xFB2,
    Colour.HEART: 0xF46,
}
_TONED = (Colour.BANNER, Colour.BANNER_TEXT, Colour.RATE)
_TONES = {
    Tone.CALM: (0x112, 0x9AB, 0x3F8),
    Tone.TECHNICAL: (0x159, 0xFFF, 0x3F8),
    Tone.CAUTION: (0xFC2, 0x000, 0xFC2),
    Tone.DANGER: (0xE11, 0xFFF, 0xF44),
    Tone.DANGER_DIM: (0x400, 0xF88, 0xF44),
}
_GRID, _GRID_MAJOR, _BAR_FOOT = 0x112, 0x234, 0x338
# A screen shows half a level as much less than half the light, which would thin every edge.
_EDGE_POWER = 0.8


def colours_of(tone: Tone) -> dict[Colour, int]:
    return _FIXED | dict(zip(_TONED, _TONES[tone], strict=True))


def palette(inks: Sequence[Ink]) -> list[int]:
    """0xRGB for each shade of each tone."""
    table = []
    for tone in Tone:
        rgb = colours_of(tone)
        shades = [0, _GRID, _GRID_MAJOR, rgb[Colour.PLAIN], rgb[Colour.AMBER]]
        shades += _blends(_BAR_FOOT, rgb[Colour.SPECTRUM], BAR_LEVELS)
        shades += _blends(0, rgb[Colour.WAVE], TRACE_LEVELS)
        shades += [0] * ((FIRST_INK << COVERAGE_BITS) - len(shades))
        for front, back in inks:
            shades += _blends(rgb[back], rgb[front], 1 << COVERAGE_BITS)
        if len(shades) > 1 << SHADE_BITS:
            raise ValueError(f"{len(inks)} inks are more than the palette holds")
        table += shades + [0] * ((1 << SHADE_BITS) - len(shades))
    return table


def _blends(first: int, last: int, count: int) -> list[int]:
    def blend(share: float, shift: int) -> int:
        start, end = (rgb >> shift & (1 << COLOUR_BITS) - 1 for rgb in (first, last))
        return round(start + (end - start) * share) << shift

    shares = [(step / (count - 1)) ** _EDGE_POWER for step in range(count)]
    return [sum(blend(share, part * COLOUR_BITS) for part in range(3)) for share in shares]
