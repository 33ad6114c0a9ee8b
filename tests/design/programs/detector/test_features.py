"""The parts that time and measure a peak."""

import numpy as np
import pytest

from pulsegate.design.dsp.frontend import ECG, PPG
from pulsegate.design.programs.detector.features import vertex_ms


def stage(detector, shape, amplitude=4000):
    """Stage the peak of a wave, given as a function of the ms from where the picker puts it."""
    plan = detector.front_end
    detector.samples.advance(200)
    times_ms = (np.arange(200) - 199 + plan.peak_delay_samples) * plan.period_ms
    detector.wave.values[:200] = np.rint(10_000 * shape(times_ms)).astype(int).tolist()
    assert detector.features.stage_candidate(amplitude)
    return detector.candidates


def bump(centre_ms, width_ms):
    return lambda times_ms: np.exp(-(((times_ms - centre_ms) / width_ms) ** 2))


@pytest.mark.parametrize("period_ms", [4, 8])
def test_the_vertex_of_a_parabola_is_found_to_the_ms(period_ms):
    for top_ms in range(-period_ms // 2, period_ms // 2 + 1):
        points = [1000 - (at - top_ms) ** 2 for at in (-period_ms, 0, period_ms)]
        assert vertex_ms(*points, period_ms) == top_ms


@pytest.mark.parametrize("sign", [1, -1])
def test_an_r_peak_of_either_polarity_is_timed_between_samples(ecg, sign):
    candidates = stage(ecg, lambda times_ms: sign * bump(9, 20)(times_ms))
    assert candidates.age_ms[1] == ECG.delay_ms - 9


@pytest.mark.parametrize(("votes", "peak_ms"), [(8, -16), (-8, 24)])
def test_a_complex_with_r_and_s_alike_is_timed_as_the_last_ones_were(ecg, votes, peak_ms):
    ecg.features.polarity_votes = votes
    candidates = stage(ecg, lambda times_ms: bump(-16, 12)(times_ms) - bump(24, 12)(times_ms))
    assert candidates.age_ms[1] == ECG.delay_ms - peak_ms


@pytest.mark.parametrize(("sign", "polarity"), [(1, 0), (-1, 1)])
def test_a_pulse_is_timed_at_its_steepest_point(ppg, sign, polarity):
    candidates = stage(ppg, lambda times_ms: sign * np.tanh((times_ms - 3) / 60))
    assert (candidates.age_ms[1], candidates.polarity[1]) == (PPG.delay_ms - 3, polarity)


def test_a_peak_at_the_noise_floor_is_no_candidate(ecg, ppg):
    for detector in (ecg, ppg):
        detector.floor.update(4000)
        detector.samples.advance(200)
        assert not detector.features.stage_candidate(4010)
        assert detector.features.stage_candidate(4300)
