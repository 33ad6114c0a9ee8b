import numpy as np
import pytest

from pulsegate import InputError
from pulsegate.host.virtual.channel_stimulus import channel_stimulus, recorded_sources
from pulsegate.host.virtual.running import virtual_channels_layout

pytestmark = pytest.mark.usefixtures("unbuilt_cores")


@pytest.fixture
def file(tmp_path):
    """Two leads, a pulse, and an accelerometer that lies still, in m/s²."""
    times_s = np.arange(500) / 125
    wave, still = np.sin(2 * np.pi * times_s), np.ones(500)
    columns = (times_s, wave, -wave, wave, 0 * still, -5.88 * still, 7.84 * still)
    header = "time,ECG I (mV),ECG II (mV),PLETH,acc_x,acc_y,acc_z"
    np.savetxt(
        tmp_path / "a.csv", np.column_stack(columns), "%.5f", ",", header=header, comments=""
    )
    return str(tmp_path / "a.csv")


def test_each_input_of_a_shared_adc_plays_its_own_series(file):
    layout = virtual_channels_layout([], ["ppg", "ecg", "motion", "ecg2"])
    assert layout.sensors == {"ppg": "max30102"} | dict.fromkeys(
        ("ecg", "motion", "ecg2"), "mcp3008"
    )
    sources, notices = recorded_sources(layout, file, None, None, None)
    assert "ECG II (mV) as ecg2" in notices[0]
    rows, _ = channel_stimulus(layout, sources, file, loop=False)
    assert rows.keys() == {"i", "ecg_i"}
    swings = np.vstack(list(rows["ecg_i"])).reshape(-1, 5) / 2**16 - 0.5
    assert len(swings) == pytest.approx(4 * 2000, abs=20)
    assert np.ptp(swings[:, 0]) == pytest.approx(2 / 3, abs=0.01)
    assert swings[:, 4] == pytest.approx(-swings[:, 0], abs=0.001)
    assert np.abs(swings[:, 1:4] - [0, -0.06, 0.08]).max() < 0.001


@pytest.mark.parametrize(
    ("names", "rate_hz"),
    [("ecg ppg", 250), ("ecg ecg2 motion", 200), ("ecg ecg2 ppg ppg2 motion", 125)],
)
def test_the_adc_runs_as_fast_as_lets_every_channel_send_its_samples(names, rate_hz):
    plan = virtual_channels_layout([], names.split()).plan
    assert plan.traced == names.split()
    assert plan.sensors["ecg"].rate_hz == pytest.approx(rate_hz, rel=0.01)


def test_series_can_be_named(file):
    layout = virtual_channels_layout([], ["ecg", "ppg"])
    sources, _ = recorded_sources(layout, file, ["ecg ii", "pleth"], None, None)
    assert [each.channel for each in sources.values()] == ["ECG II (mV)", "PLETH"]


@pytest.mark.parametrize(
    ("names", "wanted", "reason"),
    [
        (["ppg", "ppg2"], None, "a.csv.* nothing to play as ppg2"),
        (["ecg", "motion"], ["0", "acc_x"], "--channels must name 4"),
        (["ecg", "ppg"], ["0", "pulse"], "no channel 'pulse'; pass --channels with"),
    ],
)
def test_series_that_do_not_suit_the_board_are_refused(file, names, wanted, reason):
    with pytest.raises(InputError, match=reason):
        recorded_sources(virtual_channels_layout([], names), file, wanted, None, None)
