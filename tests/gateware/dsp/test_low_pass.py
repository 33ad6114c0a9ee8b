# amaranth: UnusedElaboratable=no
import numpy as np
import pytest
from support.streams import (
    STALLS,
    as_rows,
    assert_matches_twin,
    assert_reset_forgets,
    hard_samples,
    present,
)

from pulsegate.design.dsp.frontend import low_pass_taps
from pulsegate.gateware import LowPass
from pulsegate.model.dsp import low_pass as twin


# Next to half the sample rate, the middle tap rounds to exactly one.
@pytest.mark.parametrize("stalls", STALLS)
@pytest.mark.parametrize("cutoff_hz", [10, 30, 62.499])
def test_matches_the_twin(cutoff_hz, stalls):
    core = LowPass(bits=21, rate_hz=125, cutoff_hz=cutoff_hz)
    model = twin.LowPass(rate_hz=125, cutoff_hz=cutoff_hz)
    assert_matches_twin(core, model, hard_samples(21, 108), stalls)


def test_the_worst_overshoot_fits():
    signs = np.sign(low_pass_taps(125, 30))
    samples = present(np.r_[signs, -signs] * 127)
    core, model = (
        LowPass(bits=8, rate_hz=125, cutoff_hz=30),
        twin.LowPass(rate_hz=125, cutoff_hz=30),
    )
    assert_matches_twin(core, model, samples, (0, 0))


def test_a_reset_forgets_what_block_ram_still_holds():
    assert_reset_forgets(LowPass(bits=16, rate_hz=125, cutoff_hz=10), as_rows(hard_samples(16, 36)))


@pytest.mark.parametrize("cutoff_hz", [0, 0.5, 62.5])
def test_refuses_a_cutoff_out_of_range(cutoff_hz):
    with pytest.raises(ValueError, match="cutoff_hz"):
        LowPass(bits=16, rate_hz=125, cutoff_hz=cutoff_hz)
