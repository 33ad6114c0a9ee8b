# amaranth: UnusedElaboratable=no
import numpy as np
import pytest
from support.adcs import SCALED_HZ, column

from benchmarks.accuracy.deltasigma import Bench, effective_bits, gain_db, sinad_db
from pulsegate.design.streams.payloads import Status
from pulsegate.design.streams.sensors import Fault
from pulsegate.gateware.sensors.deltasigma import DeltaSigmaAdc
from pulsegate.sim.simulation import Simulation

SCALED_PERIOD = 1792


@pytest.fixture(scope="module")
def scaled():
    return Bench(SCALED_HZ)


def holding(bench, level):
    simulation = Simulation(bench.compiled)
    simulation.feed(column([level]))
    return simulation


def test_the_measure_gives_an_ideal_converter_its_bits():
    codes = np.rint(511.5 * np.sin(2 * np.pi * 7.25 / 256 * np.arange(1024) + 1) + 0.5)
    assert effective_bits(sinad_db(codes, 7.25, band_hz=128)) == pytest.approx(10, abs=0.15)


@pytest.mark.slow
@pytest.mark.parametrize("clock_hz", [12e6, 25e6])
def test_twelve_effective_bits(clock_hz):
    samples, _ = Bench(clock_hz).play(7)
    assert effective_bits(sinad_db(samples, 7)) >= 12


@pytest.mark.parametrize("clock_hz", [12e6, 25e6, 100e6, 125e6])
def test_rates(clock_hz):
    core = DeltaSigmaAdc(clock_hz=clock_hz)
    assert core.modulator_hz == pytest.approx(3.24e6, rel=0.08)
    assert core.rate_hz == pytest.approx(256, rel=0.002)


def test_the_band_is_flat_and_aliases_are_held_down(scaled):
    assert all(abs(gain_db(scaled, hz)) < 0.5 for hz in (2, 30, 50))
    assert all(gain_db(scaled, hz) < -36 for hz in (206, 306))


@pytest.mark.parametrize("level", [0, 1000, 0x8000, 50_000, 0xFFFF])
def test_a_steady_level_reads_as_itself_once_the_filter_is_full(scaled, level):
    simulation = holding(scaled, level)
    values, statuses, lasts, _ = simulation.run_for(12 * SCALED_PERIOD + 99)["o"].T
    assert statuses.tolist() == [Status.MISSING] * 5 + [Status.PRESENT] * 7
    np.testing.assert_allclose(values[5:], level, atol=700)
    assert lasts.all()
    np.testing.assert_allclose(
        np.diff(simulation.arrival_cycles["o"]), SCALED_HZ / scaled.adc.rate_hz
    )


@pytest.mark.parametrize("feedback", [True, pytest.param(False, marks=pytest.mark.slow)])
@pytest.mark.parametrize("fault", ["unplugged", "stuck_low"])
def test_a_stuck_comparator_gives_no_sample_and_recovers(fault, feedback):
    simulation = holding(Bench(SCALED_HZ, feedback), 40_000)
    level = simulation.run_for(8 * SCALED_PERIOD + 1000)["o"][-1, 0]
    simulation.set_controls({fault: 1})
    statuses = simulation.run_for(4 * SCALED_PERIOD)["o"][:, 1].tolist()
    # With no loop, it takes a whole period of stillness to tell.
    assert statuses[not feedback :] == [Status.SENSOR_OFF] * (3 + feedback)
    assert simulation.probe("fault") == Fault.SILENT
    simulation.set_controls({fault: 0})
    values, statuses = simulation.run_for(12 * SCALED_PERIOD)["o"][:, :2].T
    assert statuses[-1] == Status.PRESENT
    np.testing.assert_allclose(values[statuses == Status.PRESENT], level, atol=200)
    assert simulation.probe("fault") == Fault.NONE


@pytest.mark.slow
def test_plain_oversampling_is_a_usable_converter():
    bench = Bench(12e6, feedback=False)
    assert effective_bits(sinad_db(bench.play(7)[0], 7)) >= 8
    assert abs(gain_db(bench, 7)) < 0.1


def test_too_slow_a_clock_is_refused():
    with pytest.raises(ValueError, match="clock_hz must be at least"):
        DeltaSigmaAdc(clock_hz=100_000)
