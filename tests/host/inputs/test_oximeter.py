from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from support.oximetry import oximeter_channels

import pulsegate
from pulsegate.host.analysis.analyzing import analyze_source
from pulsegate.recordings.source import Source, in_pairs
from pulsegate.recordings.synthetic import Episode

INFRARED, RED = oximeter_channels(40, spo2_percent=92, episodes=[Episode("leads_off", 20, 25)])
STEADY = oximeter_channels(20, spo2_percent=92)


def analyzed(infrared, red, **options):
    return pulsegate.analyze(infrared, 100, "ppg", red=red, **options)


def test_red_adds_spo2_and_changes_nothing_else():
    both, alone = analyzed(INFRARED, RED).to_dict(), analyzed(INFRARED, None).to_dict()
    assert both["spo2_percent"] == 92
    assert {point["percent"] for point in both["spo2_track"] if 21 < point["time_s"] < 29} == {None}
    assert both | {"spo2_percent": None, "spo2_track": []} == alone


def test_both_engines_agree():
    assert analyzed(INFRARED, RED, engine="rtl").to_dict() == analyzed(INFRARED, RED).to_dict()


@pytest.mark.parametrize("units", [(1e-5, 1e-5), (64, 64), (1e-30, 1e30), (1, 0.001)])
def test_units_do_not_matter(units):
    assert analyzed(INFRARED * units[0], RED * units[1]).spo2_percent == 92


def test_the_curve_is_a_setting():
    lower = pulsegate.Settings(
        spo2_r050_permille=925, spo2_r100_permille=800, spo2_r150_permille=675
    )
    assert analyzed(INFRARED, RED, settings=lower).spo2_percent == 87


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda light: light - light.mean(), "export the raw counts"),
        (lambda light: (light - light.min()) / np.ptp(light), "export the raw counts"),
        (lambda light: -light, "export the raw counts"),
        (lambda light: np.rint(light / 100), "no finger"),
        (lambda light: 0 * light, "never changes"),
        (lambda light: np.nan * light, "never changes"),
    ],
)
def test_light_with_no_level_gives_a_notice(spoil, cause):
    for pair in ((spoil(STEADY[0]), STEADY[1]), (STEADY[0], spoil(STEADY[1]))):
        result = analyzed(*pair)
        assert result.spo2_percent is None
        assert cause in result.notices[0]


def test_the_figure_is_the_median_of_the_valid_readings_however_few():
    result = analyzed(*oximeter_channels(200, episodes=[Episode("leads_off", 10, 200)]))
    valid = [point.percent for point in result.spo2_track if point.percent]
    assert 0 < len(valid) < 10
    assert result.spo2_percent == np.median(valid)


def test_a_recording_is_read_once_to_set_the_adc_and_once_to_play_it():
    reads = Counter()

    def reader(name, samples):
        return lambda: reads.update([name]) or iter(np.array_split(samples, 3))

    source = Source(None, None, "ppg", 100, reader("ir", INFRARED), red=reader("red", RED))
    result = analyze_source(source, method="autocorrelation")
    assert reads == {"ir": 2, "red": 2}
    assert result.to_dict() == analyzed(INFRARED, RED, method="autocorrelation").to_dict()


@pytest.mark.parametrize("level", [0, 600, np.nan, np.random.default_rng(0).normal(40, 5, 2000)])
def test_a_dead_red_does_a_rate_method_no_harm(level):
    alone = analyzed(STEADY[0], None, method="autocorrelation").rate_track
    assert alone[-1].bpm
    assert analyzed(STEADY[0], 0 * STEADY[1] + level, method="autocorrelation").rate_track == alone


def test_pairs_line_up_however_each_channel_is_cut():
    series = np.arange(100.0)
    pairs = in_pairs(
        lambda: iter(np.array_split(series, 3)), lambda: iter(np.split(series[:90], 9))
    )
    np.testing.assert_equal(np.hstack(list(pairs)), [series, np.where(series < 90, series, np.nan)])


def events_of(cuts, **options):
    monitor = pulsegate.Monitor(100, "ppg", **options)
    pairs = zip(np.split(INFRARED, cuts), np.split(RED, cuts), strict=True)
    return [event for chunk, red in pairs for event in monitor.push(chunk, red)] + monitor.finish()


@pytest.mark.parametrize("offset", [0, 120_000])
def test_a_monitor_gives_the_same_spo2_in_time_order_for_any_chunking(offset):
    events = events_of([], offset=offset)
    assert events == events_of([0, *range(7, 4000, 13)], offset=offset)
    assert all(earlier.time_s <= later.time_s for earlier, later in pairwise(events))
    spo2 = [event for event in events if isinstance(event, pulsegate.Spo2Event)]
    track = analyzed(INFRARED, RED).spo2_track
    assert [(e.time_s, e.percent) for e in spo2] == [(p.time_s, p.percent) for p in track]
    assert (spo2[0].ratio, spo2[-1].ratio) == (None, pytest.approx(0.72, abs=0.01))


@pytest.mark.parametrize(
    ("signal", "reds", "cause"),
    [
        ("ecg", [[1]], "goes with signal='ppg'"),
        ("ppg", [[1, 2]], "as long as"),
        ("ppg", [None, [1]], "every chunk"),
        ("ppg", [[1], None], "every chunk"),
    ],
)
def test_a_monitor_refuses_red_that_does_not_fit(signal, reds, cause):
    monitor = pulsegate.Monitor(100, signal)
    for red in reds[:-1]:
        monitor.push([1], red=red)
    with pytest.raises(pulsegate.InputError, match=cause):
        monitor.push([1], red=reds[-1])
