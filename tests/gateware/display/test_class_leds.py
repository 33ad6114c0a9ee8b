# amaranth: UnusedElaboratable=no
import numpy as np
import pytest
from amaranth import Module
from support.streams import simulate

from pulsegate.gateware.display.class_leds import ClassLeds


def watch_leds(count, label, valid=1):
    """What is lit in each of the 4,000 ms after a verdict, and then 200 ms later."""
    m = Module()
    m.submodules.core = core = ClassLeds(count=count)

    async def testbench(ctx):
        ctx.set(core.tick, 1)
        ctx.set(core.verdicts.payload, {"valid": valid, "label": label})
        ctx.set(core.verdicts.valid, 1)
        await ctx.tick()
        ctx.set(core.verdicts.valid, 0)
        await ctx.tick()
        return [(await ctx.tick().sample(core.leds))[-1] for _ in range(4200)]

    seen = simulate(m, testbench)
    return np.array(seen[:4000]), seen[-1]


@pytest.mark.parametrize(("count", "label"), [(8, 7), (9, 0), (4, 2)])
def test_a_class_with_an_led_of_its_own_lights_it_until_the_verdict_is_old(count, label):
    lit, later = watch_leds(count, label)
    assert (set(lit), later) == ({1 << label}, 0)


@pytest.mark.parametrize(("count", "label", "flashes"), [(1, 0, 1), (1, 7, 8), (4, 4, 2)])
def test_the_other_classes_are_counted_out_on_the_last_led(count, label, flashes):
    lit, _ = watch_leds(count, label)
    assert set(lit) == {0, 1 << count - 1}
    assert np.sum(np.diff(lit) > 0) == flashes


def test_an_invalid_verdict_lights_nothing():
    assert not watch_leds(8, 3, valid=0)[0].any()
