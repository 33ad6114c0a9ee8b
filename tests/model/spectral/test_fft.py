import numpy as np
import pytest

from benchmarks.accuracy import filters
from pulsegate.design.dsp.fft import FFT_POINTS
from pulsegate.model.spectral.fft import Fft


@pytest.mark.parametrize("inverse", [False, True])
@pytest.mark.parametrize("points", FFT_POINTS)
def test_agrees_with_numpy_on_blocks_that_try_to_overflow_it(points, inverse):
    for block in filters.hard_blocks(points):
        assert filters.fft_snr_db(block, inverse) > 55


def test_a_full_scale_tone_is_60_db_above_the_error():
    assert filters.worst_tone_snr_db(512) >= 60


def test_a_small_block_is_not_scaled():
    real = np.random.default_rng(0).integers(-20, 21, 512)
    block = Fft().transform(real)
    assert block.exponent == 0
    assert block.real[0] == real.sum()


def test_the_inverse_brings_a_block_back():
    fft, wave = Fft(), np.random.default_rng(0).integers(-32768, 32768, (2, 512))
    spectrum = fft.transform(*wave)
    back = fft.transform(spectrum.real, spectrum.imaginary, inverse=True)
    scale = 2.0 ** (spectrum.exponent + back.exponent) / 512
    np.testing.assert_allclose(np.array(back[:2]) * scale, wave, atol=16)


@pytest.mark.parametrize("options", [{"points": 500}, {"points": 2048}, {"bits": 4}])
def test_refuses_bad_options(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        Fft(**options)
