import numpy as np
import pytest

from pulsegate.host.analysis.result import UnusableSpan
from pulsegate.host.output import wording


def values(analysis):
    return {figure.label: figure.value for figure in wording.figures(analysis)}


def test_figures(eventful):
    shown = values(eventful[0])
    assert (shown["Mean heart rate"], shown["SDNN"], shown["RMSSD"]) == ("79.5", "151.3", "unknown")
    assert (shown["Usable signal"], shown["Alarms"]) == ("92.0", "2")


def test_figures_of_a_flat_line_say_no_signal(case):
    analysis, _ = case(np.zeros(2500), 250, [], unusable=(UnusableSpan(0, 10, "flat"),))
    assert (values(analysis)["Mean heart rate"], values(analysis)["Beats"]) == ("no signal", "0")


def test_events_are_named_and_in_order(eventful):
    assert wording.events(eventful[0]) == [
        (64, 104, "Tachycardia", True),
        (141.5, 144, "Pause", True),
        (180, 200, "No signal: flat line", False),
        (250, 254, "No signal: samples missing", False),
    ]


@pytest.mark.parametrize(
    ("time_s", "clock", "duration"),
    [
        (0.175, "0:00", "175 ms"),
        (4.26, "0:04", "4.3 s"),
        (59.99, "0:59", "1 min 0 s"),
        (1805.6, "30:05", "30 min 6 s"),
        (86_465, "24:01:05", "24 h 1 min"),
    ],
)
def test_times(time_s, clock, duration):
    assert (wording.clock(time_s), wording.duration(time_s)) == (clock, duration)
