"""Samples as a testbench reads and writes them: a binary or hex word on each line."""

import math
import re
from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from pulsegate.recordings.tables.cells import trimmed
from pulsegate.recordings.tables.number_formats import MAX_LEVELS_OF_A_FLAT_LINE, NumberFormat

_HEX_WORD = re.compile(r"(?:0x)?([0-9a-f]{2,8})", re.IGNORECASE)
_BINARY_WORD = re.compile(r"(?:0b)?([01](?:_?[01]){0,31})")
_DIGITS_THAT_RULE_OUT_HEX = 100


def word_format(lines: Sequence[str]) -> NumberFormat | None:
    """Return the format of a file of binary or hex words, or ``None`` if it is no such file."""
    lines = [trimmed(line) for line in lines if line.strip() and not line.startswith(("//", "@"))]
    return _binary_format(lines) or _hex_format(lines)


def _binary_format(lines: Sequence[str]) -> NumberFormat | None:
    words = [match[1].replace("_", "") for match in map(_BINARY_WORD.fullmatch, lines) if match]
    if len(words) <= 0.8 * len(lines):
        return None
    width = max(map(len, words))
    # A signal in another base that moves, or is too wide for hex, has other digits too.
    moves = len(set(words)) > MAX_LEVELS_OF_A_FLAT_LINE
    if not (width > 8 or (width > 4 and moves)):
        return None
    unsigned = np.array([int(word, 2) for word in words])
    bits = 16 if width == 32 and unsigned.max() < 1 << 16 else width
    return NumberFormat(partial(_word, _BINARY_WORD, 2, _signed_bits(unsigned, bits)))


def _hex_format(lines: Sequence[str]) -> NumberFormat | None:
    found = [match for match in map(_HEX_WORD.fullmatch, lines) if match]
    words = [match[1] for match in found]
    if len(words) <= 0.8 * len(lines):
        return None
    prefixed = all(match[0] != match[1] for match in found)
    lettered = sum(bool(re.search("[a-df]", word, re.IGNORECASE)) for word in words)
    padded = all(len(word) == 8 and word.startswith("0000") for word in words)
    too_plain_to_tell = len(set(words)) < _DIGITS_THAT_RULE_OUT_HEX
    if not (prefixed or lettered > max(1, 0.02 * len(words)) or (padded and too_plain_to_tell)):
        return None
    unsigned = np.array([int(word, 16) for word in words])
    short_bits = 12 if max(map(len, words)) == 3 else 16
    bits = next(bits for bits in (short_bits, 24, 32) if unsigned.max() < 1 << bits)
    return NumberFormat(partial(_word, _HEX_WORD, 16, _signed_bits(unsigned, bits)))


def _signed_bits(unsigned: NDArray[np.int64], bits: int) -> int | None:
    """Return ``bits`` if the words are two's complement, and ``None`` if they are unsigned.

    The reading with the smaller total variation wins.
    """
    half = 1 << bits - 1
    signed = (unsigned ^ half) - half
    # Read the wrong way, a signal leaps across the whole range.
    signed_travel, unsigned_travel = (np.abs(np.diff(way)).sum() for way in (signed, unsigned))
    if signed_travel != unsigned_travel:
        return bits if signed_travel < unsigned_travel else None
    # Offset binary idles at mid-scale; two's complement idles near either end.
    return None if np.mean(np.abs(unsigned - half) < half / 2) > 0.5 else bits


def _word(pattern: re.Pattern[str], base: int, signed_bits: int | None, cell: str) -> float:
    found = pattern.fullmatch(trimmed(cell))
    if not found:
        return math.nan
    value = int(found[1], base)
    if value >> 31 and signed_bits:
        signed_bits = 32  # The first negative value of a sign-extended word may come late.
    return value - (1 << signed_bits) if signed_bits and value >> signed_bits - 1 == 1 else value
