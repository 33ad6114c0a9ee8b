"""Paints text and shapes at build time, and cuts them into the tiles of the lettering's ROMs."""

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from functools import cache
from importlib import resources
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from pulsegate.gateware.vga.geometry import CELL_HEIGHT, CELL_WIDTH, COLUMNS, ROWS, Geometry
from pulsegate.gateware.vga.palette import COVERAGE_BITS, Colour, Ink

Point = tuple[float, float]
_FULL = (1 << COVERAGE_BITS) - 1
_OVERSAMPLING = 8
_CORNER_RADIUS = 8


class Picture:
    """A page of cells. Each has one ink, and each of its pixels a share of the foreground."""

    def __init__(self, geometry: Geometry) -> None:
        self.geometry = geometry
        self._cell = (geometry.pixels(CELL_HEIGHT), geometry.pixels(CELL_WIDTH))
        self._coverage = np.zeros((ROWS * self._cell[0], COLUMNS * self._cell[1]), np.uint8)
        self._inks = np.zeros((ROWS, COLUMNS, 2), np.uint8)
        self.painted: set[tuple[int, int]] = set()

    def overlay(self) -> "Picture":
        """Return a copy with the same pixels, whose record of painted cells is empty."""
        other = copy(self)
        other._coverage, other._inks = self._coverage.copy(), self._inks.copy()
        other.painted = set()
        return other

    def cell(self, row: int, column: int) -> tuple[bytes, Ink]:
        height, width = self._cell
        pixels = self._coverage[row * height :, column * width :][:height, :width]
        front, back = self._inks[row, column].tolist()
        return pixels.tobytes(), (Colour(front), Colour(back))

    def fill(self, left: int, top: int, right: int, bottom: int, colour: Colour) -> None:
        """Fill a rectangle with a background colour. Its edges must lie on those of cells."""
        rows = slice(top // CELL_HEIGHT, bottom // CELL_HEIGHT)
        self._inks[rows, left // CELL_WIDTH : right // CELL_WIDTH] = colour

    def card(self, left: int, top: int, right: int, bottom: int, colour: Colour) -> None:
        """A background with round corners."""
        self.fill(left, top, right, bottom, colour)
        turn = np.linspace(0, np.pi / 2, 9)
        arc = _CORNER_RADIUS * (1 - np.column_stack([np.cos(turn), np.sin(turn)]))
        for x, inward in ((left, 1), (right, -1)):
            for y, downward in ((top, 1), (bottom, -1)):
                self.shape([(x, y), *(arc * (inward, downward) + (x, y))], Colour.BLACK)

    def text(
        self, x: float, baseline: float, words: str, size: float, colour: Colour, align: str = "l"
    ) -> None:
        """Paint ``words`` on a baseline. Position and size are in page units.

        ``align`` says whether ``x`` is the left (l), middle (m) or right (r) of the words.
        """
        font, anchor = _font(self.geometry.pixels(size)), f"{align}s"
        left, top, right, bottom = map(int, font.getbbox(words, anchor=anchor))
        stamp = Image.new("L", (right - left, bottom - top))
        ImageDraw.Draw(stamp).text((-left, -top), words, 255, font, anchor)
        self._press(
            stamp, self.geometry.pixels(x) + left, self.geometry.pixels(baseline) + top, colour
        )

    def shape(self, outline: Sequence[Point], colour: Colour) -> None:
        points = np.array(outline) * self.geometry.scale
        corner = np.floor(points.min(axis=0)).astype(int)
        size = (np.ceil(points.max(axis=0)).astype(int) - corner) * _OVERSAMPLING
        stamp = Image.new("L", tuple(size.tolist()))
        ImageDraw.Draw(stamp).polygon(((points - corner) * _OVERSAMPLING).ravel().tolist(), 255)
        self._press(stamp.reduce(_OVERSAMPLING), int(corner[0]), int(corner[1]), colour)

    def _press(self, stamp: Image.Image, x: int, y: int, colour: Colour) -> None:
        shares = np.rint(np.asarray(stamp) * (_FULL / 255)).astype(np.uint8)
        ys, xs = np.nonzero(shares)
        self._coverage[ys + y, xs + x] = shares[ys, xs]
        cells = np.unique((ys + y) // self._cell[0] * COLUMNS + (xs + x) // self._cell[1])
        for row, column in (divmod(cell, COLUMNS) for cell in cells.tolist()):
            if colour not in self._inks[row, column] and len(set(self._inks[row, column])) > 1:
                raise ValueError(f"two colours meet in the cell at row {row}, column {column}")
            self._inks[row, column, 0] = colour
            self.painted.add((row, column))


Painter = Callable[[Picture], None]


class Tiling(NamedTuple):
    """A picture with changing parts, the slots, as three tables.

    ``cells`` gives each cell's first choice, and its slot counted from 1, or 0 for none. The
    slot's variant is added to the first choice. ``choices`` then gives a tile and an ink.
    """

    cells: list[tuple[int, int]]
    choices: list[tuple[int, int]]
    tiles: NDArray[np.uint8]
    inks: list[Ink]
    variant_counts: dict[str, int]


def cut_into_tiles(fixed: Picture, slots: Mapping[str, Sequence[Painter]]) -> Tiling:
    """``slots`` has a painter for each variant. Whatever looks alike is stored once."""
    looks = {(r, c): (0, [fixed.cell(r, c)]) for r in range(ROWS) for c in range(COLUMNS)}
    for number, (name, painters) in enumerate(slots.items(), start=1):
        variants = [fixed.overlay() for _ in painters]
        for paint, variant in zip(painters, variants, strict=True):
            paint(variant)
        for place in set().union(*(variant.painted for variant in variants)):
            if looks[place][0]:
                raise ValueError(f"{name} shares the cell at {place} with another slot")
            looks[place] = (number, [variant.cell(*place) for variant in variants])

    tiles: dict[bytes, int] = {}
    inks: dict[Ink, int] = {}
    firsts: dict[tuple[tuple[int, int], ...], int] = {}
    cells, choices = [], list[tuple[int, int]]()
    for number, options in looks.values():
        run = tuple(
            (tiles.setdefault(tile, len(tiles)), inks.setdefault(ink, len(inks)))
            for tile, ink in options
        )
        if run not in firsts:
            firsts[run] = len(choices)
            choices += run
        cells.append((firsts[run], number))
    pixels = np.frombuffer(b"".join(tiles), np.uint8)
    pixels = pixels.reshape(len(tiles), fixed.geometry.pixels(CELL_HEIGHT), -1)
    return Tiling(cells, choices, pixels, list(inks), {n: len(each) for n, each in slots.items()})


@cache
def _font(size: int) -> ImageFont.FreeTypeFont:
    file = resources.files("font_roboto") / "files" / "Roboto-Medium.ttf"
    # The other engine is not on every machine, and would space the letters differently.
    return ImageFont.truetype(str(file), size, layout_engine=ImageFont.Layout.BASIC)
