"""The shipped classifier gives the recorded figures, on patients that its fit did not see."""

import json

import pytest

from benchmarks.rhythms.classes import HELD_OUT, RESULTS, alarm_figures, class_figures, run

pytestmark = pytest.mark.slow

RECORDED = json.loads(RESULTS.read_text("utf-8"))


def test_classes_on_ds2(data):
    figures = class_figures(run(data, name) for name in HELD_OUT)
    assert figures == RECORDED["classes"]["DS2"]
    assert figures["V"]["f1_percent"] >= 93
    assert figures["S"]["f1_percent"] >= 60


def test_tachycardia_alarms_of_the_2015_challenge(data):
    if not (data / "cinc2015").is_dir():
        pytest.skip("the data folder has no cinc2015")
    assert alarm_figures(data, 1) == RECORDED["alarms"]["Held out"]
