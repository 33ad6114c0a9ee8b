"""Arithmetic that a sequencer has no instruction for."""

# Heights and intervals are compared as logarithms: a ratio becomes a difference, and the gain of
# the sensor drops out.
OCTAVE = 256


def log2(value: int) -> int:
    """``OCTAVE`` times the binary logarithm, straight between powers of two; 0 below 1."""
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
    """The product, in one turn for each bit of ``times``, which is not negative."""
    product = 0
    while times > 1:
        if times & 1:
            product += value
        value <<= 1
        times >>= 1
    return product + value if times else product


def divide_rounded(dividend: int, divisor: int) -> int:
    return (dividend + (divisor >> 1)) // divisor
