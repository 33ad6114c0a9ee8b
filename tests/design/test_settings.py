import pytest

from pulsegate import InputError, Settings
from pulsegate.design.settings import SETTINGS
from pulsegate.design.streams.payloads import DetectorControls, RhythmControls
from pulsegate.design.wire.settings import BoardSettings, OximetryControls


def test_each_setting_is_a_run_time_input_and_fits_its_frame():
    inputs = (DetectorControls, RhythmControls, OximetryControls)
    assert {field.name for each in inputs for field in each.layout()} == SETTINGS.keys()
    for name, bits, _ in (*BoardSettings.layout(), *OximetryControls.layout()):
        assert SETTINGS[name].highest < 1 << bits


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"variability_beats": 257}, "from 4 to 256"),
        ({"pause_ms": 2000.5}, "whole number"),
        ({"pause_ms": "2000"}, "whole number"),
        ({"bradycardia_bpm": 110}, r"above tachycardia_bpm \(100\)"),
    ],
)
def test_a_bad_setting_names_its_rule(changes, cause):
    with pytest.raises(InputError, match=cause):
        Settings(**changes)
