import numpy as np
import pytest
from support.streams import STALLS, as_rows, assert_reset_forgets, hard_samples, stream_through

from benchmarks.accuracy import filters
from benchmarks.accuracy.filters import SECTIONS
from pulsegate.gateware.dsp.float_band_pass import FloatBandPass
from pulsegate.gateware.dsp.float_biquads import FloatBiquads
from pulsegate.model.dsp import float_band_pass, float_biquads
from pulsegate.sim.build import compile_core
from pulsegate.sim.simulation import Simulation


def rows_of(values):
    return np.float32(values).view(np.uint32).astype(np.int64)[:, None]


def expected_of(sections, values):
    return rows_of(float_biquads.FloatBiquads(sections).process(np.float32(values)))


def test_matches_the_twin_from_denormals_to_overflow():
    simulation = Simulation(compile_core(FloatBiquads(SECTIONS)), stall=0.3)
    noise = np.random.default_rng(0).uniform(-1, 1, 2000)
    overflow = 3.4e38 * np.sign(np.sin(np.arange(200) / 9))
    for values in (overflow, noise, noise * 1e-36, noise * 1e-38, [1, np.inf, 1], [-0.0, np.nan]):
        got = simulation.run(rows_of(values))["o"]
        np.testing.assert_array_equal(got, expected_of(SECTIONS, values))
        simulation.reset()


def test_takes_under_40_cycles_a_section():
    assert 23 <= filters.cycles_a_section() <= 24


def test_one_section_keeps_the_handshake():
    values = np.arange(-5, 7) / 3
    got = stream_through(FloatBiquads(SECTIONS[:1]), rows_of(values), STALLS[2])
    np.testing.assert_array_equal(got, expected_of(SECTIONS[:1], values))


@pytest.mark.slow
def test_a_reset_in_the_midst_of_a_section_forgets():
    assert_reset_forgets(FloatBiquads(SECTIONS[:2]), rows_of([1, -2, 3]))


@pytest.mark.slow
def test_the_band_pass_matches_its_twin():
    samples = hard_samples(26, 30_000)
    expected = float_band_pass.FloatBandPass().process(samples)
    assert np.ptp(expected.values) == (1 << 26) - 1
    got = Simulation(compile_core(FloatBandPass()), stall=0.5).run(as_rows(samples))["o"]
    np.testing.assert_array_equal(got, as_rows(expected))
