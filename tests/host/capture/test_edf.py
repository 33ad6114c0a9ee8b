"""EDF+ captures, as a strict reader sees them."""

import re
from datetime import datetime

import edfio
import numpy as np
import pytest

import pulsegate
from pulsegate.host.analysis.events import BeatEvent
from pulsegate.host.capture.edf import write_edf
from pulsegate.host.capture.recorder import CaptureRecorder
from pulsegate.host.link.events import GapEvent, LinkEvent, SamplesEvent
from pulsegate.recordings.captures import EDF_EQUIPMENT, EDF_MISSING

RATES_HZ = [25, 29.97, 62.5, 99.9, 100, 124.928, 250.144, 255.75, 333.333, 360, 498.7, 999.5]
RATES_HZ += np.random.default_rng(0).uniform(25, 1000, 20).round(3).tolist()


class Told:
    """A session that tells these events, and is its own request to stop."""

    def __init__(self, events):
        self._events = events

    def poll(self, _):
        events, self._events = self._events, []
        return events

    def is_set(self):
        return not self._events


def capture(path, rate_hz, duration_s):
    """Records a ramp that lacks its samples 100 to 149, with a beat at a third of each second."""
    ramp = np.arange(round(duration_s * rate_hz)) % 5000
    session = Told(
        [
            LinkEvent("live", None, "board", "ecg", rate_hz),
            SamplesEvent(0, rate_hz, (tuple(ramp[:100].tolist()),)),
            GapEvent(100 / rate_hz, rate_hz, 50, "lost"),
            SamplesEvent(150 / rate_hz, rate_hz, (tuple(ramp[150:].tolist()),)),
            *(BeatEvent(second + 1 / 3, 1000, True) for second in range(duration_s)),
        ]
    )
    CaptureRecorder(path).record(session, session, print)
    return ramp


@pytest.mark.parametrize("rate_hz", RATES_HZ)
def test_pyedflib_reads_a_capture_at_any_rate(tmp_path, rate_hz):
    pyedflib = pytest.importorskip("pyedflib", reason="it has no wheels after Python 3.12")
    ramp = capture(tmp_path / "a.edf", rate_hz, 20)
    with pyedflib.EdfReader(str(tmp_path / "a.edf")) as reader:
        assert reader.filetype == pyedflib.FILETYPE_EDFPLUS
        assert reader.getSignalLabels() == ["ecg"]
        assert reader.getSampleFrequency(0) == pytest.approx(rate_hz, rel=1e-6)
        np.testing.assert_allclose(reader.readSignal(0)[150 : len(ramp)], ramp[150:], atol=1e-6)
        assert set(reader.readSignal(0, digital=True)[100:150]) == {EDF_MISSING}
        onsets_s, durations_s, texts = reader.readAnnotations()
    beats_s = onsets_s[np.char.startswith(texts, "beat")]
    np.testing.assert_allclose(beats_s, np.arange(20) + 1 / 3, atol=1e-6)
    gap = list(texts).index("no samples")
    assert [onsets_s[gap], durations_s[gap]] == pytest.approx([100 / rate_hz, 50 / rate_hz], 1e-4)


@pytest.mark.parametrize(
    ("rate_hz", "duration_s"), [(250.144, 60), (29.97, 9001), (25.3, 9002), (25.7, 9003)]
)
def test_records_start_at_exact_multiples_of_their_length(tmp_path, rate_hz, duration_s):
    capture(tmp_path / "a.csv", rate_hz, duration_s)
    write_edf(tmp_path / "a.csv", tmp_path / "a.edf", datetime(2025, 1, 1))
    data = (tmp_path / "a.edf").read_bytes()
    count, record_us = int(data[236:244]), round(float(data[244:252]) * 1e6)
    onsets = re.findall(rb"\+(\d+)\.?(\d*)\x14\x14\0", data)
    assert max(len(decimals) for _, decimals in onsets) <= 6
    onsets_us = [int(whole + decimals.ljust(6, b"0")) for whole, decimals in onsets]
    assert onsets_us == [record * record_us for record in range(count)]


def test_a_capture_with_onsets_of_many_decimals_still_opens(tmp_path):
    digital = np.arange(2500.0)
    digital[100:150] = EDF_MISSING
    signal = edfio.EdfSignal(digital, 250 / 0.999424, label="ecg", physical_range=(-32768, 32767))
    equipment = edfio.Recording(equipment_code=EDF_EQUIPMENT)
    edf = edfio.Edf([signal], recording=equipment, data_record_duration=0.999424, annotations=[])
    edf.write(tmp_path / "a.edf")
    recording = pulsegate.read(tmp_path / "a.edf")
    assert recording.rate_hz == pytest.approx(250.144)
    np.testing.assert_array_equal(recording.samples[:, 0], np.where(digital < 0, np.nan, digital))
