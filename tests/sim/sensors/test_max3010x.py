import numpy as np
import pytest
from amaranth import Module, Signal
from support.streams import simulate

from pulsegate.sim.sensors.max3010x import Max3010xModel, raw_counts


@pytest.mark.parametrize(("part", "level"), [("max30102", 131_000), ("max30100", 39_000)])
def test_raw_counts_dip_by_a_hundredth_in_any_unit(part, level):
    wave = np.sin(np.arange(1000) / 10)
    infrared, red = raw_counts(wave, part).T
    assert np.abs(raw_counts(3e-6 * wave - 7, part)[:, 0] - infrared).max() <= 1
    assert np.corrcoef(wave, infrared)[0, 1] < -0.999
    assert infrared.mean() == pytest.approx(level, rel=0.001)
    assert np.ptp(infrared) / infrared.mean() == pytest.approx(0.01, rel=0.02)
    assert np.ptp(red) / red.mean() == pytest.approx(0.005, rel=0.02)


def test_raw_counts_of_a_gap_are_dark_and_of_a_flat_line_flat():
    assert raw_counts([2.0, np.nan, 2.0])[:, 0].tolist() == [131_000, 0, 131_000]
    assert not raw_counts([np.nan]).any()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("part", "writes", "rate_hz"),
    [
        ("max30102", {}, 100),
        ("max30102", {0x09: 3}, 50),
        ("max30102", {0x08: 0x4F, 0x0A: 0x27, 0x09: 3}, 25),
        ("max30102", {0x08: 0x41, 0x0A: 0x2F, 0x09: 3}, 100),
        ("max30102", {0x0A: 0x3F, 0x09: 3}, 400),
        ("max30100", {0x07: 0x4E, 0x06: 3}, 200),
    ],
)
def test_the_model_samples_at_the_rate_that_is_written(part, writes, rate_hz):
    m, model = Module(), Max3010xModel(clock_hz=4000, part=part)
    m.submodules.model, sda = model, Signal(init=1)
    m.d.comb += model.sda.eq(sda & ~model.sda_low)

    async def testbench(ctx):
        for register, value in writes.items():
            bits = [int(bit) for byte in (0xAE, register, value) for bit in f"{byte:08b}1"]
            pulses = [(scl, bit) for bit in (*bits, 0) for scl in (0, 0, 1)]
            for clock, data in [(1, 1), (1, 0), *pulses, (1, 1)]:
                ctx.set(model.scl, clock)
                ctx.set(sda, data)
                await ctx.tick()
        return sum([(await ctx.tick().sample(model.i.ready))[-1] for _ in range(800)])

    assert simulate(m, testbench) == pytest.approx(rate_hz / 5, abs=1)
