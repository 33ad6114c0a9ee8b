import itertools
import math

import numpy as np
import pytest

from pulsegate.design.language.arithmetic import (
    OCTAVE,
    clamp,
    divide,
    divide_rounded,
    log2,
    multiply,
    square_root,
)

WORDS = [*range(20), 60_000, 2**30 - 1, 2**30, 2**31 - 1]


def test_log2_is_exact_at_powers_of_two_and_zero_below_one():
    assert [log2(1 << n) for n in range(31)] == [OCTAVE * n for n in range(31)]
    assert log2(0) == log2(-5) == 0


def test_log2_never_falls_and_is_within_a_ninth_of_an_octave():
    values = np.unique(np.r_[1:3000, np.geomspace(1, 2**31 - 1, 3000).astype(int)])
    got = np.array([log2(value) for value in values.tolist()])
    assert (np.diff(got) >= 0).all()
    np.testing.assert_allclose(got / OCTAVE, np.log2(values), atol=1 / 9)


def test_multiply():
    for value, times in itertools.product([-1500, -1, 0, 1, 60_000], [0, 1, 2, 3, 255, 256, 320]):
        assert multiply(value, times) == value * times


@pytest.mark.parametrize(
    ("dividend", "divisor", "quotient"), [(0, 1, 0), (4, 3, 1), (5, 3, 2), (5, 4, 1), (6, 4, 2)]
)
def test_divide_rounded_takes_halves_up(dividend, divisor, quotient):
    assert divide_rounded(dividend, divisor) == quotient


def test_clamp():
    assert [clamp(value, -1, 2) for value in range(-3, 5)] == [-1, -1, -1, 0, 1, 2, 2, 2]


def test_divide_rounds_down():
    for dividend, divisor in itertools.product(WORDS, WORDS[1:]):
        assert divide(dividend, divisor) == dividend // divisor


def test_dividing_by_zero_ends():
    assert divide(7, 0) == 2**31 - 1


def test_square_root_rounds_down():
    values = [*range(1100), *WORDS, 46340**2 - 1, 46340**2]
    assert [square_root(value) for value in values] == [math.isqrt(value) for value in values]
