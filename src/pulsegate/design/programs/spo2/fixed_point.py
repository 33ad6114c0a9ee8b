"""A signed fraction, in less ROM than the language's division takes."""

FRACTION_BITS = 15


def fraction(part: int, whole: int) -> int:
    """``part / whole`` in 15 bits, rounded down. ``part`` is at least ``-whole``."""
    result = 0
    if part < 0:
        part += whole
        result = -1
    part = min(part, whole)
    for _ in range(FRACTION_BITS):
        result += result
        if part >= whole - part:
            part += part - whole
            result += 1
        else:
            part += part
    return result
