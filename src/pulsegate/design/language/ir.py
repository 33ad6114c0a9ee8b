"""The intermediate representation (IR): a program with its parts flattened away."""

import ast
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, NoReturn

from pulsegate.design.streams.payloads import Field

CONTROLS = "controls"
SEPARATOR = "__"


class RingShape(NamedTuple):
    bits: int
    length: int


@dataclass
class ProgramIR:
    """A program's storage, ports and functions: what the ROM and the twin are both made from.

    The functions are Python syntax trees. In them a constant is a number, every variable and port
    field is one attribute of ``self`` under its :func:`flat_name`, a method call is a call of a
    flat name, and sending is ``send("port")``.
    """

    # By name: the value at reset, and the length.
    scalars: dict[str, int] = field(default_factory=dict)
    arrays: dict[str, int] = field(default_factory=dict)
    ring_buffers: dict[str, RingShape] = field(default_factory=dict)
    inputs: dict[str, tuple[Field, ...]] = field(default_factory=dict)
    outputs: dict[str, tuple[Field, ...]] = field(default_factory=dict)
    functions: dict[str, ast.FunctionDef] = field(default_factory=dict)
    # For each input stream, the function that takes one of its words.
    steps: dict[str, str] = field(default_factory=dict)
    # The Python function that each was read from.
    origins: dict[str, Callable[..., Any]] = field(default_factory=dict)

    def called_by(self, function: str) -> list[str]:
        """The program's own functions that ``function`` calls, once for each call."""
        calls = (node for node in ast.walk(self.functions[function]) if isinstance(node, ast.Call))
        names = (call.func.id for call in calls if isinstance(call.func, ast.Name))
        return [name for name in names if name in self.functions]


def flat_name(owner: str, member: str) -> str:
    """The name of a part's member or a port's field. The program's own name is empty."""
    return f"{owner}{SEPARATOR}{member}" if owner else member


def check_names(ir: ProgramIR) -> None:
    """A store to a port's field would go to a variable of the same name."""
    for port, layout in (ir.inputs | ir.outputs).items():
        for name in (flat_name(port, each.name) for each in layout):
            if name in ir.scalars or name in ir.arrays:
                refuse(f"tell apart a variable and a port's field that are both named {name}")


def refuse(deed: str) -> NoReturn:
    raise SyntaxError(f"a sequencer cannot {deed}")
