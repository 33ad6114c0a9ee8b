"""What a build made, and how large and fast it is."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from pulsegate.errors import InputError
from pulsegate.toolchain.memories import MemoryCheck


class Use(NamedTuple):
    used: int
    available: int | None


class Timing(NamedTuple):
    """A clock's frequency in the design, and the highest that would meet timing, in MHz.

    ``top_mhz`` is ``None`` until the design has been placed and routed.
    """

    runs_mhz: float
    top_mhz: float | None


@dataclass(frozen=True)
class Outcome:
    size: dict[str, Use]
    clocks: dict[str, Timing]
    bitstream: Path | None
    memories: MemoryCheck | None = None


class NoRoomError(InputError):
    """A build is too large for its chip. ``short_of`` has the kinds of cell that are too few."""

    def __init__(self, message: str, short_of: dict[str, Use]) -> None:
        super().__init__(message)
        self.short_of = short_of


def check_fit(title: str, size: dict[str, Use]) -> None:
    short_of = {
        name: use
        for name, use in size.items()
        if use.available is not None and use.used > use.available
    }
    if short_of:
        name, (used, available) = next(iter(short_of.items()))
        raise NoRoomError(
            f"this needs {used:,} {name} and the {title} has {available:,}: "
            "leave something out, or use a larger board",
            short_of,
        )
