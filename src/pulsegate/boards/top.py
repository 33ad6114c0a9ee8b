"""The top of the design, and Amaranth's platform for it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from amaranth import Elaboratable, Module, Value
from amaranth.build import Attrs, Clock, Pins, Platform, Resource
from amaranth.lib import io

from pulsegate.boards.board import Board, Pin
from pulsegate.boards.clocks import add_clocks
from pulsegate.boards.families import Pull, family_of


@dataclass(frozen=True, eq=False)
class Connection:
    """One signal of the design that needs a pin. ``goes_to`` is empty if it stays on the board.

    A connection that both ``reads`` and ``drives`` is open drain: a 1 pulls it low. One that
    does neither is analog.
    """

    name: str
    goes_to: str = ""
    reads: Value | None = None
    drives: Value | None = None
    pull: Pull = None

    @property
    def is_analog(self) -> bool:
        return self.reads is None and self.drives is None

    @property
    def direction(self) -> str:
        if self.drives is None:
            return "i"
        return "o" if self.reads is None else "io"


Wire = tuple[Connection, Pin]


class Top(Elaboratable):
    def __init__(
        self,
        board: Board,
        parts: dict[str, Elaboratable],
        wires: Sequence[Wire],
        pixel_hz: int | None,
    ) -> None:
        self._board, self._parts, self._wires, self._pixel_hz = board, parts, wires, pixel_hz

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        add_clocks(m, platform, self._board, self._pixel_hz)
        for name, part in self._parts.items():
            m.submodules[name] = part
        for connection, _ in self._wires:
            if not connection.is_analog:
                connect_pin(m, connection, platform.request(connection.name, dir="-"))
        return m


def port_name(connection: str) -> str:
    """What Amaranth calls the port of the top module that a connection's pin is on."""
    return f"{connection}_0__io"


def connect_pin(m: Module, connection: Connection, port: io.PortLike) -> None:
    m.submodules[f"{connection.name}_pin"] = buffer = io.Buffer(connection.direction, port)
    if connection.reads is not None:
        m.d.comb += connection.reads.eq(buffer.i)
    if connection.drives is not None:
        m.d.comb += (buffer.o if connection.reads is None else buffer.oe).eq(connection.drives)


def platform_for(board: Board, wires: Sequence[Wire], **overrides: Any) -> Platform:
    """A platform with a resource for each wire. ``overrides`` are attributes of its class."""
    family = family_of(board)
    base, pulls, levels = family.platform, family.pulls, dict(family.levels)
    clock = Pins(board.clock.ball, dir="i")
    resources = [Resource("clock", 0, clock, Clock(board.clock_hz), Attrs(**levels))]
    for connection, pin in wires:
        balls = Pins(pin.ball, dir=connection.direction, invert=pin.active_low)
        resources.append(
            Resource(
                connection.name, 0, balls, Attrs(**levels | {**pulls.get(connection.pull, {})})
            )
        )
    attributes = {"device": board.device, "package": board.package, "speed": board.speed}
    attributes |= {"default_clk": "clock"}
    hardware = {"resources": resources, "connectors": []}
    return type("BoardPlatform", (base,), attributes | hardware | overrides)()
