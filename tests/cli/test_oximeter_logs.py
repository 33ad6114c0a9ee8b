from pathlib import Path

import numpy as np
import pytest
from support.oximetry import oximeter_channels

INFRARED, RED = oximeter_channels(12, spo2_percent=95)


@pytest.fixture
def analyze(run):
    def analyze(names, *options, columns=(RED, INFRARED)):
        np.savetxt("log.csv", np.column_stack(columns), "%d", ",", header=names, comments="")
        return run("analyze", "log.csv", "--rate", "100", *options)

    return analyze


@pytest.mark.parametrize(
    ("names", "options"),
    [
        ("Red,IR", ""),
        ("PPG red,PPG infra-red", ""),
        ("redValue,irValue", ""),
        ("REDLED,IRLED", ""),
        ("a,b", "--red a --ir b"),
        ("a,b", "--red 0"),
        ("a,b", "--red A --channel b"),
        ("red,b", "--ir b"),
        ("IR,Red", "--red ir --ir red"),
    ],
)
def test_both_channels_are_found(analyze, names, options):
    (result,) = analyze(names, "--json", *options.split()).objects
    assert (result["channel"], result["signal"]) == (names.split(",")[1], "ppg")
    assert result["spo2_percent"] == 95


def test_of_two_sensors_the_same_one_gives_both_channels(analyze):
    columns = (INFRARED, RED, INFRARED, INFRARED)
    done = analyze("red1,red2,ir1,ir2", "--json", "--channel", "ir2", columns=columns)
    assert done.objects[0]["spo2_percent"] == 95
    assert "ir2 as infrared and red2 as red" in done.err


@pytest.mark.parametrize(("names", "options"), [("R,G", ""), ("Red,IR", "--channel red")])
def test_one_light_gives_no_spo2(analyze, names, options):
    done = analyze(names, *options.split())
    assert done.status == 0
    assert "SpO2" not in done.out


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--red c", "no channel 'c'; pass --red with one of: a, b"),
        ("--ir c", "pass --ir with one of: a, b"),
        ("--red a --ir a", "cannot be both lights"),
        ("--red a --signal ecg", "are for PPG"),
        ("--ir a --channel b", "pass only one"),
        ("--red a --filter fft", "is for ECG"),
    ],
)
def test_a_bad_choice_names_its_remedy(analyze, options, cause):
    done = analyze("a,b", *options.split())
    assert (done.status, done.out) == (2, "")
    assert cause in done.err


def test_spo2_is_called_uncalibrated(analyze):
    done = analyze("red,ir", "--report", "out.html")
    assert "SpO2, uncalibrated 95 %" in " ".join(done.out.split())
    page = Path("out.html").read_text("utf-8")
    assert "%, uncalibrated" in page
    assert "spo2_track" in page


def test_filtered_channels_give_a_notice(analyze):
    done = analyze("red,ir", "--report", "out.html", columns=(RED - 1e5, INFRARED - 12e4))
    assert "SpO2, uncalibrated unknown" in " ".join(done.out.split())
    assert "export the raw counts" in done.err
    assert "export the raw counts" in Path("out.html").read_text("utf-8")
