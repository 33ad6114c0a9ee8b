import numpy as np
import pytest
from support.streams import simulate

from pulsegate.gateware.eeg.chain import InsertionChain


@pytest.mark.parametrize("length", [1, 5])
def test_chain_always_holds_the_nearest_with_equals_in_their_order(length):
    chain, rng = InsertionChain(length=length, distance_bits=3), np.random.default_rng(0)

    async def testbench(ctx):
        seen = []
        for _ in range(300):
            distance, label = int(rng.integers(7)), int(rng.integers(8))
            valid, clear = rng.random() < 0.7, rng.random() < 0.05
            ctx.set(chain.i.payload, {"distance": distance, "label": label})
            ctx.set(chain.i.valid, valid)
            ctx.set(chain.clear, clear)
            await ctx.tick()
            seen = [] if clear else seen + [(distance, label)] * valid
            expected = sorted(seen, key=lambda each: each[0]) + [(7, 0)] * length
            held = [(place.distance, place.label) for place in ctx.get(chain.nearest)]
            assert held == expected[:length]

    simulate(chain, testbench)
