"""A mark between thousands is told from a decimal mark, or the doubt is told to the user."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import pulsegate
from pulsegate.recordings.eeg_tables import read_table

LIGHT = 119_970 + np.rint(900 * np.sin(np.arange(1200) / 9)).astype(int)
LOCALES = pytest.mark.parametrize(("grouping", "separator"), [(",", ","), (",", "\t"), (".", ";")])


def spelled(rows, grouping, separator):
    """As a spreadsheet saves rows of numbers in English format, under that locale."""
    marks = str.maketrans(",.", ",." if grouping == "," else ".,")
    for row in rows:
        cells = [cell.translate(marks) for cell in row]
        yield separator.join(f'"{cell}"' if separator in cell else cell for cell in cells)


@LOCALES
@pytest.mark.parametrize("time", ["{s:.2f}", "{ms:,}"])
def test_the_time_column_settles_it(saved, grouping, separator, time):
    rows = [(time.format(s=n / 100, ms=10 * n), f"{count:,}") for n, count in enumerate(LIGHT)]
    heading = ("time_ms" if "ms" in time else "time_s", "ir")
    recording = pulsegate.read(saved(spelled([heading, *rows], grouping, separator)))
    assert (recording.rate_hz, recording.notices) == (100, ())
    assert_array_equal(recording.samples[:, 0], LIGHT)


def test_the_time_column_settles_a_decimal_comma_too(saved):
    rows = [(f"{n / 100:.2f}", f"{count / 1000:.3f}") for n, count in enumerate(LIGHT)]
    recording = pulsegate.read(saved(spelled([("time_s", "ppg"), *rows], ".", ";")))
    assert recording.notices == ()
    assert_array_equal(recording.samples[:, 0], LIGHT / 1000)


@LOCALES
@pytest.mark.parametrize(
    "counts",
    [
        np.r_[LIGHT[:500], [600] * 50, LIGHT[500:]],
        np.r_[LIGHT % 400, 1002, LIGHT % 400],
        np.r_[np.tile(LIGHT % 900, 70), 1000, 1002, 999],
    ],
    ids=["no finger", "one spike", "late"],
)
def test_whole_numbers_settle_it(saved, grouping, separator, counts):
    rows = [("ppg",), *((f"{count:,}",) for count in counts)]
    recording = pulsegate.read(saved(spelled(rows, grouping, separator)), rate=100)
    assert recording.notices == ()
    assert_array_equal(recording.samples[:, 0], counts)


@LOCALES
def test_a_doubt_is_told(saved, grouping, separator):
    rows = [("ir", "red"), *((f"{count:,}", f"{count - 5000:,}") for count in LIGHT)]
    recording = pulsegate.read(saved(spelled(rows, grouping, separator)), rate=100)
    (notice,) = recording.notices
    assert f"120{grouping}070 are read as decimals" in notice
    assert_array_equal(recording.samples[:, 0], LIGHT / 1000)


def test_volts_stay_volts_when_a_log_starts_within_a_number(saved):
    volts = (LIGHT % 900 + 1000) / 1000
    recording = pulsegate.read(saved(["650", *(f"{value:.3f}" for value in volts)]), rate=100)
    assert recording.notices == ()
    assert_array_equal(recording.samples[1:, 0], volts)


@LOCALES
def test_a_capture_past_its_thousandth_second(saved, grouping, separator):
    rows = [(f"{995 + n / 100:,.2f}", "sample", f"{count:,}", "") for n, count in enumerate(LIGHT)]
    rows[700:710] = [(rows[700][0], "gap", "", "cause=lost")]
    lines = spelled([("time_s", "kind", "ppg", "detail"), *rows], grouping, separator)
    expected = np.r_[LIGHT[:700], [np.nan] * 10, LIGHT[710:]]
    assert_array_equal(pulsegate.read(saved(lines)).samples[:, 0], expected)


@LOCALES
def test_a_capture_of_beats_past_its_thousandth_second(saved, opened, grouping, separator):
    times_s = [998.4, 999.2, 1000, 1002.4, 1003.2]
    rows = [(f"{time_s:,.3f}", "beat", "interval_ms=800 normal=1") for time_s in times_s]
    path = saved(spelled([("time_s", "kind", "detail"), *rows], grouping, separator))
    assert_array_equal(opened(path)[1], [800, 800, 800, np.nan, np.nan, 800, 800])


@LOCALES
@pytest.mark.parametrize("other", ["0.5", "5"])
def test_a_table_of_features(saved, grouping, separator, other):
    rows = [("label", "power", "ratio"), ("a", "2,125", other), ("b", "13,375", other)]
    table = read_table(str(saved(spelled(rows, grouping, separator))))
    is_settled = other == "0.5"
    assert table.numbers(1).tolist() == ([2125, 13375] if is_settled else [2.125, 13.375])
    assert len(table.notices) == (not is_settled)
