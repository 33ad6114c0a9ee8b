"""Arithmetic that a sequencer has no instruction for."""

from pulsegate.design.language.program import WORD_BITS

# Amplitudes and intervals are compared as binary logarithms, in units of 1/256 octave: a ratio
# becomes a difference, and the gain of the sensor drops out.
OCTAVE = 256

_LARGEST_WORD = (1 << (WORD_BITS - 1)) - 1


def log2(value: int) -> int:
    """The binary logarithm in 1/256 octave, linear between powers of two; 0 below 1."""
    if value <= 0:
        return 0
    result = 6 * OCTAVE
    while value >= 1024:
        value >>= 4
        result += 4 * OCTAVE
    while value >= 128:
        value >>= 1
        result += OCTAVE
    while value < 64:
        value <<= 1
        result -= OCTAVE
    return result + (value << 2) - OCTAVE


def clamp(value: int, lowest: int, highest: int) -> int:
    if value < lowest:
        return lowest
    if value > highest:
        return highest
    return value


def multiply(value: int, times: int) -> int:
    """The product by shift and add, one turn for each bit of ``times``, which is not negative."""
    product = 0
    while times > 1:
        if times & 1:
            product += value
        value <<= 1
        times >>= 1
    return product + value if times else product


def product(value: int, factor: int) -> int:
    """Shift and add, which ``*`` runs: a turn for each bit of ``factor``, of either sign."""
    result = 0
    while factor:
        if factor == -1:
            return result - value
        if factor & 1:
            result += value
        value += value
        factor >>= 1
    return result


def divide_rounded(dividend: int, divisor: int) -> int:
    return (dividend + (divisor >> 1)) // divisor


def divide(dividend: int, divisor: int) -> int:
    """Restoring division, which ``//`` runs: two turns a result bit. By zero it gives all ones."""
    if divisor <= 0:
        return _LARGEST_WORD
    half = dividend >> 1
    scaled = divisor
    while half >= scaled:
        scaled <<= 1
    quotient = 0
    while scaled >= divisor:
        quotient <<= 1
        rest = dividend - scaled
        if rest >= 0:
            dividend = rest
            quotient += 1
        scaled >>= 1
    return quotient


def square_root(value: int) -> int:
    """The digit-by-digit root, which ``isqrt`` runs: two turns a result bit."""
    quarter = value >> 2
    bit = 1
    while quarter >= bit:
        bit <<= 2
    root = 0
    while bit:
        rest = value - root - bit
        if rest >= 0:
            value = rest
            root += bit << 1
        root >>= 1
        bit >>= 2
    return root
