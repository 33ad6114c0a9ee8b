# amaranth: UnusedElaboratable=no
import numpy as np
import pytest
from support.streams import STALLS, as_rows, assert_matches_twin, exchange, hard_samples, simulate

from pulsegate.design.dsp.frontend import resampler_step
from pulsegate.gateware import Resampler
from pulsegate.model.dsp import resampler as twin


@pytest.mark.parametrize("stalls", STALLS)
@pytest.mark.parametrize(
    ("input_hz", "rate_hz", "count"),
    [(360, 250, 120), (25.3, 125, 24), (1000, 500, 120), (1024, 250, 120), (1999, 125, 240)],
)
def test_matches_the_twin(input_hz, rate_hz, count, stalls):
    samples = hard_samples(24, count)
    assert_matches_twin(
        Resampler(input_hz=input_hz, rate_hz=rate_hz),
        twin.Resampler(rate_hz=rate_hz, step=resampler_step(input_hz)),
        samples,
        stalls,
    )


def test_the_step_input_overrides_the_built_in_rate():
    core, samples, step = Resampler(input_hz=250, rate_hz=250), hard_samples(24), 199_999_999

    async def testbench(ctx):
        ctx.set(core.step, step)
        return await exchange(ctx, core, as_rows(samples))

    expected = twin.Resampler(rate_hz=250, step=step).process(samples)
    np.testing.assert_array_equal(simulate(core, testbench)["o"], as_rows(expected))


@pytest.mark.parametrize(
    ("input_hz", "rate_hz", "blamed"),
    [(360, 200, "rate_hz"), (0, 250, "input_hz"), (2000, 250, "input_hz"), (np.nan, 250, "input")],
)
def test_refuses_a_rate_it_cannot_make(input_hz, rate_hz, blamed):
    with pytest.raises(ValueError, match=blamed):
        Resampler(input_hz=input_hz, rate_hz=rate_hz)
