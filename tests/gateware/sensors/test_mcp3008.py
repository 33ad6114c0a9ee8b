# amaranth: UnusedElaboratable=no
import numpy as np
import pytest
from support.adcs import SCALED_HZ, Wired, column
from support.streams import simulate

from pulsegate.design.streams.payloads import Status
from pulsegate.design.streams.sensors import Fault
from pulsegate.gateware.sensors.mcp3008 import Mcp3008
from pulsegate.sim.build import compile_core
from pulsegate.sim.sensors.mcp3008 import Mcp3008Model
from pulsegate.sim.simulation import Simulation

SHUFFLED = (3, 0, 7, 1, 6, 2, 5, 4)


def wired(clock_hz, rate_hz, channels, din_tied_high=False):
    def wire(m, core, chip):
        m.d.comb += [chip.cs_n.eq(core.cs_n), chip.sclk.eq(core.sclk), core.dout.eq(chip.dout)]
        m.d.comb += chip.din.eq(core.din | din_tied_high)

    core = Mcp3008(clock_hz=clock_hz, rate_hz=rate_hz, channels=channels)
    chip = Mcp3008Model(clock_hz=clock_hz, input_hz=core.rate_hz, channels=sorted(channels))
    return Wired(core, chip, wire)


@pytest.fixture(scope="module")
def eight_channels():
    return compile_core(wired(SCALED_HZ, 1000, SHUFFLED))


def test_every_code_comes_from_its_channel_once_a_period(eight_channels):
    codes = np.random.default_rng(0).permutation(1024).reshape(-1, 8)
    simulation = Simulation(eight_channels)
    simulation.feed(column(np.r_[codes[:1], codes] * 64 + 63))
    values, statuses, lasts, _ = simulation.run_for(461 * 129)["o"].T
    np.testing.assert_array_equal(values.reshape(-1, 8), codes[:, SHUFFLED])
    assert set(statuses) == {Status.PRESENT}
    assert lasts.tolist() == ([0] * 7 + [1]) * 128
    rate_hz = wired(SCALED_HZ, 1000, SHUFFLED).core.rate_hz
    np.testing.assert_allclose(np.diff(simulation.arrival_cycles["o"][::8]), SCALED_HZ / rate_hz)


def test_an_absent_chip_is_silent_until_it_is_back(eight_channels):
    simulation = Simulation(eight_channels)
    simulation.feed(column([0xFFFF] * 8))
    simulation.run_for(450)
    for unplugged, status, fault in [
        (1, Status.SENSOR_OFF, Fault.SILENT),
        (0, Status.PRESENT, Fault.NONE),
    ]:
        simulation.set_controls({"unplugged": unplugged})
        assert simulation.run_for(3 * 461)["o"][:, 1].tolist() == [status] * 24
        assert simulation.probe("fault") == fault


@pytest.mark.parametrize("clock_hz", [SCALED_HZ, 12e6])
def test_channel_7_works_with_din_tied_high(clock_hz):
    bench = wired(clock_hz, 10_000, (7,), din_tied_high=True)

    async def testbench(ctx):
        ctx.set(bench.i.payload.level, 0x2A5 << 6)
        ctx.set(bench.i.valid, 1)
        for _ in range(1500):
            await ctx.tick()
            if ctx.get(bench.o.valid):
                return ctx.get(bench.o.payload.value), ctx.get(bench.o.payload.status)

    assert simulate(bench, testbench) == (0x2A5, Status.PRESENT)


@pytest.mark.parametrize("clock_hz", [12e6, 25e6, pytest.param(125e6, marks=pytest.mark.slow)])
def test_pins_keep_the_datasheets_timing_at_2v7(clock_hz):
    core = Mcp3008(clock_hz=clock_hz, rate_hz=min(clock_hz / 80, 28_000), channels=(2, 5))

    async def testbench(ctx):
        pins, words = [], 0
        ctx.set(core.o.ready, 1)
        for _ in range(round(2 * clock_hz / core.rate_hz) - 1):
            *_, cs_n, sclk, din, valid = await ctx.tick().sample(
                core.cs_n, core.sclk, core.din, core.o.valid
            )
            pins.append((cs_n, sclk, din))
            words += valid
        assert words == 2
        return np.diff(pins, axis=0).T

    def ns(edges):
        return np.flatnonzero(edges) * 1e9 / clock_hz

    cs_n, sclk, din = simulate(core, testbench)
    rises, falls = ns(sclk > 0).reshape(2, 17), ns(sclk < 0).reshape(2, 17)
    selects, releases = ns(cs_n < 0), ns(cs_n > 0)
    assert np.diff(rises).min() >= 1e9 / 1.35e6
    assert (falls - rises).min() >= 125
    assert (rises[:, 1:] - falls[:, :-1]).min() >= 200  # Low time, and DOUT's delay.
    assert (rises[:, 0] - selects).min() >= 100
    assert selects[1] - releases[0] >= 270
    assert (releases > falls[:, -1]).all()
    assert np.abs(ns(din != 0)[:, None] - rises.ravel()).min() >= 50  # Set-up and hold.
    assert (falls[:, -1] - falls[:, 5]).max() <= 1.2e6  # Before the held charge leaks.


@pytest.mark.parametrize(
    "wrong", [{"channels": ()}, {"channels": (8,)}, {"rate_hz": 0}, {"rate_hz": 70_000}]
)
def test_impossible_parameters_are_refused(wrong):
    with pytest.raises(ValueError, match=f"{next(iter(wrong))} must be"):
        Mcp3008(clock_hz=12e6, **wrong)
