import numpy as np
import pytest
from scipy import signal
from support.oximetry import as_input, oximeter_channels, stress_channels

import pulsegate
from benchmarks.accuracy.spo2 import bidmc_cases, measure, pulseless_cases
from pulsegate.design.streams.records import to_rows
from pulsegate.model.oximetry.spo2 import Spo2
from pulsegate.recordings.synthetic import Episode
from pulsegate.sim.sensors.max3010x import raw_counts

TIMES_S = np.arange(6000) / 100
CURVES = [(0, -25, 110), (0, -17, 104), (-45.06, 30.354, 94.845), (1.5958, -34.6597, 112.6899)]


def readings(infrared, red, rate_hz=100, **settings):
    """Columns of time, validity, per cent and ratio, once the first window has filled."""
    twin = Spo2(rate_hz=rate_hz, settings=pulsegate.Settings(**settings))
    return to_rows(twin.process(*as_input(infrared, red)))[4:].T


def floating_point(infrared, red, rate_hz, time_ms):
    band = signal.butter(3, (0.7, 5), "bandpass", fs=rate_hz, output="sos")
    both = np.array([infrared, red], float)
    pulses = signal.sosfiltfilt(band, both)
    spans = [slice(int((end - 4) * rate_hz), int(end * rate_hz)) for end in time_ms / 1000]
    shares = np.array([pulses[:, span].std(1) / both[:, span].mean(1) for span in spans])
    return np.minimum(110 - 25 * shares[:, 1] / shares[:, 0], 100)


@pytest.mark.parametrize("percent", range(70, 101, 5))
@pytest.mark.parametrize(("rate_hz", "bpm"), [(25, 72), (29.97, 45), (100, 200), (1000, 100)])
def test_within_a_point_of_floating_point(percent, rate_hz, bpm):
    infrared, red = oximeter_channels(25, rate_hz, spo2_percent=percent, rate_bpm=bpm)
    time_ms, valid, got, _ = readings(infrared, red, rate_hz)[:, 5:]
    assert valid.all()
    np.testing.assert_array_equal(time_ms, 1024 * np.arange(10, 25))
    np.testing.assert_allclose(got, floating_point(infrared, red, rate_hz, time_ms), atol=1)


@pytest.mark.parametrize("record", ["bidmc01", "bidmc08", "bidmc30"])
@pytest.mark.parametrize("ratio", [0.4, 1.0, 1.6])
def test_real_pulses_with_drift(data, record, ratio):
    recording = pulsegate.read(data / "bidmc" / record)
    infrared = raw_counts(recording.samples[:15_000, recording.channels.index("PLETH")])[:, 0]
    red = 90_000 * (1 + ratio * (infrared / infrared.mean() - 1))
    turns = 2 * np.pi * np.arange(len(red)) / 125
    infrared = infrared * (1 + 0.03 * np.sin(0.011 * turns) + 0.003 * np.sin(0.25 * turns))
    red = red * (1 + 0.03 * np.cos(0.017 * turns) + 0.003 * np.sin(0.25 * turns))
    time_ms, valid, got, _ = readings(infrared, red, 125)
    assert valid.mean() > (0.95 if ratio < 0.8 else 0.8)
    errors = (got - floating_point(infrared, red, 125, time_ms))[valid == 1]
    assert abs(errors).max() <= 1


@pytest.mark.slow
def test_within_a_point_on_all_of_bidmc_even_where_the_pulse_fades(data):
    valid, from_floating_point, _ = measure(bidmc_cases(data / "bidmc", (70, 100)))
    assert valid > 0.9
    assert from_floating_point.max() <= 1


@pytest.mark.parametrize("perfusion", [0.001, 0.01, 0.08])
@pytest.mark.parametrize("sign", [1, -1])
def test_size_level_and_polarity_do_not_matter(perfusion, sign):
    infrared, _ = oximeter_channels()
    pulse = sign * perfusion / 0.01 * (infrared / infrared.mean() - 1)
    _, valid, got, _ = readings(220_000 * (1 + pulse), 30_000 * (1 + 0.6 * pulse))
    assert valid.all()
    np.testing.assert_allclose(got, 95, atol=1)


