"""Turns stream words into frames."""

from collections.abc import Sequence
from functools import reduce
from operator import or_
from typing import Any, NamedTuple

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out
from amaranth.utils import ceil_log2

from pulsegate.design.wire.channels import ChannelHead
from pulsegate.design.wire.telemetry import (
    CHANNEL_HEAD_BYTES,
    CRC_BYTES,
    CRC_INVERSION,
    CRC_START,
    HEADER_BYTES,
    KIND_OF,
    SEQUENCE_BITS,
    Kind,
)
from pulsegate.gateware.links.crc import crc_after
from pulsegate.gateware.streams import struct, words

_GROUP_BYTES = 8


class _Source(NamedTuple):
    """An input stream, and the frame that a word of it makes: ``head`` comes before the word."""

    name: str
    kind: Kind
    first_byte: int
    head: Value
    payload_bytes: int


def _plain(kind: Kind) -> _Source:
    return _Source(kind.name, kind, kind.first_byte, Cat(), kind.payload_bytes)


def _wrapped(channel: int, kind: Kind) -> _Source:
    head = struct(ChannelHead.layout()).const({"kind": kind.number, "channel": channel})
    return _Source(
        f"channel{channel}_{kind.name}",
        kind,
        KIND_OF[ChannelHead].first_byte,
        Const(head.as_bits(), 8 * CHANNEL_HEAD_BYTES),
        CHANNEL_HEAD_BYTES + kind.payload_bytes,
    )


