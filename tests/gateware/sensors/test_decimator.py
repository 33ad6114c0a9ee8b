import numpy as np
from support.streams import simulate

from pulsegate.gateware.sensors.decimator import RATIO, Decimator, word_bits


def test_every_bit_is_that_of_the_plain_convolution_clipped():
    core = Decimator(count_bits=2, sample_bits=word_bits(2) - 1)
    least = np.repeat([1, 1, 1, 3, 3, 3, 1, 1, 2], RATIO)
    counts = least + np.random.default_rng(0).integers(0, 2, len(least))

    async def testbench(ctx):
        samples = []
        for count in counts.tolist():
            ctx.set(core.count, count)
            ctx.set(core.start, 1)
            await ctx.tick()
            ctx.set(core.start, 0)
            await ctx.tick().repeat(word_bits(2))
            if ctx.get(core.done):
                samples.append(ctx.get(core.sample))
        return samples

    box = np.ones(RATIO, int)
    cic = np.convolve(counts, np.convolve(box, np.convolve(box, box)))
    # The sum is read a count before the period ends, and each integrator delays by a count.
    whole = 2 ** word_bits(2)
    means = np.convolve(cic[RATIO - 5 :: RATIO], [-1, 10, -1])[:9] % whole
    expected = np.clip(means - whole // 4, 0, whole // 2 - 1)
    assert {0, whole // 2 - 1} < set(expected)
    assert simulate(core, testbench) == expected.tolist()
