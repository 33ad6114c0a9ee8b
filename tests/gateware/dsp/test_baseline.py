# amaranth: UnusedElaboratable=no
import numpy as np
import pytest
from support.streams import STALLS, assert_matches_twin, hard_samples

from pulsegate.gateware import BaselineFilter
from pulsegate.model.dsp import baseline as twin
from pulsegate.model.dsp.samples import Samples


@pytest.mark.parametrize("stalls", STALLS)
@pytest.mark.parametrize(("bits", "corner_hz"), [(26, 0.6), (8, 15)])
def test_matches_the_twin(bits, corner_hz, stalls):
    options = {"bits": bits, "rate_hz": 250, "corner_hz": corner_hz}
    assert_matches_twin(
        BaselineFilter(**options), twin.BaselineFilter(**options), hard_samples(bits), stalls
    )


def test_wraps_like_the_twin_when_gaps_hide_every_fall():
    options = {"bits": 26, "rate_hz": 250, "corner_hz": 0.6}
    values = np.tile(np.array([-(1 << 25), (1 << 25) - 1, 0], np.int32), 40)
    samples = Samples(values, np.tile(np.array([0, 0, 1], np.uint8), 40))
    assert_matches_twin(BaselineFilter(**options), twin.BaselineFilter(**options), samples, (0, 0))


@pytest.mark.parametrize("corner_hz", [0, -1, 16])
def test_refuses_a_corner_out_of_range(corner_hz):
    with pytest.raises(ValueError, match="corner_hz"):
        BaselineFilter(bits=16, rate_hz=250, corner_hz=corner_hz)
