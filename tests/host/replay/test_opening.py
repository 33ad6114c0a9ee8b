"""What a replay plays into each input of a board."""

import numpy as np
import pytest

from pulsegate import InputError
from pulsegate.host.replay.build import BoardInput
from pulsegate.host.replay.opening import Choices, open_tracks

COLUMNS = ["ECG I", "ECG II", "ir", "red", "acc_x", "acc_y", "acc_z"]


@pytest.fixture
def opened(tmp_path):
    def opened(names, columns=COLUMNS, **choices):
        table = 100_000 + 500 * np.cos(np.add.outer(range(900), range(len(columns))) / 16)
        path = tmp_path / "a.csv"
        np.savetxt(path, table, "%.5f", ",", header=",".join(columns), comments="")
        inputs = [BoardInput(name, n, name == "ppg") for n, name in enumerate(names.split())]
        return open_tracks(str(path), inputs, Choices(rate=100, **choices), None)

    return opened


def test_each_channel_gets_its_kind_and_an_oximeter_its_red(opened):
    tracks, notices = opened("ppg ecg motion ecg2")
    assert "ir as ppg; ECG I as ecg; acc_x, acc_y, acc_z as motion; ECG II as ecg2" in notices[0]
    firsts = [next(track.pieces(None)) for track in tracks]
    assert [each.red is not None for each in firsts] == [True, False, False, False]
    assert firsts[2].values.shape == (400, 3)
    assert [track.summary(2.5).duration_s for track in tracks] == [2.5] * 4


@pytest.mark.parametrize(
    ("options", "played"),
    [
        ({"columns": COLUMNS[:1]}, ["ecg"]),
        ({"columns": ["value"]}, ["ecg"]),
        ({"columns": ["PLETH"]}, ["ppg"]),
        ({"channel": "ECG II"}, ["ecg"]),
        ({"infrared": "ir"}, ["ppg"]),
        ({"channels": ["ECG II", "red"]}, ["ecg", "ppg"]),
    ],
)
def test_a_channel_with_no_series_is_left_out_with_a_notice(opened, options, played):
    tracks, notices = opened("ecg ppg motion", **options)
    assert [track.input.name for track in tracks] == played
    assert "motion, so that is not checked" in notices[-1]


@pytest.mark.parametrize(
    ("names", "choices", "cause"),
    [
        ("eeg", {}, "pass --model"),
        ("ecg", {"unit": "uV"}, "--unit is for EEG"),
        ("ecg ecg2", {"red": "red"}, "this board has none"),
        ("ecg ppg", {"channel": "ir", "channels": ["ir"]}, "leave out --channel"),
        ("ecg motion", {"channels": ["ir", "acc_x"]}, "must name 4"),
        ("ecg ppg", {"channels": ["ir", "green"]}, "no channel 'green'"),
    ],
)
def test_options_that_do_not_fit_the_board_name_the_cause(opened, names, choices, cause):
    with pytest.raises(InputError, match=cause):
        opened(names, **choices)
