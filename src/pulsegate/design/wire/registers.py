"""What a register map is, and the registers that every peripheral shares.

The gateware, the C driver and the manual all come from one :class:`RegisterMap`. A released offset
or field never moves: each group starts a block with room to grow.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum, IntEnum
from typing import NamedTuple

from pulsegate.design.dsp.frontend import GRID_HZ, STEP_FRACTION_BITS, resampler_step
from pulsegate.design.streams.payloads import Field

WORD_BITS = 32
WORD_BYTES = WORD_BITS // 8
ADDRESS_BITS = 12
# Goes up when a register or a field is added.
VERSION = 1
VERSION_WITH_BLOCKS = 2
COUNT_BITS = 16
STEP_MEANING = f"The sample rate in Hz × 2^{STEP_FRACTION_BITS} / {GRID_HZ}"

ID_BLOCK = 0x000
INTERRUPT_BLOCK = 0x020
INPUT_BLOCK = 0x040
MODEL_BLOCK = 0x060
SNAPSHOT_BLOCK = 0x080
FIFO_BLOCK = 0x0C0
SETTINGS_BLOCK = 0x100
# From here up, each optional group of readings has a block at the offset that its row gives.
OPTIONAL_BLOCKS = 0x200


class Access(Enum):
    READ = "read"
    SETTING = "read, write"
    # These two read as 0. A write acts once.
    COMMAND = "write 1 to act"
    PUSH = "write whole word"
    FLAGS = "read, write 1 to clear"


@dataclass(frozen=True)
class Register:
    """One word. Its fields fill it from bit 0. A setting refuses a value outside ``limits``."""

    name: str
    offset: int
    access: Access
    fields: tuple[Field, ...]
    about: str
    init: int = 0
    limits: tuple[int, int] | None = None

    @property
    def bits(self) -> int:
        return sum(each.bits for each in self.fields)

    def placed(self) -> Iterator[tuple[Field, int]]:
        """Each field, and the number of its lowest bit."""
        shift = 0
        for each in self.fields:
            yield each, shift
            shift += each.bits


class Port(NamedTuple):
    """A stream as the registers show it. ``name`` is that of one of its words."""

    name: str
    layout: tuple[Field, ...]


@dataclass(frozen=True)
class RegisterMap:
    """A peripheral's registers, by rising offset, and the ports that they stand for.

    ``codes`` names the values of the fields that hold a code. Each of ``blocks`` is a further
    stream that the ``snapshot`` command copies, with a mute and a count of its own.
    """

    title: str
    registers: tuple[Register, ...]
    feed: Port
    snapshot: Port
    fifo: Port | None = None
    fifo_depth: int = 0
    codes: Mapping[str, type[IntEnum]] = field(default_factory=dict)
    addr_width: int = ADDRESS_BITS
    blocks: tuple[Port, ...] = ()

    def __post_init__(self) -> None:
        free = range(0, 1 << self.addr_width, WORD_BYTES)
        for each in self:
            if each.offset not in free:
                raise ValueError(f"{each.name} must lie on a free word, not at {each.offset:#x}")
            if each.bits > WORD_BITS or each.init >> each.bits:
                raise ValueError(f"{each.name} must fit in a word, and its first value in it")
            if self[each.name] is not each:
                raise ValueError(f"two registers are named {each.name}")
            free = range(each.offset + WORD_BYTES, free.stop, WORD_BYTES)

    def __iter__(self) -> Iterator[Register]:
        return iter(self.registers)

    def __contains__(self, name: object) -> bool:
        return any(each.name == name for each in self)

    def __getitem__(self, name: str) -> Register:
        return {each.name: each for each in self}[name]

    def words_of(self, port: Port) -> list[Register]:
        """The registers that show one word of ``port``."""
        return [self[f"{port.name}_{number}"] for number in range(len(_in_words(port.layout)))]


def flags(*names: str) -> tuple[Field, ...]:
    return tuple(Field(name, 1, signed=False) for name in names)


def number(bits: int) -> tuple[Field, ...]:
    """The fields of a register that holds one plain number."""
    return (Field("value", bits, signed=False),)


def step_register(step: int, accepted_hz: tuple[float, float]) -> Register:
    lowest, highest = map(resampler_step, accepted_hz)
    shape, limits = number(STEP_FRACTION_BITS + 1), (lowest, highest)
    return Register("step", SETTINGS_BLOCK, Access.SETTING, shape, STEP_MEANING, step, limits)


def peripheral_map(
    title: str,
    *,
    tag: bytes,
    feed: Port,
    snapshot: Port,
    fifo: Port | None = None,
    fifo_depth: int = 0,
    outputs: Iterable[str],
    events: Mapping[str, str],
    codes: Mapping[str, type[IntEnum]],
    own: Iterable[Register],
    blocks: Mapping[Port, int] | None = None,
) -> RegisterMap:
    """The shared registers and a peripheral's ``own``.

    ``events`` says what each interrupt is, and ``blocks`` gives the offset of each further stream.
    """
    blocks = blocks or {}
    version = VERSION_WITH_BLOCKS if blocks else VERSION
    commands = flags("restart", "snapshot", *(("next", "clear_overflow") if fifo else ()))
    mutes = flags(*outputs)
    causes = "; ".join(f"`{name}`: {about}" for name, about in events.items())
    read, word = Access.READ, number(WORD_BITS)
    registers = [
        Register("id", ID_BLOCK, read, word, f'"{tag.decode()}"', int.from_bytes(tag)),
        Register("version", ID_BLOCK + 4, read, word, "Of this map", version),
        Register("command", ID_BLOCK + 8, Access.COMMAND, commands, "A restart keeps the settings"),
        Register("mute", ID_BLOCK + 12, Access.SETTING, mutes, "Send nothing on these streams"),
        Register("irq_enable", INTERRUPT_BLOCK, Access.SETTING, flags(*events), "What raises irq"),
        Register("irq_pending", INTERRUPT_BLOCK + 4, Access.FLAGS, flags(*events), causes),
        Register("input", INPUT_BLOCK, Access.PUSH, feed.layout, f"Feeds one {feed.name}"),
        Register("input_status", INPUT_BLOCK + 4, read, flags("full"), "`input` refuses if full"),
        Register(
            "snapshot_count",
            SNAPSHOT_BLOCK,
            read,
            number(COUNT_BITS),
            "Updates from the restart to the snapshot; wraps",
        ),
        *_showing(snapshot, SNAPSHOT_BLOCK + 4, "As of the last `snapshot` command"),
        *own,
        *(each for port, offset in blocks.items() for each in _block(port, offset)),
    ]
    if fifo:
        state = (Field("level", COUNT_BITS, signed=False), *flags("overflow"))
        registers += [
            Register("fifo_status", FIFO_BLOCK, read, state, "A full FIFO drops what is new"),
            *_showing(fifo, FIFO_BLOCK + 4, "The FIFO's oldest entry, or 0; `next` drops it"),
        ]
    ordered = tuple(sorted(registers, key=lambda each: each.offset))
    return RegisterMap(
        title, ordered, feed, snapshot, fifo, fifo_depth, codes, blocks=tuple(blocks)
    )


def _block(port: Port, offset: int) -> Iterator[Register]:
    if offset < OPTIONAL_BLOCKS:
        raise ValueError(f"the block of {port.name} must lie at {OPTIONAL_BLOCKS:#x} or above")
    name, count = port.name, number(COUNT_BITS)
    yield Register(f"{name}_mute", offset, Access.SETTING, number(1), "Send nothing on its stream")
    yield Register(f"{name}_count", offset + 4, Access.READ, count, "As `snapshot_count`")
    yield from _showing(port, offset + 8, "As of the last `snapshot` command")


def _showing(port: Port, offset: int, about: str) -> Iterator[Register]:
    for place, fields in enumerate(_in_words(port.layout)):
        name = f"{port.name}_{place}"
        yield Register(name, offset + place * WORD_BYTES, Access.READ, tuple(fields), about)


def _in_words(layout: Iterable[Field]) -> list[list[Field]]:
    """The fields in their order, with none cut in two."""
    words: list[list[Field]] = [[]]
    for each in layout:
        if sum(earlier.bits for earlier in words[-1]) + each.bits > WORD_BITS:
            words.append([])
        words[-1].append(each)
    return words
