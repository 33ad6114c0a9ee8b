import numpy as np
import pytest

from benchmarks.accuracy import rates
from pulsegate.design.dsp.frontend import front_end
from pulsegate.design.dsp.rates import METHODS, WindowPlan
from pulsegate.design.streams.records import to_rows
from pulsegate.gateware.rates.autocorrelation import AutocorrelationRate
from pulsegate.model.rates import autocorrelation as twin
from pulsegate.model.rates.monitor import RateMonitor
from pulsegate.recordings.synthetic import Patient
from pulsegate.sim import engine
from pulsegate.sim.build import compile_core
from pulsegate.sim.engine import compiled_rate_monitor
from pulsegate.sim.simulation import Simulation

pytestmark = pytest.mark.slow


def busy_samples_with_a_gap():
    rows = rates.busy_samples()
    rows[5950:5960, 1] = 1
    return rows


def test_the_core_of_1024_samples_matches_its_twin_within_its_cycles():
    rows = busy_samples_with_a_gap()
    simulation = Simulation(compile_core(AutocorrelationRate()))
    got = simulation.run(rows)
    model = twin.AutocorrelationRate(WindowPlan(1024, rates.RATE_HZ))
    np.testing.assert_array_equal(got["o"], model.process(*rows.T))
    np.testing.assert_array_equal(got["statistics"], model.statistics)
    assert 20 < got["o"][:, 1].sum() < len(got["o"]) - 20
    assert rates.longest_cycles(simulation) <= 40_000


@pytest.mark.parametrize(("signal", "method"), [("ppg", "spectrum"), ("ecg", "autocorrelation")])
def test_the_monitor_matches_its_twin_under_stalls_and_after_a_reset(signal, method):
    rows = busy_samples_with_a_gap()
    controls = {"step": front_end(signal).step(rates.RATE_HZ)}
    simulation = Simulation(compiled_rate_monitor(signal, method), controls, stall=0.3)
    fed = np.insert(rows, 2, 1, axis=1)
    simulation.run(fed[3000:4550])
    simulation.reset()
    got = simulation.run(fed)

    model = RateMonitor(signal=signal, method=method, rate_hz=rates.RATE_HZ)
    values, statuses, red = rows.T
    wanted = model.process(values.astype(np.int32), statuses.astype(np.uint8), red)
    np.testing.assert_array_equal(got["o"], to_rows(wanted))
    assert wanted["valid"].sum() > 10
    assert rates.longest_cycles(simulation) <= 60_000
    if method == "spectrum":
        assert got["bins"][:, 0].tolist() == list(range(64)) * len(wanted)
        np.testing.assert_array_equal(got["bins"][-64:, 1], model.bins)


def test_the_gateware_drops_a_dead_red_when_its_twin_does():
    """A stranger's pulse fades from the size of the true one to nothing."""
    values = Patient().record(120, 125).infrared_counts.astype(np.int32)
    stranger = Patient(rate_bpm=100).record(120, 125).red_counts
    red = (600 + (stranger - stranger.mean()) * np.geomspace(1, 1e-5, len(values))).clip(0)
    samples = values, np.zeros(len(values), np.uint8), red.astype(np.int32)
    options = {"signal": "ppg", "method": "spectrum", "rate_hz": 125}
    wanted = RateMonitor(**options).process(*samples)
    np.testing.assert_array_equal(engine.RateMonitor(**options).process(*samples), wanted)
    assert (wanted["valid"][:25].any(), wanted["valid"][50:].all()) == (False, True)


def test_uses_red_turns_the_pearson_check_off():
    values = Patient().record(13, 125).infrared_counts
    red = Patient(rate_bpm=100).record(13, 125).red_counts
    rows = np.column_stack((values, 0 * values, 0 * values, red)).astype(np.int64)
    for uses_red in (0, 1):
        simulation = Simulation(compiled_rate_monitor("ppg", "spectrum"), {"uses_red": uses_red})
        assert simulation.run(rows)["o"][-1, 1] == 1 - uses_red


@pytest.mark.parametrize("method", METHODS)
def test_accuracy_on_bidmc(data, method):
    errors = rates.score(data / "bidmc", method)
    assert errors.windows > 24_000
    assert errors.median_error_bpm <= 0.25
    assert errors.within_2_bpm_percent >= (92 if method == "autocorrelation" else 89)
