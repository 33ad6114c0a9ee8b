import csv

import numpy as np
import pytest
import wfdb

from pulsegate.errors import InputError
from pulsegate.recordings.writing import (
    refuse_overwriting,
    write_atomically,
    write_beats,
    write_intervals,
)

BEATS = [0.5, 1.25, 90.0], [True, False, True], [np.nan, 750.0, np.nan]
ORIGIN = {"rate_hz": 360.0, "file": "=cmd(),a.csv", "channel": "II;@x"}


def test_beats_as_csv_keep_names_as_text(tmp_path):
    write_beats(tmp_path / "b.CSV", *BEATS, **ORIGIN)
    rows = list(csv.reader((tmp_path / "b.CSV").read_text().splitlines()))
    assert rows[0] == ["time_s", "normal", "rr_ms", "file", "channel", "format_version"]
    assert [row[:3] for row in rows[1:3]] == [["0.500", "1", ""], ["1.250", "0", "750"]]
    assert rows[3][3:] == ["'=cmd(),a.csv", "II;'@x", "1"]


def test_beats_as_annotations(tmp_path):
    write_beats(tmp_path / "my beats.qrs", *BEATS, **ORIGIN)
    annotations = wfdb.rdann(str(tmp_path / "my beats"), "qrs")
    assert annotations.sample.tolist() == [180, 450, 32400]
    assert (annotations.symbol, annotations.fs) == (["N", "Q", "N"], 360)


def test_no_beats(tmp_path):
    for name in ("b.csv", "b.atr"):
        write_beats(tmp_path / name, [], [], [], rate_hz=None, file=None, channel=None)
    assert len((tmp_path / "b.csv").read_text().splitlines()) == 1
    assert len(wfdb.rdann(str(tmp_path / "b"), "atr").sample) == 0


def test_a_misleading_suffix_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"ending in \.csv"):
        write_beats(tmp_path / "b.json", *BEATS, **ORIGIN)


def test_intervals(tmp_path):
    write_intervals(tmp_path / "rr.txt", [np.nan, 800.0, 812.5])
    assert (tmp_path / "rr.txt").read_text() == "800\n812.5\n"


def test_writing_replaces_a_file_and_leaves_no_draft(tmp_path, saved):
    path = saved("old")
    write_atomically(path, b"new")
    for unwritable in (tmp_path / "absent" / "a.csv", tmp_path):
        with pytest.raises(InputError, match="cannot be written"):
            write_atomically(unwritable, b"new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["new"]


@pytest.mark.parametrize("given", ["r", "r.hea", "r.dat"])
def test_no_file_of_a_record_is_overwritten(tmp_path, saved, given):
    owned = [saved("r 2 360\nr.dat 16\nextra.bin 16\n", "r.hea")]
    owned += [saved("x", name) for name in ("r.dat", "extra.bin", "r.atr")]
    (tmp_path / "soft.csv").symlink_to(owned[1])
    (tmp_path / "hard.csv").hardlink_to(owned[1])
    for output in [*owned, tmp_path / "soft.csv", tmp_path / "hard.csv"]:
        with pytest.raises(InputError, match="would overwrite the input"):
            refuse_overwriting(output, [tmp_path / "absent.csv", tmp_path / given])
    for output in (saved("x", "r.qrs"), tmp_path / "new.csv"):
        refuse_overwriting(output, [tmp_path / given, "-"])
