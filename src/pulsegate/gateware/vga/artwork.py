"""The look of the screen: every word, digit and symbol, and where it stands on the page."""

from functools import cache, partial
from typing import NamedTuple

import numpy as np

from pulsegate.design.alarms import ALARMS, TECHNICAL_ALARMS
from pulsegate.design.devices.video import SCROLL_STEP_S, SCROLL_STEPS, SWEEPS_S
from pulsegate.design.dsp.rates import BIN_HZ
from pulsegate.design.signals import SignalKind
from pulsegate.design.wire.windowed import SPECTRUM_BINS
from pulsegate.gateware.vga import geometry as at
from pulsegate.gateware.vga.palette import Colour
from pulsegate.gateware.vga.picture import Painter, Picture, Tiling, cut_into_tiles
from pulsegate.gateware.vga.snapshot import HEART_SIZES, STRESS_LEVELS, Message

# The variants of a digit that follow 0 to 9.
BLANK, DASH = 10, 11
# The variants of the page are the sweep speeds, and then this.
SPECTRUM_PAGE = len(SWEEPS_S)

WORDS = {
    Message.WAITING: "NO SIGNAL: WAITING",
    Message.SETTLING: "FINDING BEATS",
    Message.NO_ALARM: "NO ALARM",
    **{Message[name.upper()]: each.banner.upper() for name, each in ALARMS.items()},
    **{
        message: TECHNICAL_ALARMS[message.name.lower()].label.upper()
        for message in Message
        if message.name.lower() in TECHNICAL_ALARMS
    },
}

# Small text has its baseline 12 below the top of a row of cells. It then takes one row of tiles.
_SMALL, _HEADING = 17, 22
_CARD_LEFT, _CARD_RIGHT = 752, 1008
_TEXT_LEFT, _TEXT_RIGHT = 768, 992
_BPM_A_LABEL = 60
# Bar n is the higher of the frequencies n and n + 1/2, so n itself lies left of its middle.
_BAR_LEAD = 0.125


class Digits(NamedTuple):
    """A number of three digits, each in a box ``pitch`` wide."""

    left: int
    baseline: int
    pitch: int
    size: int


NUMBERS = {
    "rate": Digits(776, 238, 72, 128),
    "second": Digits(808, 399, 40, 64),
    "variability": Digits(808, 543, 40, 64),
}
STRESS = Digits(888, 687, 40, 64)


@cache
def artwork(geometry: at.Geometry, signal: SignalKind, has_spo2: bool) -> Tiling:
    second_colour = Colour.OXYGEN if has_spo2 else Colour.PLAIN
    colours = {"rate": Colour.RATE, "second": second_colour, "variability": Colour.PLAIN}
    slots: dict[str, list[Painter]] = {
        "message": [partial(_message, WORDS[message]) for message in Message],
        "page": [*(partial(_trace_page, signal, span_s) for span_s in SWEEPS_S), _spectrum_page],
        "frozen": [lambda _: None, *(partial(_frozen, n) for n in range(SCROLL_STEPS + 1))],
        "heart": [partial(_heart, size) for size in range(HEART_SIZES)],
        "stress": [partial(_stress, level) for level in range(STRESS_LEVELS + 1)],
    }
    for name, digits in NUMBERS.items():
        for place in range(3):
            paint = partial(_digit, digits, 2 - place, colours[name])
            slots[f"{name}_{place}"] = [partial(paint, value) for value in range(DASH + 1)]
    return cut_into_tiles(_fixed_parts(geometry, signal, has_spo2), slots)


def _fixed_parts(geometry: at.Geometry, signal: SignalKind, has_spo2: bool) -> Picture:
    picture = Picture(geometry)

    def card(top: int, bottom: int, title: str, colour: Colour, note: str) -> None:
        picture.card(_CARD_LEFT, top, _CARD_RIGHT, bottom, Colour.CARD)
        picture.text(_TEXT_LEFT, top + 32, title, _HEADING, colour)
        if note:
            picture.text(_TEXT_RIGHT, top + 32, note, _SMALL, Colour.LABEL, "r")

    picture.fill(0, 0, at.PAGE_WIDTH, 48, Colour.BANNER)
    picture.text(_TEXT_RIGHT, 32, "Pulsegate", _HEADING, Colour.BANNER_TEXT, "r")
    card(64, 288, "Heart rate" if signal == SignalKind.ECG else "Pulse rate", Colour.RATE, "")
    picture.text(_TEXT_RIGHT, 268, "bpm", _SMALL, Colour.LABEL, "r")
    if has_spo2:
        card(304, 432, "SpO₂", Colour.OXYGEN, "uncalibrated")
    else:
        card(304, 432, "Last minute", Colour.PLAIN, "mean")
    picture.text(944, 399, "%" if has_spo2 else "bpm", _HEADING, Colour.LABEL)
    card(448, 576, "HRV", Colour.PLAIN, "RMSSD")
    picture.text(944, 543, "ms", _HEADING, Colour.LABEL)
    card(592, 720, "Stress", Colour.PLAIN, "rule of thumb")
    picture.text(944, STRESS.baseline, f"of {STRESS_LEVELS - 1}", _HEADING, Colour.LABEL)
    picture.text(_TEXT_RIGHT, 748, "Not a medical device", _SMALL, Colour.LABEL, "r")
    _rate_axis(picture)
    return picture


