"""Captures of a board with several channels, from its frames to what the reader gives."""

import re
import threading
from dataclasses import replace

import edfio
import numpy as np
import pytest
from support.channel_wires import ECG, FAST_PPG, MOTION, Sensor, channel_slices
from support.wires import Ear

import pulsegate
from pulsegate.design.streams.sensors import Fault
from pulsegate.errors import InputError, ToolError
from pulsegate.host.capture.recorder import CaptureRecorder
from pulsegate.recordings.contents import whole
from pulsegate.recordings.reading import open_source

FOUR = [ECG, FAST_PPG, MOTION, ECG]


class Line:
    """A session that hears these pieces, and asks to stop after the last."""

    def __init__(self, pieces):
        self._pieces, self._ear, self.stop = list(pieces), Ear(), threading.Event()

    def poll(self, _):
        before = self._ear.link
        self._ear.events = []
        self._ear.hear([self._pieces.pop(0)], 0.1)
        if not self._pieces:
            self.stop.set()
        return [self._ear.link] * (self._ear.link != before) + self._ear.events


def record(path, pieces, notify=print, **options):
    line = Line(pieces)
    return CaptureRecorder(path, **options).record(line, line.stop, notify)


def assert_in_place(recording, sensor, start_s=0):
    """Each sample tells its number, and so its true time."""
    values = recording.samples[:, 0]
    is_there = np.isfinite(values)
    times_s = start_s + np.flatnonzero(is_there) / recording.rate_hz
    np.testing.assert_allclose(values[is_there] / sensor.count_at(1), times_s, atol=0.035)
    return values[is_there]


@pytest.fixture(scope="module")
def capture(tmp_path_factory):
    path = tmp_path_factory.mktemp("capture") / "night.csv"
    record(path, channel_slices(FOUR, 6))
    return path


@pytest.mark.parametrize("name", ["night.csv", "night.edf"])
def test_each_channel_comes_back_at_its_own_rate_with_its_own_gaps(tmp_path, name):
    pieces = list(channel_slices(FOUR, 10, start_s=50))
    frames = pieces[43].split(b"\0")
    del frames[28:31]  # Three of the PPG's samples.
    pieces[43] = b"\0".join(frames)
    held = record(tmp_path / name, pieces)
    counts = [(c["name"], c["samples"], c["missing"], c["beats"]) for c in held["channels"]]
    assert counts == [
        ("ecg", 2500, 0, 10),
        ("ppg", 1017, 4, 10),  # It also starts a sample after the ECG.
        ("motion", 495, 0, 0),
        ("ecg2", 2500, 0, 10),
    ]
    leads = pulsegate.read(tmp_path / name)
    assert (leads.channels, leads.rate_hz) == (["ecg", "ecg2"], 250)
    np.testing.assert_array_equal(leads.samples[:2500].T, [np.arange(12500, 15000)] * 2)
    ppg, motion = (pulsegate.read(tmp_path / name, channel=each) for each in ("ppg", "motion"))
    assert ppg.channels == ["ppg_infrared", "ppg_red"]
    assert motion.channels == ["motion_x", "motion_y", "motion_z"]
    assert len(assert_in_place(motion, MOTION, 50)) >= 490
    assert np.isnan(ppg.samples[2:1018, 0]).sum() in ((3, 4) if name == "night.edf" else (3,))
    values = assert_in_place(ppg, FAST_PPG, 50)
    if name == "night.csv":
        assert set(np.diff(values)) == {1, 4}
    else:
        texts = [each.text for each in edfio.read_edf(tmp_path / name).annotations]
        for prefix in ("", "ppg ", "ecg2 "):
            assert texts.count(f"{prefix}beat interval_ms=1000 normal=1") == 10
        assert "ppg no samples" in texts


def test_a_strict_reader_takes_the_edf_even_with_a_channel_that_gave_nothing(tmp_path):
    pyedflib = pytest.importorskip("pyedflib", reason="it has no wheels after Python 3.12")

    class Off(Sensor):
        def sample(self, number):
            return replace(super().sample(number), status=2)

    record(tmp_path / "a.edf", channel_slices([ECG, Off("ppg", 100), MOTION], 3))
    with pyedflib.EdfReader(str(tmp_path / "a.edf")) as reader:
        assert reader.getSignalLabels() == ["ecg", "ppg", "motion_x", "motion_y", "motion_z"]
        assert reader.getSampleFrequencies().tolist() == pytest.approx(
            [250, 100, 50, 50, 50], abs=1
        )
    assert np.isnan(pulsegate.read(tmp_path / "a.edf", channel="ppg").samples).all()


def test_analysis_opens_the_first_channel_or_the_one_that_is_named(capture):
    first, second, ppg = (open_source(capture, channel=each) for each in (None, "ecg2", "ppg"))
    assert [each.channel for each in (first, second, ppg)] == ["ecg", "ecg2", "ppg_infrared"]
    assert (ppg.signal, ppg.rate_hz) == ("ppg", pytest.approx(102, abs=0.2))
    np.testing.assert_array_equal(whole(ppg.red), whole(ppg.chunks) % 1000)
    with pytest.raises(InputError, match="holds motion"):
        open_source(capture, channel="motion")
    with pytest.raises(InputError, match=r"no channel 'eeg'.*ppg_infrared"):
        pulsegate.read(capture, channel="eeg")


