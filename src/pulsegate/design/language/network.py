"""Says which programs share a sequencer, and how their ports are wired."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from pulsegate.design.language.program import MakeProgram


@dataclass(frozen=True)
class Network:
    """Named programs on one sequencer.

    ``wires`` gives the source of each sink. ``"rhythm.i"`` is a port of a program, and a name with
    no dot is a port of the sequencer. So ``{"rhythm.i": "detector.o"}`` runs a step of ``rhythm``
    whenever ``detector`` sends, ``{"marks": "detector.o"}`` also sends that word out, and
    ``{"spo2.i": "counts"}`` names an input or a ring buffer. One source may feed many sinks: the
    word goes out first, and then the programs take it in the order of ``wires``.

    A port that no wire names is a port of the sequencer under its own name. Inputs, ring buffers
    and controls of one name are shared.

    With ``has_multiplier``, products take a few cycles on DSP blocks, in place of a loop.
    """

    programs: Mapping[str, MakeProgram]
    wires: Mapping[str, str] = field(default_factory=dict)
    has_multiplier: bool = False

    def __hash__(self) -> int:
        return hash((*self.programs.items(), *self.wires.items(), self.has_multiplier))


# What a sequencer is made from: one network, or a chain of programs.
Runnable = MakeProgram | Network


def as_network(programs: Sequence[Runnable]) -> Network:
    """In a chain, each program takes the output ``o`` of the one before as its input ``i``."""
    named: dict[str, MakeProgram] = {}
    for each in programs:
        if isinstance(each, Network):
            if len(programs) > 1:
                raise TypeError("a network cannot be part of a chain: add wires to it instead")
            return each
        name = _name_of(each)
        named[f"{name}{len(named) + 1}" if name in named else name] = each
    return Network(named, {f"{later}.i": f"{earlier}.o" for earlier, later in pairwise(named)})


def _name_of(program: MakeProgram) -> str:
    """``RhythmProgram`` is ``rhythm``."""
    words = re.findall("[A-Z]?[a-z0-9]+", getattr(program, "__name__", ""))
    return "_".join(words).lower().removesuffix("_program") or "program"