@pytest.mark.parametrize("curve", CURVES)
def test_three_points_give_each_published_curve(curve):
    names = ("spo2_r050_permille", "spo2_r100_permille", "spo2_r150_permille")
    points = np.rint(10 * np.polyval(curve, [0.5, 1, 1.5])).astype(int).tolist()
    pulse = 0.005 * np.sin(8 * TIMES_S[:1200])
    for ratio in np.arange(0.3, 2.05, 0.1):
        both = (120_000 * (1 + pulse), 90_000 * (1 + ratio * pulse))
        _, valid, got, ratio_256ths = readings(*both, **dict(zip(names, points, strict=True)))[
            :, -1
        ]
        assert valid
        assert ratio_256ths / 256 == pytest.approx(ratio, abs=0.01)
        assert got == pytest.approx(np.polyval(curve, ratio_256ths / 256).clip(0, 100), abs=0.75)


@pytest.mark.parametrize(("pearson", "is_valid"), [(0.84, 1), (0.76, 0), (0, 0), (-1, 0)])
def test_red_and_infrared_must_correlate(pearson, is_valid):
    turns = 2 * np.pi * TIMES_S / 0.8192
    red = 90_000 * (1 + 0.003 * np.cos(turns + np.arccos(pearson)))
    assert set(readings(120_000 * (1 + 0.005 * np.cos(turns)), red)[1]) == {is_valid}


@pytest.mark.parametrize(
    "spoil",
    [
        lambda infrared, red: (infrared / 20, red / 20),
        lambda infrared, red: (infrared, 0 * red),
        lambda infrared, red: (-infrared, red),
        lambda infrared, red: (infrared + (1 << 18), red),
        lambda infrared, red: (infrared, np.minimum(red + 162_300, (1 << 18) - 1)),
        lambda infrared, red: (0 * infrared + 120_000, 0 * red + 90_000),
        lambda infrared, red: (120_000 + (infrared - 120_000) / 100, 100_000 + (red - 1e5) / 100),
    ],
    ids=["dark", "no red", "negative", "too wide", "clipped", "flat", "faint"],
)
def test_no_finger_or_pulse_gives_no_number(spoil):
    assert not readings(*spoil(*oximeter_channels()))[1:].any()


@pytest.mark.parametrize("ratio", [0.5, 1.0])
@pytest.mark.parametrize("drift_hz", [0.05, 0.25, 0.4])
def test_drift_is_no_pulse(ratio, drift_hz):
    drift = 0.02 * np.sin(2 * np.pi * drift_hz * TIMES_S)
    assert not readings(120_000 * (1 + drift), 90_000 * (1 + ratio * drift))[1].any()


@pytest.mark.parametrize("band_hz", [(0.05, 0.3), (0.3, 1), (0.5, 3), (1, 8)])
def test_an_hour_of_random_motion_never_passes_for_a_pulse(band_hz):
    assert measure(pulseless_cases(*band_hz))[0] == 0


@pytest.mark.parametrize(("kind", "noticed_s"), [("leads_off", 0.2), ("pause", 2.5)])
def test_the_reading_stops_and_returns(kind, noticed_s):
    time_ms, valid, got, _ = readings(*oximeter_channels(40, episodes=[Episode(kind, 15, 25)]))
    assert valid[(time_ms < 15_000) | (time_ms > 31_000)].all()
    assert not valid[(time_ms > 1000 * (15 + noticed_s)) & (time_ms < 25_000)].any()
    assert set(got[valid == 1]) == {97}


def test_a_lost_sample_now_and_then_is_bridged():
    values, statuses, red = as_input(*oximeter_channels())
    values[50::100], statuses[50::100] = 20_000, 1
    rows = Spo2(rate_hz=100, settings=pulsegate.Settings()).process(values, statuses, red)
    assert set(rows["percent"][4:]) == {97}


def test_any_chunking_gives_the_same_rows():
    whole = stress_channels(100)
    cuts = np.sort(np.r_[0, 1, np.random.default_rng(0).integers(0, len(whole[0]), 40)])
    twin, other = (Spo2(rate_hz=100, settings=pulsegate.Settings()) for _ in "ab")
    pieces = zip(*(np.split(each, cuts) for each in whole), strict=True)
    got = np.concatenate([twin.process(*piece) for piece in pieces])
    np.testing.assert_array_equal(got, other.process(*whole))
