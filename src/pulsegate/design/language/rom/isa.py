"""The sequencer's instructions.

An instruction is a 4-bit operation over a 12-bit argument. A jump's argument is its target, in the
page of 4,096 instructions that holds the next one. Other arguments name the operand::

    1 vvvvvvvvvvv    a signed number
    0 x0 aaaaaaaaa   the RAM word at a, plus the index register if x
    0 01 ppppppppp   port p
    0 11 hoooooooo   ring buffer h, at the index register plus o

A prefix lets the instruction after it reach further. Its argument is::

    bbbb uuuuuuuu    bank b of the ring buffers, and the bits u above a or above ho

For a jump, u has a one for each bit in which the target's page differs. A bank holds two ring
buffers of up to 256 samples, or a longer one, for which h is part of the offset.
"""

from dataclasses import dataclass, field
from enum import Enum, IntEnum, auto
from typing import NamedTuple

OP_BITS = 4
ARGUMENT_BITS = 12
INSTRUCTION_BITS = OP_BITS + ARGUMENT_BITS
NUMBER_BITS = 11
ADDRESS_BITS = 9
RING_BUFFER_BIT = 8
OUTSIDE_BIT = 9
INDEXED_BIT = 10
NUMBER_BIT = 11
BANK_BIT = 8

NUMBERS = range(-(1 << (NUMBER_BITS - 1)), 1 << (NUMBER_BITS - 1))
PAGE_INSTRUCTIONS = 1 << ARGUMENT_BITS
# What one large RAM of an iCE40 UltraPlus holds.
MAX_INSTRUCTIONS = 1 << 14
MAX_WORDS = 1 << 16
MAX_BANKS = 1 << (ARGUMENT_BITS - BANK_BIT)

# Reads as the accumulator itself: a value just stored is not yet in RAM, and x + x is a shift.
ACCUMULATOR_PORT = 1 << RING_BUFFER_BIT
# The multiplier's result, which can be read from the second instruction after a MULTIPLY.
PRODUCT_PORT = ":product"


class Op(IntEnum):
    """The adder's inputs and the branches are steered by single bits of these numbers."""

    NOP = 0
    STORE = 1
    INDEX = 2
    # Stall until the signal that the argument numbers has done its handshake.
    WAIT = 3
    LOAD = 4
    AND = 5
    ADD = 6
    SUBTRACT = 7
    HALVE = 8
    JUMP = 9
    # A jump that leaves the return address in the accumulator.
    CALL = 10
    RETURN = 11
    IF_ZERO = 12
    IF_NOT_ZERO = 13
    IF_NEGATIVE = 14
    IF_NOT_NEGATIVE = 15
    # Only the low four bits are stored, so these are a NOP and a HALVE with an argument.
    PREFIX = 16 + NOP
    # Hands the accumulator and the operand to the multiplier, and spoils the accumulator.
    MULTIPLY = 16 + HALVE


BRANCHES = (Op.IF_ZERO, Op.IF_NOT_ZERO, Op.IF_NEGATIVE, Op.IF_NOT_NEGATIVE)
READERS = (Op.LOAD, Op.AND, Op.ADD, Op.SUBTRACT, Op.INDEX, Op.RETURN, Op.MULTIPLY)


def opposite(branch: Op) -> Op:
    return Op(branch ^ 1)


class Space(Enum):
    NUMBER = auto()
    STATE = auto()
    LOCAL = auto()
    RING_BUFFER = auto()
    PORT = auto()
    ACCUMULATOR = auto()


@dataclass(frozen=True)
class Operand:
    """``name[offset]``, or ``name[index + offset]``. A number is held in ``offset``."""

    space: Space
    name: str = ""
    offset: int = 0
    index: "Operand | None" = None


ACCUMULATOR = Operand(Space.ACCUMULATOR)


def number(value: int) -> Operand:
    return Operand(Space.NUMBER, offset=value)


class Line(NamedTuple):
    """A place in the source. A function's first line is 1, and 0 is code that the compiler adds."""

    function: str = ""
    number: int = 0


@dataclass(frozen=True)
class Instruction:
    """``target`` is the label of a jump, or the signal that a wait is for."""

    op: Op
    operand: Operand = ACCUMULATOR
    target: str = ""
    line: Line = field(default=Line(), compare=False)


# A string is a label.
Code = list[Instruction | str]
