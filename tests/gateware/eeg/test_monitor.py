import numpy as np
import pytest

from pulsegate.design.eeg.bands import SCALING, eeg_step
from pulsegate.design.eeg.neighbours import MAP_VERSION, SCALING_ADDRESS, Header, Model, model_rows
from pulsegate.design.streams.records import to_rows
from pulsegate.errors import InputError
from pulsegate.model.eeg import monitor as twin
from pulsegate.model.eeg.scaler import scale
from pulsegate.sim import eeg_engine
from pulsegate.sim.simulation import Simulation


def recording(rate_hz, channels, tones_hz, seed=0):
    """A window for each tone, in noise."""
    times = np.arange(round(2 * rate_hz * len(tones_hz)) + 1) / rate_hz
    hz = np.append(tones_hz, 0)[(times // 2).astype(int)]
    noise = np.random.default_rng(seed).normal(0, 300, (len(times), channels))
    values = (noise + 3000 * np.sin(2 * np.pi * hz * times)[:, None]).astype(np.int32)
    return values, np.zeros(values.shape, np.uint8)


def trained(rate_hz, channels):
    """Class 1 is alpha, and class 6 is beta."""
    samples = recording(rate_hz, channels, [10, 20] * 3, seed=1)
    levels = twin.EegMonitor(rate_hz=rate_hz).process(*samples).bands["level"].reshape(6, -1)
    constants = np.array([(centre, 64, 160) for centre in levels.mean(axis=0).astype(int)], SCALING)
    scaling = constants.tobytes()
    return Model(scale(levels, scaling), np.array([1, 6] * 3), neighbours=3, scaling=scaling)


@pytest.mark.parametrize("engine", [twin, eeg_engine])
def test_a_model_without_scaling_is_refused(engine):
    with pytest.raises(InputError, match="no scaling"):
        engine.EegMonitor(rate_hz=128, model=Model(np.array([[0]]), np.array([0])))


@pytest.mark.slow
@pytest.mark.parametrize(("rate_hz", "channels"), [(128, 32), (250.3, 3)])
def test_raw_samples_become_the_right_class_on_both_engines(rate_hz, channels):
    model = trained(rate_hz, channels)
    values, statuses = recording(rate_hz, channels, [20, 10, 10, 20])
    values[round(3.9 * rate_hz) :, 0] = 0
    values[round(5.9 * rate_hz) :] = 0
    results = []
    for engine in twin, eeg_engine:
        monitor = engine.EegMonitor(rate_hz=rate_hz, model=model)
        chunks = (np.split(each, [0, 1, 300]) for each in (values, statuses))
        pieces = [monitor.process(*chunk) for chunk in zip(*chunks, strict=True)]
        results.append([np.concatenate(part) for part in zip(*pieces, strict=True)])
    np.testing.assert_equal(*results)
    assert results[1][1][["valid", "label", "window"]].tolist() == [
        (1, 6, 0),
        (1, 1, 1),
        (1, 1, 2),
        (0, 0, 3),
    ]


@pytest.mark.slow
@pytest.mark.parametrize("model_channels", [None, 3])
def test_every_window_is_answered_without_a_fitting_model(model_channels):
    model, samples = model_channels and trained(128, model_channels), recording(128, 2, [10, 20])
    for engine in twin, eeg_engine:
        verdicts = engine.EegMonitor(rate_hz=128, model=model).process(*samples).verdicts
        assert to_rows(verdicts).tolist() == [[0] * 10 + [0], [0] * 10 + [1]]


@pytest.mark.slow
def test_reset_starts_the_windows_afresh_and_keeps_the_model_also_under_stalls():
    model, samples = trained(128, 2), recording(128, 2, [20, 10])
    simulation = Simulation(eeg_engine.compiled_monitor(), {"step": eeg_step(128)}, stall=0.5)
    simulation.run(model_rows(model), "load")
    rows = eeg_engine.sample_rows(*samples)
    simulation.run(rows[:701])
    simulation.reset()
    got = simulation.run(rows)
    expected = twin.EegMonitor(rate_hz=128, model=model).process(*samples)
    np.testing.assert_equal([got["bands"], got["o"]], [*map(to_rows, expected)])
    assert got["o"][:, 1].tolist() == [6, 1]


@pytest.mark.slow
def test_a_load_between_the_bands_of_a_window_spoils_that_window_alone():
    model = trained(128, 8)
    simulation = Simulation(eeg_engine.compiled_monitor(), {"step": eeg_step(128)})
    simulation.run(model_rows(model), "load")
    simulation.feed(eeg_engine.sample_rows(*recording(128, 8, [20, 10])))
    assert any(len(simulation.run_for(20)["bands"]) for _ in range(50_000))
    rewritten = [[SCALING_ADDRESS, model.scaling[0]], [Header.READY, MAP_VERSION]]
    assert simulation.run(np.array(rewritten), "load")["o"][:, :2].tolist() == [[0, 0], [1, 1]]
