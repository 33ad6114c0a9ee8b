"""What a program is: a Python class that both a sequencer and numba can run."""

from dataclasses import replace

from pulsegate.design.dsp.frontend import HISTORY_SAMPLES
from pulsegate.design.streams.payloads import Payload

WORD_BITS = 32


class History:
    """The latest samples of a stream. Sample n is at index n, modulo the length."""

    def __init__(self, bits: int) -> None:
        self.bits = bits
        self.values = [0] * HISTORY_SAMPLES

    def __getitem__(self, index: int) -> int:
        return self.values[index % HISTORY_SAMPLES]


class Program:
    """State, and a ``step`` that runs once for each input word.

    The attributes that ``__init__`` sets declare the hardware:

    - an ``int``, or a list of zeros, is state in block RAM;
    - the payload ``i`` is the input stream, and the payload ``controls`` holds run-time inputs;
    - any other payload is an output stream: set its fields, which keep their values but cannot be
      read, then :meth:`send` it;
    - a :class:`History` is a read-only window on a stream of samples;
    - anything else, like every global, is a constant.

    Methods use integers that fit a signed word, ``if``, ``while``, ``for`` over a rising ``range``,
    calls with positional arguments (no recursion), comparisons, ``and``, ``or``, ``not``, ``min``,
    ``max``, ``abs``, ``isqrt``, ``+``, ``-``, ``&``, shifts and products by a constant, and ``//``.
    Anything else is refused. No compiler can check these rules:

    - a dividend or the argument of a root is not negative, and a divisor is positive;
    - a sum or difference wraps round only on its way to an attribute or a mask, and a comparison,
      ``min`` or ``max`` counts as a difference;
    - an index into a list is from 0 to below its length;
    - a call that changes state stands alone in its expression.
    """

    def __init__(self) -> None:
        self._sent: tuple[Payload, ...] = ()

    def step(self) -> None:
        raise NotImplementedError

    def send(self, output: Payload) -> None:
        """Offer ``output`` on its stream, and wait until it is taken."""
        self._sent += (replace(output),)

    def take_sent(self) -> tuple[Payload, ...]:
        """What was sent since the last call, when the program runs as plain Python."""
        sent, self._sent = self._sent, ()
        return sent
