import numpy as np
import pytest
from support.streams import as_rows, hard_samples, present, stream_through

from pulsegate.gateware.spectral.band_pass import FftBandPass
from pulsegate.model.dsp.changes import joined
from pulsegate.model.spectral import band_pass as twin
from pulsegate.sim.build import compile_core
from pulsegate.sim.simulation import Simulation


def stairs(bits, count):
    """Full-scale rises with a gap for each fall, so that a block's level wraps."""
    samples = present(np.resize([-(1 << bits - 1), (1 << bits - 1) - 1, 0], count))
    samples.statuses[2::3] = 1
    return samples


@pytest.mark.slow
@pytest.mark.parametrize(("rate_hz", "bits", "hop"), [(360, 24, 256), (250, 30, 128)])
def test_matches_the_twin_also_after_a_reset(rate_hz, bits, hop):
    options = {"rate_hz": rate_hz, "bits": bits}
    core = compile_core(FftBandPass(**options))
    samples = joined(hard_samples(bits, 7000), stairs(bits, 1500))
    expected = as_rows(twin.FftBandPass(**options).process(samples))
    for stall in (0.0, 0.6):
        simulation = Simulation(core, stall=stall)
        np.testing.assert_array_equal(simulation.run(as_rows(samples))["o"], expected)
    # Up to the end of a block, so that the reset comes in the midst of a transform.
    simulation.feed(as_rows(samples)[: -len(samples.values) % hop])
    simulation.run_for(4000)
    simulation.reset()
    np.testing.assert_array_equal(simulation.run(as_rows(samples))["o"], expected)


def test_keeps_the_handshake():
    options, samples = {"rate_hz": 250, "low_hz": 4, "bits": 12}, hard_samples(12, 100)
    got = stream_through(FftBandPass(**options), as_rows(samples), (0.5, 0.5), quiet_cycles=1300)
    np.testing.assert_array_equal(got, as_rows(twin.FftBandPass(**options).process(samples)))
