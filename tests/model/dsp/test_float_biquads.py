import numpy as np
import pytest
from scipy import signal

from benchmarks.accuracy.filters import SECTIONS
from pulsegate.model.dsp.float_biquads import FloatBiquads

DESIGNS = [SECTIONS, signal.ellip(7, 1, 60, 0.2, output="sos"), [[1, 0, 0, 1, -1, 0]]]


def in_numpy_float32(sections, values):
    for b0, b1, b2, _, a1, a2 in np.float32(sections):
        z0 = z1 = np.float32(0)
        values = values.copy()
        for index, x in enumerate(values):
            values[index] = y = b0 * x + z0
            z0, z1 = b1 * x - a1 * y + z1, b2 * x - a2 * y
    return values


@pytest.mark.parametrize("size", [1e-20, 1, 1e30])
@pytest.mark.parametrize("sections", DESIGNS)
def test_gives_the_bits_of_numpy_in_any_chunks(sections, size):
    values = np.float32(size * np.random.default_rng(0).normal(size=1500))
    twin = FloatBiquads(sections)
    got = np.concatenate([twin.process(chunk) for chunk in np.split(values, [0, 1, 700])])
    np.testing.assert_array_equal(got.view("u4"), in_numpy_float32(sections, values).view("u4"))
    # Not to the bit: on some processors SciPy's compiler fuses a product and a sum.
    np.testing.assert_allclose(got, signal.sosfilt(np.float32(sections), values), atol=size / 500)


def test_denormals_count_as_zero():
    halver = FloatBiquads([[0.5, 0, 0, 1, 0, 0]])
    assert halver.process(np.float32([2.0**-125, 2.0**-126])).tolist() == [2.0**-126, 0]


@pytest.mark.parametrize(
    ("sections", "blamed"),
    [
        ([1, 0, 0, 1, 0, 0], "rows of 6"),
        (np.zeros((0, 6)), "rows of 6"),
        ([[1, 0, 0, 2, 0, 0]], "a0"),
        ([[np.nan, 0, 0, 1, 0, 0]], "finite"),
        ([[1e39, 0, 0, 1, 0, 0]], "finite"),
        ([[1e-50, 0, 0, 1, 0, 0]], "too small"),
    ],
)
def test_refuses_bad_sections(sections, blamed):
    with pytest.raises(ValueError, match=blamed):
        FloatBiquads(sections)
