# amaranth: UnusedElaboratable=no
import numpy as np
import pytest
from support.streams import STALLS, assert_reset_forgets, stream_through

from pulsegate.gateware.display.bcd import BcdConverter


@pytest.mark.parametrize(("bits", "stalls"), list(zip([1, 13, 24], STALLS, strict=True)))
def test_digits_are_those_of_the_number(bits, stalls):
    edges = [10**power - less for power in range(8) for less in (0, 1)] + [(1 << bits) - 1]
    drawn = np.random.default_rng(bits).integers(0, 1 << bits, 25).tolist()
    numbers = [number for number in edges + drawn if number < 1 << bits]
    got = stream_through(BcdConverter(bits=bits), np.c_[numbers], stalls)
    assert [f"{word:x}" for word in got[:, 0]] == [str(number) for number in numbers]


def test_reset_forgets():
    assert_reset_forgets(BcdConverter(bits=9), np.c_[[511, 72]])


def test_no_bits_are_refused():
    with pytest.raises(ValueError, match="at least 1"):
        BcdConverter(bits=0)