def _rate_axis(picture: Picture) -> None:
    pitch = picture.geometry.bar_pitch / picture.geometry.scale
    for bpm in range(0, round(60 * BIN_HZ * (SPECTRUM_BINS - 1)), _BPM_A_LABEL):
        x = at.PLOT_LEFT + (bpm / 60 / BIN_HZ + _BAR_LEAD) * pitch
        picture.text(
            x, 716, f"{bpm}" if bpm else "0 bpm", _SMALL, Colour.LABEL, "m" if bpm else "l"
        )


def _message(words: str, picture: Picture) -> None:
    picture.text(at.PLOT_LEFT, 32, words, _HEADING, Colour.BANNER_TEXT)


def _trace_page(signal: SignalKind, span_s: int, picture: Picture) -> None:
    picture.text(at.PLOT_LEFT, 80, signal.upper(), _HEADING, Colour.WAVE)
    picture.text(80, 80, "auto scale", _SMALL, Colour.LABEL)
    picture.shape([(194, 70), (206, 70), (200, 80)], Colour.PLAIN)
    picture.text(210, 80, "beat", _SMALL, Colour.LABEL)
    picture.shape([(266, 74), (272, 68), (278, 74), (272, 80)], Colour.AMBER)
    picture.text(282, 80, "not normal", _SMALL, Colour.LABEL)
    width = at.PLOT_RIGHT - at.PLOT_LEFT
    for offset in range(0, width + 1, at.SQUARE * at.SQUARES_A_DIVISION):
        align = {0: "l", width: "r"}.get(offset, "m")
        label = f"{span_s * offset / width:g} s"
        picture.text(at.PLOT_LEFT + offset, 524, label, _SMALL, Colour.LABEL, align)
    picture.text(at.PLOT_LEFT, 556, "Spectrum", _SMALL, Colour.SPECTRUM)


def _spectrum_page(picture: Picture) -> None:
    picture.text(at.PLOT_LEFT, 80, "SPECTRUM", _HEADING, Colour.SPECTRUM)


def _frozen(steps_back: int, picture: Picture) -> None:
    picture.text(at.PLOT_RIGHT, 80, "FROZEN", _HEADING, Colour.OXYGEN, "r")
    if steps_back:
        picture.text(632, 80, f"{steps_back * SCROLL_STEP_S} s back", _SMALL, Colour.OXYGEN, "r")


def _heart(size: int, picture: Picture) -> None:
    turn = np.linspace(0, 2 * np.pi, 90)
    across = 16 * np.sin(turn) ** 3
    up = np.cos(np.outer(turn, range(5))) @ (2.5, 13, -5, -2, -1)
    zoom = (0.85, 0.85, 1.3)[size]
    outline = list(zip(972 + zoom * across, 92 - zoom * up, strict=True))
    picture.shape(outline, Colour.HEART if size else Colour.FAINT)


def _digit(digits: Digits, position: int, colour: Colour, value: int, picture: Picture) -> None:
    middle = digits.left + (position + 0.5) * digits.pitch
    if value == DASH:
        y = digits.baseline - 0.35 * digits.size
        _block(picture, middle, y, 0.6 * digits.pitch, 0.09 * digits.size, Colour.FAINT)
    elif value != BLANK:
        # From the box's edge, so that each place rounds alike and shares its tiles.
        left = picture.geometry.pixels(digits.left + position * digits.pitch)
        x = (left + picture.geometry.pixels(digits.pitch) // 2) / picture.geometry.scale
        picture.text(x, digits.baseline, str(value), digits.size, colour, "m")


def _stress(level: int, picture: Picture) -> None:
    is_known = level < STRESS_LEVELS
    _digit(STRESS, 0, Colour.PLAIN, level if is_known else DASH, picture)
    for step in range(1, STRESS_LEVELS):
        colour = Colour.PLAIN if is_known and step <= level else Colour.FAINT
        _block(picture, _TEXT_LEFT - 20 + 32 * step, 688 - 8 * step, 24, 16 * step, colour)


def _block(
    picture: Picture, x: float, y: float, width: float, height: float, colour: Colour
) -> None:
    corners = ((-1, -1), (1, -1), (1, 1), (-1, 1))
    picture.shape([(x + dx * width / 2, y + dy * height / 2) for dx, dy in corners], colour)
