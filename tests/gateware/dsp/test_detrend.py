# amaranth: UnusedElaboratable=no
import pytest
from support.streams import STALLS, as_rows, assert_matches_twin, assert_reset_forgets, hard_samples

from pulsegate.gateware import Detrend
from pulsegate.model.dsp import detrend as twin


@pytest.mark.parametrize("stalls", STALLS)
@pytest.mark.parametrize("length", [4, 64])
def test_matches_the_twin(length, stalls):
    core = Detrend(bits=22, length=length)
    assert_matches_twin(core, twin.Detrend(length=length), hard_samples(22), stalls)


def test_a_reset_forgets():
    assert_reset_forgets(Detrend(bits=22, length=32), as_rows(hard_samples(22, 90)))


@pytest.mark.parametrize("length", [1, 48])
def test_refuses_a_length_that_is_no_power_of_two(length):
    with pytest.raises(ValueError, match="power of two"):
        Detrend(bits=22, length=length)
