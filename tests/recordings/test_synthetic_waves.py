import numpy as np
import pytest
from scipy.signal import find_peaks

from pulsegate.recordings.synthetic_waves import Heartbeat, draw_ecg, draw_pulses

TIMES_S = np.arange(-500, 2000) / 1000


def one_beat(rate_bpm):
    return [Heartbeat(0.0, 60 / rate_bpm, is_normal=True)]


@pytest.mark.parametrize(("rate_bpm", "qt_s"), [(20, 0.52), (60, 0.40), (120, 0.28), (299, 0.18)])
def test_qt_shortens_with_rate(rate_bpm, qt_s):
    ecg = draw_ecg(one_beat(rate_bpm), TIMES_S, t_wave=0.25)
    q_onset_s, t_end_s = TIMES_S[ecg < -0.01][0], TIMES_S[ecg > 0.02][-1]
    assert t_end_s - q_onset_s == pytest.approx(qt_s, abs=0.015)


def test_t_wave_may_be_taller_than_r():
    ecg = draw_ecg(one_beat(72), TIMES_S, t_wave=1.5)
    assert ecg[find_peaks(ecg, height=0.5)[0]] == pytest.approx([1, 1.5], abs=0.01)


def test_pulse_narrows_with_rate():
    widths = [np.sum(draw_pulses(one_beat(bpm), TIMES_S, 0.3) > 0.5) for bpm in (40, 72, 150, 299)]
    assert widths == sorted(set(widths), reverse=True)
    assert widths[-1] < 100


@pytest.mark.parametrize(("dicrotic_wave", "peak_count"), [(0, 1), (0.3, 2), (0.7, 2)])
def test_dicrotic_wave_is_a_second_lower_peak(dicrotic_wave, peak_count):
    pulse = draw_pulses(one_beat(72), TIMES_S, dicrotic_wave)
    peaks, _ = find_peaks(pulse, prominence=0.01)
    assert (len(peaks), peaks[0]) == (peak_count, pulse.argmax())
