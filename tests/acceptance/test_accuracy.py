"""Floors on whole databases, with the default settings."""

import numpy as np
import pytest

import pulsegate
from benchmarks.accuracy import measures
from pulsegate.design.settings import Settings
from pulsegate.host.inputs.adc import fit_adc, silence
from pulsegate.model import monitor as twin
from pulsegate.sim import engine as rtl

pytestmark = [pytest.mark.slow, pytest.mark.first]

MITDB = [*range(100, 110), *range(111, 120), *range(121, 125), 200, 201, 202, 203, 205]
MITDB += [*range(207, 211), *range(212, 216), 217, *range(219, 224), 228, *range(230, 235)]
RECORDS = [f"mitdb/{n}" for n in MITDB] + [f"bidmc/bidmc{n:02}" for n in range(1, 54)]


@pytest.fixture(scope="module")
def mitdb(data):
    return measures.score(data / "mitdb")


def test_mitdb(mitdb):
    assert mitdb.reference_count == 109_494
    assert mitdb.f1_percent >= 99.85
    assert mitdb.timing_error_p95_ms <= 25


def test_mitdb_second_lead(data):
    assert measures.score(data / "mitdb", channel="1").f1_percent >= 98


@pytest.mark.parametrize("copy", measures.COPIES)
def test_copies_of_mitdb_score_the_same(data, mitdb, copy):
    score = measures.score(data / "mitdb", measures.COPIES[copy])
    assert score.f1_percent == pytest.approx(mitdb.f1_percent, abs=0.1)


@pytest.mark.parametrize(("ending", "floor"), [("e24", 99.9), ("e12", 99.0), ("e06", 93)])
def test_nstdb(data, ending, floor):
    assert measures.score(data / "nstdb", ending=ending, start_s=300).f1_percent >= floor


def test_bidmc(data):
    score = measures.score(data / "bidmc")
    assert score.f1_percent >= 99.1
    assert score.interval_error_mean_ms <= 9


def test_welltory(data):
    assert measures.score(data / "welltory").f1_percent >= 95


def test_variability(data):
    errors_percent = measures.hrv_errors_percent(data / "mitdb")
    assert np.median(errors_percent, axis=0).max() <= 5
    assert errors_percent.max() <= 25


def test_strips_of_ten_seconds(data):
    count, rated, score = measures.strips(data / "mitdb")
    assert rated >= 0.99 * count
    assert score.sensitivity_percent >= 99.5


@pytest.mark.parametrize("record", [100, 108, 203, 208, 232])
def test_delay(data, record):
    delays_ms = measures.delays_ms(data / f"mitdb/{record}.hea", 120)[5:]
    assert np.median(delays_ms) <= 300
    assert delays_ms.max() <= 2000


@pytest.mark.parametrize("record", RECORDS)
def test_gateware_gives_the_twins_bits(data, record):
    recording = pulsegate.read(data / record)
    samples, rate_hz = recording.samples[:, 0], recording.rate_hz
    signal = "ecg" if record.startswith("mitdb") else "ppg"
    counts = fit_adc([samples], rate_hz).convert(samples)
    counts = [np.concatenate(parts) for parts in zip(counts, silence(rate_hz), strict=True)]
    expected, found = (
        engine.HeartMonitor(signal=signal, rate_hz=rate_hz, settings=Settings()).process(*counts)
        for engine in (twin, rtl)
    )
    assert len(expected.beats) > 300
    np.testing.assert_array_equal(found.beats, expected.beats)
    np.testing.assert_array_equal(found.vitals, expected.vitals)
