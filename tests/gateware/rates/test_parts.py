import numpy as np
import pytest
from support.streams import STALLS, assert_matches_twin, hard_samples, simulate

from pulsegate.design.dsp.frontend import ECG
from pulsegate.design.dsp.rates import LAG_SHIFT, LAGS
from pulsegate.gateware.rates import source
from pulsegate.gateware.rates.autocorrelation import Correlator
from pulsegate.model.rates import source as twin


@pytest.mark.parametrize("stalls", STALLS)
def test_curvature_and_block_sum_match_their_twins(stalls):
    samples = hard_samples(27, count=90)
    assert_matches_twin(source.Curvature(ECG, bits=27), twin.Curvature(ECG), samples, stalls)
    core, summer = source.BlockSum(bits=27, length=5, shift=2), twin.BlockSum(length=5, shift=2)
    assert_matches_twin(core, summer, samples, stalls)


def test_correlator_matches_numpy_at_full_scale():
    core, points = Correlator(), np.random.default_rng(0).choice([-2047, 2047], 256)

    async def testbench(ctx):
        ctx.set(core.i.valid, 1)
        for point in points.tolist():
            ctx.set(core.i.payload, point)
            await ctx.tick()
        ctx.set(core.i.valid, 0)
        sums = []
        for _ in range(8_400):
            *_, valid, total = await ctx.tick().sample(core.o.valid, core.o.payload)
            sums += [total] * valid
        return sums

    wanted = np.correlate(points, points, "full")[255 : 255 + LAGS] >> LAG_SHIFT
    assert simulate(core, testbench) == [*wanted.tolist(), *[0] * (256 - LAGS)]
