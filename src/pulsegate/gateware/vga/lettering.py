"""Draws the words, digits and cards from tiles."""

from collections.abc import Sequence

import numpy as np
from amaranth import Array, Cat, Const, Module, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from pulsegate.gateware.vga.geometry import COLUMNS, ROWS
from pulsegate.gateware.vga.palette import COVERAGE_BITS, FIRST_INK, SHADE_BITS
from pulsegate.gateware.vga.picture import Tiling
from pulsegate.gateware.vga.raster import Raster, count_off

# From a cell's address to its first pixel: three ROMs, each with a register after it, and a sum.
_LEAD = 7


class Lettering(wiring.Component):
    """Looks up each pixel through the three tables of a :class:`Tiling`. All is in ``pixel``.

    Members
    -------
    shade
        Of the pixel that is due.
    message, heart, ...
        An input for each slot, which chooses its variant.
    """

    def __init__(self, raster: Raster, tiling: Tiling) -> None:
        self._raster, self._tiling = raster, tiling
        slots = {name: In(range(count)) for name, count in tiling.variant_counts.items()}
        super().__init__({"shade": Out(SHADE_BITS), **slots})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        raster, tiling = self._raster, self._tiling
        _, height, width = tiling.tiles.shape
        line_starts, frame_starts = raster.before_column(0, _LEAD), raster.before_line(0)
        x = count_off(m, width, restart=line_starts)
        y = count_off(m, height, restart=frame_starts, step=raster.line_ends)
        column = count_off(m, COLUMNS, restart=line_starts, step=x == width - 1)
        row = count_off(m, ROWS, restart=frame_starts, step=raster.line_ends & (y == height - 1))

        first, slot = _look_up_pair(m, "cells", tiling.cells, Cat(column, row))
        variants = Array([Const(0), *(getattr(self, name) for name in tiling.variant_counts)])
        choice = Signal(range(len(tiling.choices)))
        m.d.pixel += choice.eq(first + variants[slot])
        inked = [(tile, FIRST_INK + ink) for tile, ink in tiling.choices]
        tile, next_ink = _look_up_pair(m, "choices", inked, choice)

        words = np.zeros((len(tiling.tiles), 1 << len(y)), int)
        words[:, :height] = tiling.tiles @ (1 << COVERAGE_BITS * np.arange(width))
        next_pixels = look_up(m, "tiles", words.ravel().tolist(), Cat(y, tile))
        pixels, ink = Signal.like(next_pixels), Signal.like(next_ink)
        with m.If(x == (_LEAD - 1) % width):
            m.d.pixel += [pixels.eq(next_pixels), ink.eq(next_ink)]
        with m.Else():
            m.d.pixel += pixels.eq(pixels >> COVERAGE_BITS)
        m.d.comb += self.shade.eq(Cat(pixels[:COVERAGE_BITS], ink))
        return m


def look_up(m: Module, name: str, table: Sequence[int], address: Value) -> Value:
    """Add a ROM of ``table``, and return its word at ``address``, one ``pixel`` cycle later.

    The ROM is not padded for iCE40, as no iCE40 has room for a screen.
    """
    m.submodules[name] = rom = Memory(shape=max(table).bit_length(), depth=len(table), init=table)
    port = rom.read_port(domain="pixel")
    m.d.comb += port.addr.eq(address)
    return port.data


def _look_up_pair(
    m: Module, name: str, table: Sequence[tuple[int, int]], address: Value
) -> tuple[Value, Value]:
    """As :func:`look_up` for a table of pairs, two cycles later.

    The extra register is there because a block RAM's output is slow.
    """
    split = max(low for low, _ in table).bit_length()
    word = look_up(m, name, [high << split | low for low, high in table], address)
    held = Signal.like(word)
    m.d.pixel += held.eq(word)
    return held[:split], held[split:]
