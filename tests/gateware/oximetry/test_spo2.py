from dataclasses import asdict

import numpy as np
import pytest
from amaranth.back import rtlil
from support.oximetry import as_input, oximeter_channels, stress_channels

from pulsegate import Settings
from pulsegate.design.dsp.oximetry import spo2_inputs
from pulsegate.design.streams.records import to_rows
from pulsegate.gateware.oximetry.spo2 import Spo2
from pulsegate.model.oximetry.spo2 import Spo2 as Twin
from pulsegate.sim.engine import compiled_spo2
from pulsegate.sim.simulation import Simulation

BENT = Settings(spo2_r050_permille=1200, spo2_r100_permille=0, spo2_r150_permille=1200)


def as_words(values, statuses, red):
    return np.column_stack((values, statuses, np.ones_like(red), red)).astype(np.int64)


@pytest.mark.parametrize(
    ("rate_hz", "settings", "stall"),
    [(25, Settings(), 0), (99.7, BENT, 0.6), (1024, Settings(spo2_r100_permille=801), 0)],
)
def test_the_core_matches_its_twin_also_after_a_reset(rate_hz, settings, stall):
    samples = stress_channels(rate_hz, seed=int(rate_hz))
    expected = Twin(rate_hz=rate_hz, settings=settings).process(*samples)
    assert 10 < expected["valid"].sum() < len(expected) / 2
    core = Simulation(compiled_spo2(), asdict(spo2_inputs(rate_hz, settings)), stall)
    core.run(as_words(*samples)[:333])
    core.reset()
    np.testing.assert_array_equal(core.run(as_words(*samples))["o"], to_rows(expected))


def test_the_inputs_hold_the_parameters_until_driven():
    core = Spo2(rate_hz=250, settings=BENT)
    assert (core.step.init, core.spo2_r150_permille.init) == (1 << 26, 1200)
    assert "spo2_r150_permille" in rtlil.convert(core)


def test_cycles_at_100_hz():
    core = Simulation(compiled_spo2(), asdict(spo2_inputs(100, Settings())))
    ends = []
    for word in as_words(*as_input(*oximeter_channels(12, spo2_percent=70))):
        core.run(word[np.newaxis])
        ends.append(core.cycle)
    print(np.diff(ends).mean(), np.diff(ends).max())
    assert np.diff(ends).mean() < 900
    assert np.diff(ends).max() < 4500
