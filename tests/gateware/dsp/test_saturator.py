# amaranth: UnusedElaboratable=no
import numpy as np
import pytest
from support.streams import (
    STALLS,
    as_rows,
    assert_matches_twin,
    hard_samples,
    present,
    stream_through,
)

from pulsegate.gateware import Saturator
from pulsegate.model.dsp import saturator as twin


@pytest.mark.parametrize("stalls", STALLS)
@pytest.mark.parametrize(("bits", "out_bits"), [(28, 20), (8, 8), (3, 2)])
def test_matches_the_twin(bits, out_bits, stalls):
    core = Saturator(bits=bits, out_bits=out_bits)
    assert_matches_twin(core, twin.Saturator(out_bits=out_bits), hard_samples(bits, 120), stalls)


def test_clips_every_value_to_the_nearest_that_fits():
    values = np.arange(-64, 64)
    got = stream_through(Saturator(bits=7, out_bits=4), as_rows(present(values)))
    np.testing.assert_array_equal(got[:, 0], np.clip(values, -8, 7))


@pytest.mark.parametrize(("out_bits", "rule"), [(9, "at most"), (1, "at least")])
def test_refuses_a_width_out_of_range(out_bits, rule):
    with pytest.raises(ValueError, match=rule):
        Saturator(bits=8, out_bits=out_bits)
