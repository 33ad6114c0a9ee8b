import numpy as np
import pytest

from pulsegate.design.eeg.bands import NO_LEVEL
from pulsegate.model.eeg.scaler import scale

# A centre of 1000, a gain of a half and a middle of 100; then the same with a shift of 1.
ALONE = bytes([0xE8, 0x03, 128, 100])
SHARED = bytes([0xE8, 0x23, 128, 100])


def test_more_power_gives_less_and_the_ends_clip():
    got = scale([[1000, 1020, 980, 8000, 1, NO_LEVEL]], ALONE * 6)
    assert got.dtype == np.uint8
    assert got.tolist() == [[100, 90, 110, 0, 255, 100]]


def test_the_common_level_is_that_of_the_same_band():
    levels = np.full((2, 10), 1000)
    levels[:, 0], levels[1, 5] = 1040, NO_LEVEL
    got = scale(levels, SHARED * 10).astype(int) - 100
    assert got.tolist() == [[-10, 0, 0, 0, 0, 10, 0, 0, 0, 0], [-10] + [0] * 9]


def test_refuses_constants_for_other_features():
    with pytest.raises(ValueError, match="5 features need 20 bytes of constants, not 4"):
        scale(np.ones((1, 5)), ALONE)
