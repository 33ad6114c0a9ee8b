# amaranth: UnusedElaboratable=no
import numpy as np
import pytest

from benchmarks.accuracy.eeg import as_words
from pulsegate.design.eeg.bands import BANDS, NO_LEVEL, BandQuality, eeg_step
from pulsegate.design.streams.payloads import Status
from pulsegate.gateware.eeg.band_power import BandPower
from pulsegate.model.eeg.band_power import BandPower as Twin
from pulsegate.sim.build import compile_core
from pulsegate.sim.simulation import Simulation

RAIL = 2**23 - 1


@pytest.fixture(scope="module")
def core():
    return compile_core(BandPower(rate_hz=128))


def noise(periods, channels):
    rng = np.random.default_rng(channels)
    return rng.integers(-900, 900, (periods, channels)) + 100_000 * np.arange(channels)


def twin_rows(values, rate_hz=128, statuses=None):
    statuses = np.zeros(values.shape, np.uint8) if statuses is None else statuses
    return Twin(rate_hz=rate_hz).process(values.astype(np.int32), statuses)


def hard_channels(rate_hz):
    """The largest sums, the smallest, and each side of each limit of quality."""
    rng = np.random.default_rng(1)
    count = int(4 * rate_hz) + 1
    times, most = np.arange(count) / rate_hz, RAIL - 1
    dither, still = rng.integers(-900, 900, count), eeg_step(rate_hz) >> 20

    def with_one(value, among):
        return np.where(np.arange(count) == 9, value, among)

    columns = [
        *(
            most * np.sign(np.sin(2 * np.pi * hz * times + 1)) * 0.9998 + dither
            for hz in (0.5, 1, 20)
        ),
        with_one(0, np.r_[-most, np.full(count - 1, most - 900) + dither[1:]]),
        rng.integers(-most, most, count),
        np.linspace(-most, most, count),
        rng.integers(-3, 4, count),
        *(with_one(value, 0) for value in (2, -2, 3, -3, 255, -255, 256, -256)),
        *(with_one(value, dither) for value in (RAIL, -RAIL, -RAIL - 1, most, -most)),
        *(np.where(np.arange(count) < still + extra, 1000, dither) for extra in (1, 2)),
        dither,
        dither,
    ]
    values = np.column_stack(columns).astype(np.int64)
    statuses = np.zeros(values.shape, np.uint8)
    statuses[0, -1] = statuses[-3, -2] = Status.MISSING
    statuses[5, -1] = Status.SENSOR_OFF
    return values, statuses


@pytest.mark.parametrize(
    ("rate_hz", "stall"),
    [
        (128, 0.0),
        (199.7, 0.7),
        *(pytest.param(hz, 0.3, marks=pytest.mark.slow) for hz in (124, 256, 1025)),
    ],
)
def test_matches_its_twin(core, rate_hz, stall):
    values, statuses = hard_channels(rate_hz)
    got = Simulation(core, {"step": eeg_step(rate_hz)}, stall).run(as_words(values, statuses))["o"]
    np.testing.assert_array_equal(got, twin_rows(values, rate_hz, statuses))
    assert set(got[:, 3]) == set(BandQuality)


@pytest.mark.parametrize(("sent", "kept"), [(1, 1), (70, 32)])
def test_takes_any_number_of_channels_and_drops_those_beyond_its_own(core, sent, kept):
    values = noise(256, sent)
    got = Simulation(core).run(as_words(values))["o"]
    np.testing.assert_array_equal(got, twin_rows(values[:, :kept]))


@pytest.mark.parametrize("period", [256, 300, 511])
@pytest.mark.parametrize("copies", [0, 2, 80])
def test_a_stray_period_spoils_only_its_window(core, period, copies):
    values = noise(3 * 256, 3)
    repeats = np.ones(values.size, int)
    repeats[3 * period + 1] = copies
    got = Simulation(core).run(as_words(values).repeat(repeats, axis=0))["o"]
    wanted = twin_rows(values)
    wanted[15:30, 2:4] = NO_LEVEL, BandQuality.MISSING
    np.testing.assert_array_equal(got, wanted)


def test_follows_a_new_rate_and_a_new_number_of_channels(core):
    simulation, values = Simulation(core), noise(512, 2)
    simulation.run(as_words(noise(256, 5)))
    simulation.set_controls({"step": eeg_step(256)})
    got = simulation.run(as_words(values))["o"]
    # The window is out of step by a quarter of a period.
    np.testing.assert_allclose(got, twin_rows(values[:511].repeat([1] * 510 + [2], 0), 256), atol=4)


@pytest.mark.parametrize("step", [0, eeg_step(124) - 1, eeg_step(1025) + 1])
def test_a_rate_out_of_range_gives_no_levels(core, step):
    got = Simulation(core, {"step": step}).run(as_words(noise(256, 1)))["o"]
    assert got[:, 2:4].tolist() == [[NO_LEVEL, BandQuality.MISSING]] * len(BANDS)


@pytest.mark.parametrize("cycles", [20, 5_000, 95_000, 190_000])
def test_a_reset_forgets_the_window(core, cycles):
    simulation, values = Simulation(core), noise(256, 2)
    simulation.feed(as_words(noise(256, 7))[: max(cycles // 100, 1)])
    simulation.run_for(cycles)
    while simulation.waiting():
        simulation.run_for(50)
    simulation.reset()
    np.testing.assert_array_equal(simulation.run(as_words(values))["o"], twin_rows(values))


@pytest.mark.slow
def test_keeps_up_with_32_channels_at_1000_hz_and_never_waits_long(core):
    # The smallest powers take longest to normalise.
    words = as_words(np.zeros((2001, 32), int))
    simulation = Simulation(core, {"step": eeg_step(1000)})
    simulation.run(words[: 1999 * 32])
    simulation.run(words[1999 * 32 : 2000 * 32 - 1])
    before = simulation.cycle
    assert len(simulation.run(words[2000 * 32 - 1 : 2000 * 32 + 1])["o"]) == 160
    assert simulation.cycle - before <= 28_000
    assert simulation.cycle <= 2 * 2_500_000


@pytest.mark.parametrize("channels", [0, 33])
def test_refuses_a_wrong_number_of_channels(channels):
    with pytest.raises(ValueError, match="channels must be 1 to 32"):
        BandPower(rate_hz=128, channels=channels)


@pytest.mark.slow
def test_a_small_core_matches_its_twin():
    small, values = compile_core(BandPower(rate_hz=250, channels=3)), noise(1000, 4)
    got = Simulation(small).run(as_words(values))["o"]
    np.testing.assert_array_equal(got, twin_rows(values[:, :3], 250))
