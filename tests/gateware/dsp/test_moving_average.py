# amaranth: UnusedElaboratable=no
import numpy as np
import pytest
from support.streams import (
    STALLS,
    as_rows,
    assert_matches_twin,
    assert_reset_forgets,
    hard_samples,
    stream_through,
)

from pulsegate.gateware import MovingAverage
from pulsegate.model.dsp import moving_average as twin


# Up to 8 samples the delay line is registers, and beyond that block RAM.
@pytest.mark.parametrize("stalls", STALLS)
@pytest.mark.parametrize(("length", "shift"), [(1, 0), (5, 0), (8, 3), (9, 2), (32, 5)])
def test_matches_the_twin(length, shift, stalls):
    core = MovingAverage(bits=23, length=length, shift=shift)
    assert_matches_twin(
        core, twin.MovingAverage(length=length, shift=shift), hard_samples(23), stalls
    )


def test_a_reset_forgets_what_block_ram_still_holds():
    assert_reset_forgets(MovingAverage(bits=16, length=20, shift=0), as_rows(hard_samples(16, 60)))


def test_a_power_of_two_has_a_gain_of_one():
    got = stream_through(MovingAverage(bits=8, length=4, shift=2), [[-128, 0]] * 6)
    np.testing.assert_array_equal(got[:, 0], [-32, -64, -96, -128, -128, -128])


@pytest.mark.parametrize(("length", "shift"), [(0, 0), (-3, 0), (4, 3), (4, -1)])
def test_refuses_a_length_or_shift_out_of_range(length, shift):
    with pytest.raises(ValueError, match="length"):
        MovingAverage(bits=8, length=length, shift=shift)