def test_leads_of_one_adc_share_its_true_rate(tmp_path):
    leads = [Sensor("ecg", 250, speed=1.003, late_ms=late_ms) for late_ms in (1, 2)]
    record(tmp_path / "a.csv", channel_slices(leads, 6))
    recording = pulsegate.read(tmp_path / "a.csv")
    assert recording.channels == ["ecg", "ecg2"]
    assert recording.rate_hz == pytest.approx(250.75, abs=0.1)


def test_a_capture_cut_anywhere_gives_only_true_samples(capture, tmp_path):
    for cut in range(300, 900, 61):
        (tmp_path / "cut.csv").write_bytes(capture.read_bytes()[:-cut])
        leads = pulsegate.read(tmp_path / "cut.csv").samples
        assert leads.shape == (1500, 2)
        assert set(np.nan_to_num(leads[:, 1] - leads[:, 0])) == {0}


def test_a_copy_from_a_spreadsheet_opens_alike(capture, tmp_path):
    rows = [line for line in capture.read_text().splitlines() if not line.startswith("#")]
    (tmp_path / "a.csv").write_text("\r\n".join(rows).replace(",", ";").replace(".", ","))
    for channel in ("ecg2", "ppg"):
        copy, own = (
            pulsegate.read(each, channel=channel) for each in (tmp_path / "a.csv", capture)
        )
        np.testing.assert_array_equal(copy.samples, own.samples)
        assert copy.rate_hz == pytest.approx(own.rate_hz, rel=0.002)
    (tmp_path / "a.csv").write_text("\n".join([rows[0], *rows[:0:-1]]))
    with pytest.raises(InputError, match="sort the rows"):
        pulsegate.read(tmp_path / "a.csv")
    (tmp_path / "a.csv").write_text(re.sub(r"-(\d+)", r"(\1)", "\n".join(rows)))
    with pytest.raises(InputError, match="motion_y has values such as"):
        pulsegate.read(tmp_path / "a.csv")


def test_a_sensor_whose_rate_wanders_stays_beside_the_others(tmp_path):
    class Warming(Sensor):
        def count_at(self, time_s):
            return 100 * time_s + 0.1 * time_s**2

    record(tmp_path / "a.csv", channel_slices([Sensor("ecg", 100), Warming("ppg", 100)], 25))
    ppg = pulsegate.read(tmp_path / "a.csv", channel="ppg")
    times_s = np.arange(len(ppg.samples)) / ppg.rate_hz
    np.testing.assert_allclose(ppg.samples[:, 0], Warming.count_at(None, times_s), atol=3)
    assert "interpolated" in ppg.notices[0]


def test_time_goes_on_across_a_restart_and_stops_at_the_duration(tmp_path):
    pieces = [*channel_slices(FOUR, 2), *channel_slices(FOUR, 9, restarts=1)]
    held = record(tmp_path / "a.csv", pieces, duration_s=5)
    assert (held["restarts"], held["duration_s"]) == (1, 5)
    ecg, ppg = (pulsegate.read(tmp_path / "a.csv", channel=each) for each in ("ecg", "ppg"))
    starts_s = [np.flatnonzero(each.samples[:, 0] == 0) / each.rate_hz for each in (ecg, ppg)]
    assert starts_s[0] == pytest.approx([0, 3], abs=0.05) == starts_s[1]
    assert np.isnan(ecg.samples[500:750]).all()
    assert len(ecg.samples) == pytest.approx(1250, abs=1)


def test_a_board_that_sends_only_vitals_leaves_each_hearts_intervals(tmp_path):
    sensors = [replace(each, status={"vitals_only": 1}) for each in FOUR[:3]]
    told = []
    assert record(tmp_path / "a.csv", channel_slices(sensors, 20), told.append)["duration_s"] > 19
    assert "motion (no samples" in told[0]
    for channel in ("ecg", "ppg"):
        source = open_source(tmp_path / "a.csv", channel=channel)
        assert source.signal == "rr"
        assert whole(source.chunks).tolist() == [1000] * 20


def test_a_fault_is_told_and_recorded_with_its_channel(tmp_path):
    faulty, told = replace(FAST_PPG, status={"fault": Fault.NO_FINGER}), []
    pieces = [*channel_slices([ECG, FAST_PPG], 1), *channel_slices([ECG, faulty], 1, start_s=1)]
    record(tmp_path / "a.csv", pieces, told.append)
    assert "no finger on ppg. Rest a finger" in told[1]
    assert ",link,ppg,,,,state=live fault=no_finger" in (tmp_path / "a.csv").read_text()


def test_other_channels_end_the_file_whole(tmp_path):
    with pytest.raises(ToolError, match="has changed"):
        record(tmp_path / "a.csv", [*channel_slices(FOUR, 2), *channel_slices(FOUR[:2], 2)])
    assert pulsegate.read(tmp_path / "a.csv").samples.shape == (500, 2)
