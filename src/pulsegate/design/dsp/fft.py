"""The FFT's word widths, stream layouts and table of twiddle factors."""

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.streams.payloads import Field

FFT_BITS = 16
FFT_POINTS = (64, 128, 256, 512, 1024)
EXPONENT_BITS = 4
# A butterfly can grow a real or imaginary part 1 + sqrt(2) times, so words in RAM are wider.
GUARD_BITS = 2
TWIDDLE_BITS = 16
TWIDDLE_FRACTION_BITS = TWIDDLE_BITS - 2
# What is kept of a product's fraction until the butterfly's one rounding.
KEPT_FRACTION_BITS = 3


def stage_count(points: int, bits: int = FFT_BITS) -> int:
    """Return ``log2(points)``, the radix-2 stages. Raise ``ValueError`` for an unsupported size."""
    if points not in FFT_POINTS:
        raise ValueError(f"points must be one of {FFT_POINTS}, not {points}")
    if not 8 <= bits <= 32:
        raise ValueError(f"bits must be 8 to 32, not {bits}")
    return points.bit_length() - 1


def input_layout(bits: int = FFT_BITS) -> tuple[Field, ...]:
    """Return the fields of a complex word. ``last`` marks the last word of a block."""
    return (Field("real", bits, True), Field("imaginary", bits, True), Field("last", 1, False))


def output_layout(bits: int = FFT_BITS) -> tuple[Field, ...]:
    """Return the input's fields and the block's exponent: a word means ``word * 2**exponent``."""
    return (*input_layout(bits), Field("exponent", EXPONENT_BITS, False))


def cosines(points: int) -> NDArray[np.int64]:
    """Return ``cos(2 pi k / points)`` for ``k`` below ``points / 2``, in units of 2**-14.

    The same table gives the sines: that of ``k`` is the entry at ``abs(k - points / 4)``.
    """
    angles = 2 * np.pi * np.arange(points // 2) / points
    table: NDArray[np.int64] = np.rint(np.cos(angles) * 2**TWIDDLE_FRACTION_BITS).astype(np.int64)
    return table
