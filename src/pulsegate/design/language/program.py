"""What a program is: Python objects that a sequencer, numba and Python itself can all run."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from pulsegate.design.dsp.frontend import HISTORY_SAMPLES
from pulsegate.design.streams.payloads import Payload

WORD_BITS = 32
WORD_RANGE = range(-(1 << (WORD_BITS - 1)), 1 << (WORD_BITS - 1))

_Word = TypeVar("_Word", bound=Payload)


class RingBuffer:
    """The latest samples of a stream, ``bits`` wide. Sample n is at index n, modulo ``length``."""

    def __init__(self, bits: int, length: int = HISTORY_SAMPLES) -> None:
        if length < 2 or length & (length - 1):
            raise ValueError(f"a ring buffer's length is a power of two from 2 up, not {length}")
        self.bits = bits
        self.values = [0] * length

    def __getitem__(self, index: int) -> int:
        return self.values[index % len(self.values)]


class Part:
    """A piece of a program: some state, and the methods that change it.

    Its attributes declare the hardware:

    - an ``int``, or a list of zeros, is state in block RAM;
    - another :class:`Part` may be called and read, but only a part's own methods write its state.
      Several parts may hold the same one, and none may hold a part that holds it in turn;
    - a payload or a :class:`RingBuffer` is one of the program's ports;
    - anything else, like every global, is a constant.

    The compiler flattens the parts into one set of variables and functions, so a part costs
    nothing at run time. Each instance has its own copy of the code.

    Methods use integers that fit a signed word, ``if``, ``while``, ``for`` over a rising ``range``,
    calls with positional arguments (no recursion), comparisons, ``and``, ``or``, ``not``, ``min``,
    ``max``, ``abs``, ``isqrt``, ``+``, ``-``, ``&``, ``*``, ``//`` and shifts by a constant.
    Anything else is refused. No compiler can check the following rules; ``checker.py`` checks the
    first three while a program runs.

    - A dividend or the argument of a root is not negative, and a divisor is positive.
    - A sum or difference wraps round only on its way to an attribute or a mask, and a comparison,
      ``min`` or ``max`` counts as a difference.
    - An index into a list is from 0 to below its length.
    - A call that changes state stands alone in its expression.
    """

    def send(self, output: Payload) -> None:
        """Offer ``output`` on its stream, and wait until it is taken."""
        vars(output).setdefault("_sent", []).append(replace(output))


class Program(Part):
    """The outermost part. It declares the ports, and its ``step`` runs once for each input word.

    - The payload ``i`` is the input stream, and the payload ``controls`` holds run-time inputs.
    - A payload ``i_name`` is a further input, whose words go to ``step_name``. A step reads only
      its own input.
    - Any other payload is an output stream: set its fields, which keep their values but cannot be
      read, then :meth:`send` it.
    - A :class:`RingBuffer` is a read-only window on a stream of samples.
    """


# A program's class, or a function that builds it.
MakeProgram = Callable[[], Program]


def take_sent(output: _Word) -> list[_Word]:
    """The words sent on ``output`` since the last call, when a part runs as plain Python."""
    sent: list[_Word] = vars(output).pop("_sent", [])
    return sent
