import hardware
import pytest


@pytest.mark.slow
def test_ecg_monitor_fits_its_budget_on_ice40():
    size = hardware.ice40_size("ecg")
    assert 0 < size["LUT4"] <= 2500
    assert size["DSP"] <= 4
    assert size["block RAM"] <= 30
