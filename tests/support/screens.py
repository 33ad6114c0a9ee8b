"""Reads a rebuilt frame as a person would, with no help from the screen's own tables."""

from functools import cache
from importlib import resources

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from pulsegate.design.wire.heart import Quality, Vitals
from pulsegate.sim.screen_pins import as_rgb

# Left, top, right and bottom, on a page of 1024 × 768.
PLOT = (16, 112, 736, 496)
LEFT = (0, 50, 750, 768)
MARKS = (0, 94, 750, 111)
BANNER = (8, 4, 736, 44)
STATUS = (500, 60, 740, 90)
SCROLLED = (500, 60, 636, 90)
AXIS_END = (680, 505, 745, 530)
HEART = (940, 68, 1000, 120)
# The box of a number's digits, how many there are, and their type size.
NUMBERS = {
    "rate": ((776, 136, 992, 246), 3, 128),
    "second": ((808, 346, 928, 404), 3, 64),
    "variability": ((808, 490, 928, 548), 3, 64),
    "stress": ((888, 634, 928, 692), 1, 64),
}


def vitals(**fields):
    """A row of good vitals, with a valid flag for each reading that is given."""
    flags = {"average_valid": "average_bpm", "variability_valid": "rmssd_ms"}
    valid = {flag: name in fields for flag, name in flags.items()}
    return [list(vars(Vitals(**{"quality": Quality.GOOD} | valid | fields)).values())]


def scale_of(frame):
    return frame.shape[1] / 1024


def crop(frame, box):
    left, top, right, bottom = (round(edge * scale_of(frame)) for edge in box)
    return frame[top:bottom, left:right]


def ink(region):
    """Where a region differs clearly from its corner, trimmed to that."""
    rgb = as_rgb(region).astype(int)
    contrast = np.abs(rgb - rgb[0, 0]).max(axis=2)
    return _trimmed(contrast > max(contrast.max() / 2, 20))


def _trimmed(mask):
    ys, xs = np.nonzero(mask)
    return mask[ys.min() : ys.max() + 1, xs.min() : xs.max() + 1] if len(ys) else mask[:0, :0]


@cache
def _printed(words, size):
    file = resources.files("font_roboto") / "files/Roboto-Medium.ttf"
    page = Image.new("L", (size * (len(words) + 1), 2 * size))
    font = ImageFont.truetype(str(file), size, layout_engine=ImageFont.Layout.BASIC)
    ImageDraw.Draw(page).text((2, 2), words, 255, font)
    return _trimmed(np.asarray(page) > 127)


def _looks_like(mask, words, size):
    printed = _printed(words, size)
    return mask.shape == printed.shape and np.mean(mask == printed) > 0.97


def says(frame, box, words, size=22):
    return _looks_like(ink(crop(frame, box)), words, round(size * scale_of(frame)))


def banner_colour(frame):
    red, green, blue = as_rgb(frame[0, 0]) > 127
    names = {(1, 0, 0): "red", (1, 1, 0): "amber", (0, 0, 1): "blue", (0, 0, 0): "dark"}
    return names[red, green, blue]


def number(frame, name):
    """The digits, with - for a dash and ? for anything else."""
    box, count, size = NUMBERS[name]
    size, text = round(size * scale_of(frame)), ""
    for mask in map(ink, np.split(crop(frame, box), count, axis=1)):
        if mask.size and mask.shape[1] > 3 * mask.shape[0]:
            text += "-"
        elif mask.size:
            text += next((digit for digit in "0123456789" if _looks_like(mask, digit, size)), "?")
    return text


def trace(frame):
    """Which pixels of the plot are green."""
    red, green, blue = as_rgb(crop(frame, PLOT)).astype(int).transpose(2, 0, 1)
    return (green > 110) & (green > blue) & (blue > red)


def heights(frame):
    """The middle of the trace in each column, in pixels from the foot; NaN where there is none."""
    lit = trace(frame)[::-1]
    with np.errstate(invalid="ignore"):
        return np.arange(len(lit)) @ lit / lit.sum(axis=0)


def runs(flags):
    """The start and end of each run of true flags."""
    return np.flatnonzero(np.diff(np.r_[0, flags, 0])).reshape(-1, 2)


def peaks(frame):
    """The column of each part of the trace that reaches into its top third."""
    lit = trace(frame)
    return (runs(lit[: len(lit) // 3].any(axis=0)).sum(axis=1) - 1) / 2


def marks(frame):
    """The plot's column under each beat mark, and whether the mark is white."""
    strip = crop(frame, MARKS)
    middles = (runs(strip.any(axis=0)).sum(axis=1) - 1) // 2
    is_white = as_rgb(strip[:, middles].max(axis=0))[:, 2] > 200
    return middles - round(PLOT[0] * scale_of(frame)), is_white.tolist()


def mark_shapes(frame):
    """A triangle is widest at its top, and a diamond further down."""
    strip = crop(frame, MARKS) != 0
    widths = (_trimmed(strip[:, start:end]).sum(axis=1) for start, end in runs(strip.any(axis=0)))
    return ["diamond" if each.argmax() else "triangle" for each in widths]


def bars(frame, top):
    """The height of each bar, as a share of the room from ``top`` down."""
    lit = crop(frame, (0, top, 745, 696)) != 0
    return np.array([lit[:, start].mean() for start, _ in runs(lit[-1])])
