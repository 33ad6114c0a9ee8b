"""Compiles a chain of filters into micro-operations for one accumulator and one ring buffer."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

# A word is read this many steps before it is added, too early to see a store in between.
READ_AHEAD_STEPS = 2


class Start(IntEnum):
    """The operation on the accumulator before a step adds its term. ``RECTIFY`` is ``abs``."""

    KEEP = 0
    HALVE = 1
    CLEAR = 2
    NEGATE = 3
    RECTIFY = 4


class Term(IntEnum):
    """What a step adds: nothing, the input sample, or plus or minus a word of the ring buffer."""

    NONE = 0
    INPUT = 1
    PLUS = 2
    MINUS = 3


@dataclass(frozen=True)
class Step:
    """One clock cycle: ``accumulator = start(accumulator) + term``.

    ``read_at`` is the term's place in the ring buffer. The value that the accumulator had before
    the step is written to the place ``store_at``, if that is given, and shown on the filter's
    ``tap`` if ``tapped``.
    """

    start: Start = Start.KEEP
    term: Term = Term.NONE
    read_at: int = 0
    store_at: int | None = None
    tapped: bool = False


class Microprogram:
    """The steps that a :class:`SerialFilter` takes for each sample. Each method appends a filter.

    All delay lines lie end to end in one ring buffer, which turns by a word a sample: what was
    stored at ``place`` is at ``place + n`` after n more samples.

    ``bits`` is the width of the result so far, ``word_bits`` the width that the accumulator needs,
    and ``words`` the length of the ring buffer.
    """

    def __init__(self, *, bits: int) -> None:
        self.input_bits = self.bits = self.word_bits = self.tap_bits = bits
        self.words = 0
        self._steps = [Step(Start.CLEAR, Term.INPUT)]
        self._next = Step()

    @property
    def steps(self) -> list[Step]:
        """All steps in order. The last adds nothing, so the result stays in the accumulator."""
        return [*self._steps, self._next]

    def moving_sum(self, length: int) -> None:
        """Sum the last ``length`` samples, as ``y[n] = y[n-1] + x[n] - x[n-length]``."""
        self._moving_sum(self._delay_line(length), length)

    def difference(self, lag: int) -> None:
        """Compute ``x[n] - x[n-lag]``."""
        self._add(Start.KEEP, Term.MINUS, self._delay_line(lag) + lag)
        self._set_bits(self.bits + 1)

    def shift_right(self, places: int) -> None:
        """Divide by ``2**places``, rounding down. Takes a step a place."""
        for _ in range(places):
            self._add(Start.HALVE)
        self._set_bits(self.bits - places)

    def rectify(self) -> None:
        """Take the absolute value. The input must never be the most negative number."""
        self._add(Start.RECTIFY)

    def detrend(self, shift: int) -> None:
        """Subtract the centred moving average of ``2**shift`` samples."""
        length = 1 << shift
        line = self._delay_line(length)
        self._moving_sum(line, length)
        self.shift_right(shift)
        self._add(Start.NEGATE, Term.PLUS, line + length // 2)
        self._set_bits(self.bits + 1)

    def convolve(self, taps: Sequence[int], fraction_bits: int) -> None:
        """Apply an FIR filter by shifts and additions alone, rounding the result down.

        ``taps`` are in units of ``2**-fraction_bits``, and their magnitudes must add up to less
        than 2. They are recoded as canonical signed digits, which are summed from the lowest place
        up, with a halving between places. What a halving drops could never have carried, so the
        result is exact with no wide product.
        """
        if sum(abs(tap) for tap in taps) >= 2 << fraction_bits:
            raise ValueError(f"the sizes of the taps must add up to less than {2 << fraction_bits}")
        line, rests = self._delay_line(len(taps) - 1), list(taps)
        for place in range(fraction_bits + 1):
            # Digits of either sign are fewer. Whatever is left goes into the top place.
            digits = rests if place == fraction_bits else [r % 2 * (2 - r % 4) for r in rests]
            terms = [
                (Term.PLUS if digit > 0 else Term.MINUS, line + lag)
                for lag, digit in reversed(list(enumerate(digits)))
                for _ in range(abs(digit))
            ]
            self._add(Start.HALVE if place else Start.CLEAR, *(terms or [(Term.NONE, 0)])[0])
            for term in terms[1:]:
                self._add(Start.KEEP, *term)
            self.word_bits = max(self.word_bits, self.bits + (2 * len(terms)).bit_length())
            rests = [(rest - digit) >> 1 for rest, digit in zip(rests, digits, strict=True)]
        self._set_bits(self.bits + 1)

    def narrow(self, bits: int) -> None:
        """State that the values so far are known to fit ``bits``."""
        self._set_bits(bits)

    def tap(self) -> None:
        """Show the result so far on the filter's ``tap``."""
        self._next = replace(self._next, tapped=True)
        self.tap_bits = self.bits

    def _moving_sum(self, line: int, length: int) -> None:
        self._add(Start.KEEP, Term.MINUS, line + length)
        # The next line to be laid out is the sum's own.
        self._add(Start.KEEP, Term.PLUS, self.words + 1)
        self._delay_line(1)
        self._set_bits(self.bits + (length - 1).bit_length())

    def _delay_line(self, length: int) -> int:
        """Store the result so far, keep it for ``length`` samples, and return its place."""
        place = self.words if self._next.store_at is None else self._next.store_at
        self._next = replace(self._next, store_at=place)
        self.words = max(self.words, place + length + 1)
        return place

    def _add(self, start: Start, term: Term = Term.NONE, read_at: int = 0) -> None:
        """Append a step, after idle ones if its word was stored too recently to be read."""
        while term in (Term.PLUS, Term.MINUS) and any(
            step.store_at == read_at for step in self.steps[-READ_AHEAD_STEPS - 1 :]
        ):
            self._add(Start.KEEP)
        self._steps.append(replace(self._next, start=start, term=term, read_at=read_at))
        self._next = Step()

    def _set_bits(self, bits: int) -> None:
        self.bits = bits
        self.word_bits = max(self.word_bits, bits)