class FrameSender(wiring.Component):
    """Send a frame for each word, giving the streams turns.

    It keeps no copy: a word is taken when its frame has gone. Each stretch between zeros is read
    twice, once for its length and the CRC and once to send it, at six cycles a byte.

    Parameters
    ----------
    kinds : sequence of Kind
    wrapped : sequence of (int, Kind)
        Kinds to send in ``channel`` frames, each with its channel. ``on_channel`` gives the stream.

    Members
    -------
    status, beat, ...
        An input stream for each kind, by its name.
    o
        The bytes for the line.
    idle, hold
        ``idle`` is high between frames, and stays so while ``hold`` is. Only then may a word change
        or be withdrawn.
    rewind
        While idle, gives the next turn to the first kind.
    """

    def __init__(self, kinds: Sequence[Kind], wrapped: Sequence[tuple[int, Kind]] = ()) -> None:
        self._kinds = [*map(_plain, kinds), *(_wrapped(*each) for each in wrapped)]
        super().__init__(
            {
                **{each.name: In(words(each.kind.payload.layout())) for each in self._kinds},
                "o": Out(stream.Signature(8)),
                "idle": Out(1, init=1),
                "hold": In(1),
                "rewind": In(1),
            }
        )

    def on_channel(self, channel: int, kind: Kind) -> Any:
        return getattr(self, _wrapped(channel, kind).name)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        kinds, o = self._kinds, self.o
        sources = [getattr(self, kind.name) for kind in kinds]
        turn = Signal(len(kinds), init=1)
        sequence, crc = Signal(SEQUENCE_BITS), Signal(16)

        # Places 0 and up are the payload. The top eight hold the CRC and the closing zero, and
        # then the header, from which the count runs on into the payload.
        longest = max(kind.payload_bytes for kind in kinds)
        places = 1 << ceil_log2(longest + 8)
        first, trailer = places - HEADER_BYTES, places - 8
        place, stretch_start = Signal(range(places)), Signal(range(places))
        code = Signal(range(HEADER_BYTES + longest + CRC_BYTES + 2))
        outside = place[3:].all()
        in_trailer, at_end = outside & ~place[2], outside & ~place[2] & place[1]

        def of_kind(values: Sequence[Value]) -> Value:
            chosen = Const(0)
            for its_turn, value in zip(turn, values, strict=True):
                chosen |= Mux(its_turn, value, 0)
            return chosen

        check = crc ^ CRC_INVERSION
        header = Cat(of_kind([Const(kind.first_byte, 8) for kind in kinds]), sequence)
        offers = [
            _offer(m, header, place, outside & place[2]),
            _offer(m, Cat(check[8:], check[:8]), place, in_trailer & ~place[1]),
        ]
        for its_turn, kind, source in zip(turn, kinds, sources, strict=True):
            word = Cat(kind.head, source.payload)
            for group, start in enumerate(range(0, len(word), 8 * _GROUP_BYTES)):
                wanted = its_turn & (place[3:] == group)
                offers.append(_offer(m, word[start : start + 8 * _GROUP_BYTES], place, wanted))
        byte, ends_payload = Signal(8), Signal()
        # A one moves up in step with the byte that ``place`` asks for.
        progress = Signal(_GROUP_BYTES // 2 + 1)
        settled = progress[-1]
        m.d.sync += [
            byte.eq(reduce(or_, offers)),
            ends_payload.eq(of_kind([place == kind.payload_bytes - 1 for kind in kinds])),
            progress.eq(Cat(1, progress)),
        ]
        next_place = Mux(ends_payload, trailer, place + 1)
        advance = [place.eq(next_place), progress.eq(0)]

        measuring, coding = Signal(), Signal()
        m.d.comb += o.payload.eq(Mux(coding, code, byte))
        with m.If(self.idle):
            m.d.sync += [place.eq(first), stretch_start.eq(first), progress.eq(0)]
            m.d.sync += [crc.eq(CRC_START), code.eq(1), measuring.eq(1)]
            with m.If(~self.hold):
                with m.If(of_kind([source.valid for source in sources])):
                    m.d.sync += self.idle.eq(0)
                with m.Else():
                    m.d.sync += turn.eq(turn.rotate_left(1))
        with m.Elif(coding):
            m.d.comb += o.valid.eq(1)
            with m.If(o.ready):
                m.d.sync += [coding.eq(0), code.eq(1)]
        with m.Elif(settled & measuring):
            with m.If(~in_trailer):
                m.d.sync += crc.eq(crc_after(m, crc, byte))
            with m.If(byte.any()):
                m.d.sync += [*advance, code.eq(code + 1)]
            with m.Else():
                m.d.sync += [place.eq(stretch_start), progress.eq(0), measuring.eq(0), coding.eq(1)]
        with m.Elif(settled):
            m.d.comb += o.valid.eq(byte.any() | at_end)
            with m.If(~o.valid):
                m.d.sync += [*advance, stretch_start.eq(next_place), measuring.eq(1)]
            with m.Elif(o.ready):
                m.d.sync += advance
                with m.If(at_end):
                    m.d.comb += Cat(source.ready for source in sources).eq(turn)
                    m.d.sync += [self.idle.eq(1), sequence.eq(sequence + 1)]
                    m.d.sync += turn.eq(turn.rotate_left(1))
        with m.If(self.rewind):
            m.d.sync += turn.eq(1)
        return m


def _offer(m: Module, group: Value, place: Value, wanted: Value) -> Value:
    """The byte of ``group`` that ``place`` numbers, a cycle a pair later; 0 unless ``wanted``.

    Each bit starts as the lowest bit of ``place``, and is handed on until it meets its own pair of
    bytes and chooses one. That takes one LUT4 for two bits. The registers share those LUTs' cells,
    and keep synthesis from trading the chain for a tree of twice the size.
    """
    pairs = Cat(group, Const(0, -len(group) % 16))
    handed, count = place[0].replicate(8), len(pairs) // 16
    for number in reversed(range(count)):
        pair, stage = pairs.word_select(number, 16), Signal(8)
        chosen = handed & pair[8:] | ~handed & pair[:8]
        m.d.sync += stage.eq(chosen if count == 1 else Mux(place[1:3] == number, chosen, handed))
        handed = stage
    with m.If(~wanted):
        m.d.sync += handed.eq(0)
    return handed
