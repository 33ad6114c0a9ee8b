# amaranth: UnusedElaboratable=no
import pytest
from support.streams import STALLS, assert_matches_twin, hard_samples

from pulsegate.gateware import MainsFilter
from pulsegate.model.dsp import mains as twin


@pytest.mark.parametrize("stalls", STALLS)
@pytest.mark.parametrize("rate_hz", [125, 250, 1000])
def test_matches_the_twin(rate_hz, stalls):
    core = MainsFilter(bits=20, rate_hz=rate_hz)
    assert_matches_twin(core, twin.MainsFilter(rate_hz=rate_hz), hard_samples(20), stalls)


@pytest.mark.parametrize("rate_hz", [119, 1001])
def test_refuses_a_rate_out_of_range(rate_hz):
    with pytest.raises(ValueError, match="rate_hz"):
        MainsFilter(bits=20, rate_hz=rate_hz)
