import threading
from dataclasses import replace

import edfio
import numpy as np
import pytest

import pulsegate
from pulsegate.errors import InputError, ToolError
from pulsegate.host.analysis.analyzing import analyze_source
from pulsegate.host.analysis.events import BeatEvent
from pulsegate.host.capture.recorder import CaptureRecorder
from pulsegate.host.link.events import GapEvent, LinkEvent, RestartEvent, SamplesEvent
from pulsegate.recordings.contents import whole
from pulsegate.recordings.reading import open_source

LINK = LinkEvent("live", None, "board", "ecg", 100.0)
WAVE = np.random.default_rng(0).integers(-9000, 9000, 1000)


class Told:
    """A session that tells these events, and then asks to stop."""

    def __init__(self, events):
        self._events, self.stop = events, threading.Event()

    def poll(self, _):
        self.stop.set()
        return self._events


def record(path, events, **options):
    session = Told(events)
    return CaptureRecorder(path, **options).record(session, session.stop, print)


def run_of(start, stop, rate_hz=100.0):
    return SamplesEvent(start / rate_hz, rate_hz, (tuple(WAVE[start:stop].tolist()),))


@pytest.mark.parametrize("name", ["night.csv", "night.edf"])
@pytest.mark.parametrize("rate_hz", [100.0, 62.5, 498.7])
def test_each_sample_and_gap_comes_back_in_its_place(tmp_path, name, rate_hz):
    expected, events = WAVE.astype(float), [replace(LINK, rate_hz=rate_hz)]
    for start, stop, end in [(0, 30, 200), (200, 201, 300), (300, 700, 980)]:
        expected[start:stop] = np.nan
        events += [GapEvent(start / rate_hz, rate_hz, stop - start, "lost")]
        events += [run_of(stop, end, rate_hz), BeatEvent(stop / rate_hz, 800, True)]
    expected[980:] = np.nan
    held = record(tmp_path / name, [*events, GapEvent(980 / rate_hz, rate_hz, 20, "sensor_off")])
    assert (held["samples"], held["missing"], held["beats"]) == (549, 451, 3)
    recording = pulsegate.read(tmp_path / name)
    assert (recording.channels, recording.rate_hz) == (["ecg"], pytest.approx(rate_hz, rel=1e-6))
    np.testing.assert_array_equal(recording.samples[:1000, 0], expected)
    assert np.isnan(recording.samples[1000:]).all()
    assert [each.name for each in tmp_path.iterdir()] == [name]
    if name.endswith(".edf"):
        texts = [each.text for each in edfio.read_edf(tmp_path / name).annotations]
        assert texts.count("beat interval_ms=800 normal=1") == 3


def test_time_goes_on_across_a_restart_and_stops_at_the_duration(tmp_path):
    events = [LINK, run_of(500, 700), RestartEvent(), run_of(0, 400), BeatEvent(0.5, None, True)]
    assert record(tmp_path / "a.csv", events, duration_s=5)["restarts"] == 1
    expected = np.r_[WAVE[500:700], [np.nan] * 100, WAVE[:200]]
    np.testing.assert_array_equal(pulsegate.read(tmp_path / "a.csv").samples[:, 0], expected)
    assert "\n3.500000,beat,,normal=1\n" in (tmp_path / "a.csv").read_text()


def test_a_capture_cut_anywhere_gives_only_true_samples(tmp_path):
    record(tmp_path / "a.csv", [LINK, run_of(0, 200), BeatEvent(1, 800, True), run_of(200, 202)])
    data = (tmp_path / "a.csv").read_bytes()
    for cut in range(1, 150, 3):
        (tmp_path / "cut.csv").write_bytes(data[:-cut])
        samples = pulsegate.read(tmp_path / "cut.csv").samples[:, 0]
        np.testing.assert_array_equal(samples, WAVE[: max(len(samples), 195)])


def test_a_board_that_sends_only_vitals_leaves_its_intervals(tmp_path):
    beats = [BeatEvent(50 + 0.8 * n, 800 + n, True) for n in range(20)]
    record(tmp_path / "a.csv", [replace(LINK, vitals_only=True), *beats])
    source = open_source(tmp_path / "a.csv")
    assert (source.signal, whole(source.chunks).tolist()) == ("rr", list(range(800, 820)))


def test_a_change_of_rate_ends_the_file_whole(tmp_path):
    with pytest.raises(ToolError, match="has changed"):
        record(tmp_path / "a.csv", [LINK, run_of(0, 200), replace(LINK, rate_hz=250.0)])
    assert len(pulsegate.read(tmp_path / "a.csv").samples) == 200


def test_a_file_is_replaced_only_when_told_and_when_there_is_something_to_write(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("kept")
    with pytest.raises(InputError, match="--force"):
        record(path, [LINK])
    with pytest.raises(InputError, match="no file was written"):
        record(path, [LinkEvent()], force=True)
    assert path.read_text() == "kept"
    record(path, [LINK, run_of(0, 200)], force=True)
    path.write_text(path.read_text().replace("version 1", "version 3"))
    with pytest.raises(InputError, match="update pulsegate"):
        pulsegate.read(path)


@pytest.mark.parametrize("gap_s", [4, 600])
def test_a_capture_with_no_samples_keeps_its_gaps(tmp_path, gap_s):
    rows = ["# pulsegate capture, version 1", "time_s,kind,detail"]
    for start_s in (0, 16 + gap_s):
        rows += [f"{start_s},beat,normal=1"]
        rows += [f"{start_s + 0.8 * n:.3f},beat,interval_ms=800 normal=1" for n in range(1, 21)]
    (tmp_path / "night.csv").write_text("\n".join(rows) + "\n")
    result = analyze_source(open_source(tmp_path / "night.csv"))
    assert result.duration_s == pytest.approx(32 + gap_s)
    assert sum(span.end_s - span.start_s for span in result.unusable) == pytest.approx(gap_s)
    assert result.mean_rr_ms == 800
