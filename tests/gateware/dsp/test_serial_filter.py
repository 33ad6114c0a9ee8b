import numpy as np
import pytest
from support.streams import STALLS, as_rows, assert_reset_forgets, hard_samples, stream_through

from pulsegate.gateware.dsp.microprogram import Microprogram
from pulsegate.gateware.dsp.serial_filter import SerialFilter

BITS = 10
SAMPLES = hard_samples(BITS, 90)


def convolved(values, taps):
    return np.convolve(values.astype(np.int64), taps)[: len(values)]


def assert_gives(microprogram, values, stalls=(0, 0)):
    got = stream_through(SerialFilter(microprogram), as_rows(SAMPLES), stalls)
    np.testing.assert_array_equal(got, np.column_stack((values, SAMPLES.statuses)))


def a_little_of_everything():
    microprogram = Microprogram(bits=BITS)
    microprogram.moving_sum(3)
    microprogram.difference(2)
    microprogram.rectify()
    microprogram.moving_sum(1)
    microprogram.shift_right(1)
    return microprogram


@pytest.mark.parametrize("stalls", STALLS)
def test_filters_follow_one_another(stalls):
    slope = convolved(convolved(SAMPLES.values, [1, 1, 1]), [1, 0, -1])
    assert_gives(a_little_of_everything(), abs(slope) >> 1, stalls)


@pytest.mark.parametrize("taps", [(1,), (16,), (31,), (-31,), (0, 8), (3, -11, 7, 10), (1,) * 15])
def test_a_convolution_is_exact(taps):
    microprogram = Microprogram(bits=BITS)
    microprogram.convolve(taps, 4)
    assert_gives(microprogram, convolved(SAMPLES.values, taps) >> 4)


def test_detrending_takes_the_mean_from_the_middle():
    microprogram = Microprogram(bits=BITS)
    microprogram.detrend(2)
    mean = convolved(SAMPLES.values, [1] * 4) >> 2
    assert_gives(microprogram, convolved(SAMPLES.values, [0, 0, 1]) - mean)


def test_a_reset_clears_the_ring():
    assert_reset_forgets(SerialFilter(a_little_of_everything()), as_rows(SAMPLES)[-20:])


def test_refuses_taps_that_could_overflow():
    with pytest.raises(ValueError, match="less than 32"):
        Microprogram(bits=BITS).convolve((16, -16), 4)
