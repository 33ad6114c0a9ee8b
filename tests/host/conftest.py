import numpy as np
import pytest

from pulsegate.host.analysis.result import AlarmSpan, Analysis, UnusableSpan
from pulsegate.recordings.source import Source
from pulsegate.recordings.synthetic import Episode, Patient


def known_case(samples, rate_hz, beats_s, normal=None, **fields):
    """An analysis made from known beats, so that the report is tested without a detector."""
    beats_s = np.asarray(beats_s, float)
    intervals_ms = 1000 * np.diff(beats_s, prepend=np.nan)
    for span in fields.get("unusable", ()):
        intervals_ms[np.flatnonzero(beats_s >= span.end_s)[:1]] = np.nan
    average_bpm = np.full(len(beats_s), np.nan)
    if len(beats_s) > 8:
        average_bpm[7:] = 60_000 / np.convolve(intervals_ms, np.ones(8) / 8, "valid")
    figures = "mean_rr_ms mean_hr_bpm min_hr_bpm max_hr_bpm sdnn_ms rmssd_ms pnn50_percent"
    defaults = dict.fromkeys(figures.split()) | {
        "file": "patient.csv",
        "channel": "II",
        "signal": "ecg",
        "duration_s": len(samples) / rate_hz if rate_hz else beats_s[-1],
        "alarms": (),
        "unusable": (),
    }
    analysis = Analysis(
        rate_hz=rate_hz,
        beats=beats_s,
        beats_normal=np.ones(len(beats_s), bool) if normal is None else np.asarray(normal),
        intervals_ms=intervals_ms,
        average_bpm=average_bpm,
        **defaults | fields,
    )
    names = (analysis.file, analysis.channel, analysis.signal)
    return analysis, Source(*names, rate_hz, lambda: iter(np.array_split(samples, 7)), "mV")


@pytest.fixture(scope="session")
def case():
    return known_case


@pytest.fixture(scope="session")
def eventful():
    """Five minutes with ectopic beats, two alarms, leads off and a gap."""
    episodes = [
        Episode("fast", 60, 100),
        Episode("pause", 140, 144),
        Episode("leads_off", 180, 200),
    ]
    record = Patient(ectopic_fraction=0.04, episodes=episodes).record(300, 360)
    samples = record.ecg_mv.copy()
    samples[250 * 360 : 254 * 360] = np.nan
    seen = (record.beats_s < 250) | (record.beats_s >= 254)
    return known_case(
        samples,
        360,
        record.beats_s[seen],
        record.normal[seen],
        mean_hr_bpm=79.46,
        mean_rr_ms=755.1,
        min_hr_bpm=48.2,
        max_hr_bpm=133.0,
        sdnn_ms=151.27,
        alarms=(AlarmSpan("tachycardia", 64, 104), AlarmSpan("pause", 141.5, 144)),
        unusable=(UnusableSpan(180, 200, "flat"), UnusableSpan(250, 254, "missing")),
    )
