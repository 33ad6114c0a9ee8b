"""What a row of the table of readings says. ``design/readings.py`` is the table."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Literal

from pulsegate.design.language.program import MakeProgram
from pulsegate.design.streams.payloads import Payload
from pulsegate.design.wire.heart import Beat, Vitals

# A number in the reading's unit, the name of a code, or `None` while the reading is not valid.
ReadingValue = int | float | str | None


@dataclass(frozen=True)
class Reading:
    """One measured quantity.

    Attributes
    ----------
    name
        Its name among all readings, as on the live page and in ``analyze --json``.
    label, unit, note
        For people. ``note`` stands beside the value, and is mostly a caveat.
    title, short_title
        What a live display calls it, and the same where room is short, if not ``label``.
    span
        The lowest and highest value, in ``unit``.
    meaning, known_after
        For the manual and the datasheets.
    field, valid
        The payload's field that holds it, and the flag that says whether it counts.
    key
        Its name in its group's events. It and ``field`` are ``name`` unless given.
    fraction_bits, codes
        How to read the field: as a fixed-point number, or as one of these codes.
    is_displayed
        Whether the live page and the terminal show it.
    """

    name: str
    label: str
    unit: str
    span: tuple[float, float]
    meaning: str
    known_after: str
    field: str = ""
    valid: str = "valid"
    key: str = ""
    fraction_bits: int = 0
    codes: type[IntEnum] | None = None
    title: str = ""
    short_title: str = ""
    note: str = ""
    is_displayed: bool = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "field", self.field or self.name)
        object.__setattr__(self, "key", self.key or self.field)
        object.__setattr__(self, "title", self.title or self.label)
        object.__setattr__(self, "short_title", self.short_title or self.title)

    def value_of(self, number: int) -> ReadingValue:
        """What a number in the field stands for. Raises ``ValueError`` for an unknown code."""
        if self.codes:
            return self.codes(number).name.lower()
        return number / (1 << self.fraction_bits) if self.fraction_bits else number


@dataclass(frozen=True, kw_only=True)
class ReadingGroup:
    """The readings that travel together, in one ``payload`` and in the events called ``name``.

    A display blanks them ``fresh_s`` seconds after the last word. If they ``need_beats``, it also
    blanks them in a pause and with no signal.
    """

    name: str
    payload: type[Payload]
    fresh_s: int
    need_beats: bool = True
    readings: tuple[Reading, ...]

    def __post_init__(self) -> None:
        fields = {field.name: field for field in self.payload.layout()}
        for each in self.readings:
            if missing := {each.field, each.valid} - fields.keys():
                raise ValueError(f"{self.payload.__name__} has no field {missing.pop()}")
            field, highest = fields[each.field], each.span[1] * (1 << each.fraction_bits)
            if field.signed or each.span[0] < 0 or highest >= 1 << field.bits:
                raise ValueError(f"the span of {each.name} must fit its field, without a sign")

    def bits(self, reading: Reading) -> int:
        return next(field.bits for field in self.payload.layout() if field.name == reading.field)

    def values_in(self, word: Payload) -> dict[str, ReadingValue]:
        """Each reading of one word, by its key."""
        fields = vars(word)
        return {
            each.key: each.value_of(fields[each.field]) if fields[each.valid] else None
            for each in self.readings
        }


@dataclass(frozen=True, kw_only=True)
class OptionalGroup(ReadingGroup):
    """Readings that a build may leave out, computed by a program on the monitor's sequencer.

    The program's input ``i`` is a :class:`Beat` or a :class:`Vitals`, and it sends ``payload`` on
    ``o``. The group's stream, frame, registers and exported port are all called ``name``.
    ``frame_kind`` and ``register_offset`` must be free, and never change once released.
    """

    program: MakeProgram
    frame_kind: int
    register_offset: int

    def __post_init__(self) -> None:
        super().__post_init__()
        ports = self._ports
        if ports.get("i") not in (Beat, Vitals) or ports.get("o") is not self.payload:
            raise ValueError(
                f"the program of {self.name} must take a Beat or Vitals as `i`, "
                f"and send a {self.payload.__name__} as `o`"
            )
        if self.payload.layout()[0] != Beat.layout()[0]:
            raise ValueError(f"{self.payload.__name__} must start with time_ms, as Beat does")

    @property
    def follows(self) -> Literal["beats", "vitals"]:
        """The heart monitor's stream that feeds the program."""
        return "beats" if self._ports["i"] is Beat else "vitals"

    @property
    def controls(self) -> type[Payload]:
        """The settings that the program reads, which may be none."""
        return self._ports.get("controls", Payload)

    @cached_property
    def _ports(self) -> dict[str, type[Payload]]:
        members = vars(self.program())
        return {name: type(each) for name, each in members.items() if isinstance(each, Payload)}
