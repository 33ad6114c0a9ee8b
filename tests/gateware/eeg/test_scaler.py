import numpy as np
import pytest

from pulsegate.design.eeg.bands import LEVEL_BITS, NO_LEVEL, BandQuality
from pulsegate.gateware.eeg.scaler import Scaler
from pulsegate.host.eeg.scaling import fit_constants
from pulsegate.model.eeg.scaler import scale
from pulsegate.sim.build import compile_core
from pulsegate.sim.simulation import Simulation


@pytest.fixture(scope="module")
def core():
    return compile_core(Scaler())


def as_rows(levels):
    number = np.arange(levels.size) % levels.shape[1]
    quality = np.where(levels.ravel() == NO_LEVEL, BandQuality.FLAT, BandQuality.GOOD)
    last = number == levels.shape[1] - 1
    return np.column_stack((number // 5, number % 5, levels.ravel(), quality, last))


def load(simulation, constants):
    simulation.run(np.column_stack((np.arange(len(constants)), constants)), "load")


def assert_matches_twin(simulation, levels, constants):
    rows = as_rows(levels)
    wanted = np.column_stack((scale(levels, constants).ravel(), rows[:, 3] == 0, rows[:, 4]))
    np.testing.assert_array_equal(simulation.run(rows)["o"], wanted)


@pytest.mark.parametrize("stall", [0.0, 0.7])
def test_matches_its_twin_with_one_model_after_another(core, stall):
    rng, simulation = np.random.default_rng(0), Simulation(core, stall=stall)
    for features in (160, 5, 70):
        levels = rng.integers(2000, 2300, (20, features)) * (rng.random((20, features)) < 0.9)
        constants = fit_constants(levels, np.arange(20) % 2)
        load(simulation, constants)
        assert_matches_twin(simulation, levels, constants)


@pytest.mark.parametrize("centre_bytes", [None, (0, 0x20), (0xFF, 0x3F)])
def test_matches_its_twin_with_any_constants(core, centre_bytes):
    rng, simulation = np.random.default_rng(1), Simulation(core)
    constants = rng.integers(0, 256, (160, 4), np.uint8)
    constants[::2, 2] %= 4
    if centre_bytes:
        constants[:, :2] = centre_bytes
    levels = rng.integers(0, 1 << LEVEL_BITS, (30, 160))
    levels[0], levels[1] = 1, (1 << LEVEL_BITS) - 1
    load(simulation, constants.ravel())
    assert_matches_twin(simulation, levels, constants.ravel())


def test_a_reset_forgets_the_window_and_keeps_the_constants(core):
    simulation, levels = Simulation(core), np.random.default_rng(2).integers(900, 999, (4, 15))
    constants = fit_constants(levels, [0, 1, 0, 1])
    load(simulation, constants)
    simulation.run(as_rows(levels)[:7])
    simulation.reset()
    assert_matches_twin(simulation, levels, constants)
