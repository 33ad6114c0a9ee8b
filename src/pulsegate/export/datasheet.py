"""A core's page, made from its design."""

from collections.abc import Iterator
from itertools import groupby

from amaranth.lib.wiring import In

from pulsegate.design.streams.payloads import Field
from pulsegate.design.wire.registers import WORD_BYTES, Access, Register, RegisterMap
from pulsegate.export.design import Design
from pulsegate.export.latency import MAX_CYCLES, Latency
from pulsegate.export.meanings import BAND_MEANINGS, MEANINGS, STREAM_MEANINGS
from pulsegate.gateware.axi.stream import BUS_PREFIX, AxiStream

_Row = tuple[str, str]

_ACCESS = {Access.READ: " RO", Access.COMMAND: " WO", Access.PUSH: " WO", Access.FLAGS: " W1C"}


def datasheet(design: Design, latency: Latency | None) -> str:
    """Return the datasheet as Markdown. ``latency`` is ``None`` for a core with sensor pins."""
    top, registers = design.top, design.registers
    return design.render(
        "datasheet.md",
        parameters=[each for each in design.core.parameters if each.name not in (registers or ())],
        ports=[*_stream_rows(design), *_plain_rows(design)],
        constants=[name for name in top.defaults if name not in top.signature.members],
        registers=registers and list(_register_rows(registers)),
        latency=latency,
        max_cycles=MAX_CYCLES,
        delay_samples=design.core.delay_samples and design.core.delay_samples(design.values),
    )


def bit_span(lowest: int, bits: int) -> str:
    return f"{lowest + bits - 1}:{lowest}" if bits > 1 else str(lowest)


def _port(name: str, is_input: bool, bits: int) -> str:
    return f"**`{name}`: {'in' if is_input else 'out'}{f', {bits} bits' if bits > 1 else ''}**"


def _plain_rows(design: Design) -> Iterator[_Row]:
    top = design.top
    grouped = ("aclk", "aresetn", f"{BUS_PREFIX}_", *(f"{each.prefix}_t" for each in top.streams))
    for name, member in top.signature.members.items():
        if not name.startswith(grouped):
            duty = f". Drive it: the parameters give {member.init}" if name in design.ports else ""
            yield _port(name, member.flow == In, len(getattr(top, name))), MEANINGS[name] + duty


def _stream_rows(design: Design) -> Iterator[_Row]:
    for stream in design.top.streams:
        has_bands = any(field.name == "band" for field in stream.fields)
        meanings = MEANINGS | dict(design.core.meanings) | (BAND_MEANINGS if has_bands else {})
        meanings |= STREAM_MEANINGS.get(stream.member, {})
        title = "" if stream.member in ("i", "o") else f"The {stream.member}. "
        marked = meanings["last"] if stream.has_last else ""
        yield (
            _port(f"{stream.prefix}_*", stream.is_input, stream.data_bits),
            f"{title}`tlast` {_tlast(stream, marked, design.top.packet_length)}",
        )
        yield from _field_rows(stream, meanings)


def _field_rows(stream: AxiStream, meanings: dict[str, str]) -> Iterator[_Row]:
    """Yield the table rows that give each field's bits in ``tdata``, and its meaning.

    Adjacent fields with one meaning share a row, and a valid flag joins the row after it.
    """

    def meaning_of(field: Field) -> str | None:
        return None if field.name.endswith("_valid") else meanings[field.name]

    lowest, cells = 0, []
    for meaning, fields in groupby(stream.fields, meaning_of):
        for name, bits, signed in fields:
            cells.append(f"`{name}` {bit_span(lowest, bits)}{', signed' if signed else ''}")
            lowest += bits
        if meaning:
            yield "; ".join(cells), meaning
            cells = []


def _tlast(stream: AxiStream, marked: str, packet_length: int) -> str:
    if stream.is_input:
        ends = f"; after {stream.block_words} words it is implied" if stream.block_words else ""
        return f"marks {marked}{ends}" if marked else "is ignored"
    if stream.block_words:
        marked = f"the last of each {stream.block_words} words"
    if packet_length == 1:
        return f"marks {marked}" if marked else "is high with each word"
    return f"closes each packet of {packet_length} {'blocks' if marked else 'words'}"


def _register_rows(registers: RegisterMap) -> Iterator[_Row]:
    """A row for each run of words with no gap."""
    for _, run in groupby(enumerate(registers), lambda at: at[1].offset // WORD_BYTES - at[0]):
        words = [register for _, register in run]
        yield f"0x{words[0].offset:03X}", "; ".join(map(_register, words))


def _register(register: Register) -> str:
    if register.limits:
        return "`{}` = {} ({} to {})".format(register.name, register.init, *register.limits)
    value = f" = 0x{register.init:X}" if register.init else ""
    return f"`{register.name}`{value}{_ACCESS.get(register.access, '')}"
