"""Reads a multiplexed seven-segment display from its pins, in simulation."""

from collections.abc import Iterable

from amaranth import Cat, Module, Signal
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

# Written apart from the gateware's font, so that a slip in either shows. Segment a is bit 0.
_CHARACTERS = {
    **dict(zip(b"\x3f\x06\x5b\x4f\x66\x6d\x7d\x07\x7f\x6f", "0123456789", strict=True)),
    **dict(zip(b"\x77\x39\x79\x3d\x76\x30\x38\x73\x3e", "ACEGHILPU", strict=True)),
    **dict(zip(b"\x58\x5e\x54\x5c\x50\x78\x1c", "cdnortu", strict=True)),
    **dict(zip(b"\x00\x08\x01", " _^", strict=True)),
}
_AS_LETTERS = str.maketrans("05", "OS")
_GROUP_DIGITS = 4


class DigitsWatcher(wiring.Component):
    """Record which segments of each digit are lit during one scan of the display.

    A scan ends when digit 0 is selected again. A segment counts even if it is lit for one cycle, so
    ghosting from a neighbouring digit shows as a wrong shape.

    Members
    -------
    segments, selects
        Active high. Segment a is bit 0, and so is the rightmost digit.
    o
        A word for each scan that differs from the one before, with the segments of each digit in
        ``digit_0``, ``digit_1``... Take it within a scan. :func:`shown_text` reads it.
    """

    def __init__(self, *, digits: int) -> None:
        if digits < 2:
            raise ValueError(f"digits must be at least 2, not {digits}")
        picture = data.StructLayout({f"digit_{place}": 7 for place in range(digits)})
        super().__init__(
            {"segments": In(7), "selects": In(digits), "o": Out(stream.Signature(picture))}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        lit = Cat(self.segments & selected.replicate(7) for selected in self.selects)
        seen_segments, visited = Signal(len(lit)), Signal.like(self.selects)
        was_first = Signal()
        m.d.sync += [was_first.eq(self.selects[0]), seen_segments.eq(seen_segments | lit)]
        m.d.sync += visited.eq(visited | self.selects)
        with m.If(self.o.ready):
            m.d.sync += self.o.valid.eq(0)
        with m.If(self.selects[0] & ~was_first):
            m.d.sync += [seen_segments.eq(lit), visited.eq(self.selects)]
            with m.If(visited.all() & ~self.o.valid & (seen_segments != self.o.payload.as_value())):
                m.d.sync += [self.o.payload.eq(seen_segments), self.o.valid.eq(1)]
        return m


def shown_text(row: Iterable[int]) -> str:
    """A word of :class:`DigitsWatcher` as read from the left, with ``?`` for an unknown shape.

    5 and S look alike, as do 0 and O. They are letters in a group of four digits that has another
    letter, unless that is the ``u`` before a number.
    """
    text = "".join(_CHARACTERS.get(int(segments), "?") for segments in row)[::-1]
    groups = (text[at : at + _GROUP_DIGITS] for at in range(0, len(text), _GROUP_DIGITS))
    return "".join(
        group.translate(_AS_LETTERS) if any(map(str.isalpha, group.removeprefix("u"))) else group
        for group in groups
    )
