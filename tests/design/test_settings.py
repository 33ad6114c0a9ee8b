from dataclasses import fields

import pytest

from pulsegate import InputError, Settings
from pulsegate.design.dsp.oximetry import OximetryControls
from pulsegate.design.streams.payloads import DetectorControls, RhythmControls


def test_each_setting_is_a_run_time_input_wide_enough_for_it():
    kinds = (DetectorControls, RhythmControls, OximetryControls)
    widths = {name: bits for kind in kinds for name, bits, _ in kind.layout()}
    assert list(widths) == [setting.name for setting in fields(Settings)]
    assert all(each.metadata["range"][1] < 1 << widths[each.name] for each in fields(Settings))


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
