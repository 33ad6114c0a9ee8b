"""Twin of the FFT."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pulsegate.design.dsp.fft import (
    FFT_BITS,
    KEPT_FRACTION_BITS,
    TWIDDLE_FRACTION_BITS,
    cosines,
    stage_count,
)
from pulsegate.model.jit import kernel

Words = NDArray[np.int64]


class Block(NamedTuple):
    """A transform in block floating point: ``(real + 1j * imaginary) * 2**exponent``."""

    real: Words
    imaginary: Words
    exponent: int


class Fft:
    """A radix-2 decimation-in-time FFT of ``points`` words of ``bits`` bits.

    It works in block floating point: whenever the words outgrow ``bits``, all are shifted right and
    their shared exponent is raised, so no input can overflow.
    """

    def __init__(self, *, points: int = 512, bits: int = FFT_BITS) -> None:
        stages = stage_count(points, bits)
        self._points, self._bits, self._cosines = points, bits, cosines(points)
        self._reversed = np.array([int(f"{n:0{stages}b}"[::-1], 2) for n in range(points)])
        self._negated = -np.arange(points) % points

    def transform(self, real: ArrayLike, imaginary: ArrayLike = 0, inverse: bool = False) -> Block:
        """Transform one block, zero-padded if short. Neither direction divides by ``points``."""
        parts = np.zeros((2, self._points), np.int64)
        places = self._reversed[: np.size(real)]
        parts[0][places], parts[1][places] = real, imaginary
        exponent = _transform(
            parts, self._cosines, self._bits, TWIDDLE_FRACTION_BITS, KEPT_FRACTION_BITS
        )
        if inverse:
            parts = parts.take(self._negated, axis=1)
        return Block(parts[0], parts[1], exponent)


@kernel
def _transform(parts: Words, cosines: Words, bits: int, fraction: int, kept: int) -> int:
    """Run all stages in place on ``parts``, which is in bit-reversed order; return the exponent."""
    real, imaginary, points = parts[0], parts[1], parts.shape[1]
    exponent, span = 0, 1
    while True:
        sizes = 0
        for n in range(points):
            sizes |= (real[n] ^ (real[n] >> 63)) | (imaginary[n] ^ (imaginary[n] >> 63))
        shift = 2 if sizes >> bits else sizes >> (bits - 1)
        exponent += shift
        if span == points:
            break
        half, drop = 1 << (kept + shift - 1), kept + shift
        for offset in range(span):
            angle = offset * (points // (2 * span))
            cosine, sine = cosines[angle], cosines[abs(angle - points // 4)]
            for a in range(offset, points, 2 * span):
                b = a + span
                turned_real = (real[b] * cosine + imaginary[b] * sine) >> (fraction - kept)
                turned_imaginary = (imaginary[b] * cosine - real[b] * sine) >> (fraction - kept)
                base_real, base_imaginary = (real[a] << kept) + half, (imaginary[a] << kept) + half
                real[a] = (base_real + turned_real) >> drop
                real[b] = (base_real - turned_real) >> drop
                imaginary[a] = (base_imaginary + turned_imaginary) >> drop
                imaginary[b] = (base_imaginary - turned_imaginary) >> drop
        span *= 2
    half, highest = (1 << shift) >> 1, (1 << (bits - 1)) - 1
    for n in range(points):
        real[n] = min((real[n] + half) >> shift, highest)
        imaginary[n] = min((imaginary[n] + half) >> shift, highest)
    return exponent
