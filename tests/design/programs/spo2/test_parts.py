"""Each part of the SpO2 program by itself, as plain Python."""

from itertools import cycle

import numpy as np
import pytest

from pulsegate.design.language.arithmetic import product
from pulsegate.design.programs.spo2.filters import INFRARED, RED, PulseFilters
from pulsegate.design.programs.spo2.fixed_point import fraction
from pulsegate.design.programs.spo2.ratio import NO_RATIO, RatioWindow
from pulsegate.design.programs.spo2.regularity import MIN_EVEN_PULSES, PulseRegularity

PULSE = np.sin(2 * np.pi * np.arange(300) / 20)


def whole(values):
    return np.rint(values).astype(int).tolist()


@pytest.mark.parametrize("value", [-700, -1, 0, 333])
def test_the_arithmetic_takes_either_sign(value):
    assert fraction(value, 1000) == (value << 15) // 1000
    assert product(-37, value) == -37 * value


def test_a_pulse_is_measured_against_its_own_channels_level():
    filters, pulses = PulseFilters(), []
    filters.unsettle()
    for counts in zip(whole(4e6 + 4e4 * PULSE), whole(1e6 + 5e3 * PULSE), strict=True):
        filters.accumulate(*counts)
        pulses.append((filters.pulse(INFRARED), filters.pulse(RED)))
        filters.end_tick()
    infrared, red = np.std(pulses[-100:], axis=0)
    assert red / infrared == pytest.approx(0.5, abs=0.01)
    assert filters.unsettled_ticks == 0
    filters.accumulate(8_000_000, 1_000_000)
    assert filters.pulse(INFRARED) == 0 < filters.unsettled_ticks


@pytest.mark.parametrize(
    ("infrared", "red", "ratio"),
    [
        (300 * PULSE, 150 * PULSE, pytest.approx(128, abs=1)),
        (300 * PULSE, 150 * np.roll(PULSE, 3), NO_RATIO),
        (300 * PULSE, -150 * PULSE, NO_RATIO),
        (3 * PULSE, 3 * PULSE, NO_RATIO),
    ],
    ids=["alike", "out of phase", "inverted", "faint"],
)
def test_the_ratio_needs_two_channels_that_show_one_pulse(infrared, red, ratio):
    window = RatioWindow()
    for tick in zip(whole(infrared[:120]), whole(red[:120]), strict=True):
        window.add(*tick)
    assert window.take_ratio(0) == ratio


@pytest.mark.parametrize(("waits", "even_pulses"), [([20] * 10, 8), ([15, 30] * 5, 0), ([70], -2)])
def test_only_an_even_pulse_builds_up_a_count(waits, even_pulses):
    regularity = PulseRegularity()
    for ticks in waits:
        for wave in [10] * ticks + [-100]:
            regularity.follow(wave)
    assert regularity.even_pulses == even_pulses


@pytest.mark.parametrize(("heights", "needed"), [([80], 13), ([80, 120], 36)])
def test_after_long_disorder_pulses_of_one_height_are_believed_sooner(heights, needed):
    regularity, counts = PulseRegularity(), []
    for ticks, height in zip([15, 30] * 30 + [20] * 40, cycle(heights)):
        for wave in [height] * ticks + [-100]:
            regularity.follow(wave)
        counts.append(regularity.even_pulses)
    assert counts.index(MIN_EVEN_PULSES) - 60 == pytest.approx(needed, abs=1)
