# amaranth: UnusedElaboratable=no
import itertools
import math

import numpy as np
import pytest
from support.streams import STALLS, stream_through

from pulsegate.gateware.dsp.serial_math import Divider, SquareRoot


def test_divides_every_pair_of_small_numbers():
    pairs = list(itertools.product(range(32), range(8)))
    got = stream_through(Divider(dividend_bits=5, divisor_bits=3), pairs)
    assert got[:, 0].tolist() == [a // b if b else 31 for a, b in pairs]


@pytest.mark.parametrize("stalls", STALLS)
def test_divides_at_full_width(stalls):
    rng = np.random.default_rng(1)
    pairs = list(itertools.product([0, 65_534, 65_535, 2**31 - 1], [1, 32_768, 65_535]))
    pairs += zip(rng.integers(2**31, size=20), rng.integers(1, 2**16, 20), strict=True)
    got = stream_through(Divider(dividend_bits=31, divisor_bits=16), pairs, stalls)
    assert got[:, 0].tolist() == [a // b for a, b in pairs]


def test_takes_the_root_of_every_small_number():
    got = stream_through(SquareRoot(root_bits=4), [[n] for n in range(256)])
    assert got[:, 0].tolist() == [math.isqrt(n) for n in range(256)]


@pytest.mark.parametrize("stalls", STALLS)
def test_takes_roots_on_both_sides_of_a_square(stalls):
    roots = [1, 4095, 4096, 8191, *np.random.default_rng(1).integers(1, 8192, 12).tolist()]
    numbers = [n for root in roots for n in (root**2 - 1, root**2, root**2 + 2 * root)]
    got = stream_through(SquareRoot(root_bits=13), [[n] for n in numbers], stalls)
    assert got[:, 0].tolist() == [math.isqrt(n) for n in numbers]


@pytest.mark.parametrize(
    ("core", "widths"),
    [
        (Divider, {"dividend_bits": 0, "divisor_bits": 4}),
        (Divider, {"dividend_bits": 4, "divisor_bits": 0}),
        (SquareRoot, {"root_bits": 0}),
    ],
)
def test_refuses_a_width_of_nothing(core, widths):
    with pytest.raises(ValueError, match="at least 1"):
        core(**widths)
