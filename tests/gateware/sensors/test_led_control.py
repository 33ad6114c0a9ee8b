"""The driver at a MAX30100's pins, and the twin on what the driver gave."""

import numpy as np
import pytest
from support.max3010x_bench import beats_of, compiled

from pulsegate.design.settings import Settings
from pulsegate.design.streams.payloads import Status
from pulsegate.design.streams.sensors import Fault
from pulsegate.model.oximetry.spo2 import Spo2
from pulsegate.recordings.synthetic import Patient
from pulsegate.sim.simulation import Simulation

CLOCK_HZ = 460_800
FULL_MA = np.array([50, 27.1])
STEP_SAMPLES = 18
SPO2_PERCENT = 94
# Levels, as the counts of 16 bits that the full currents would give if nothing clipped.
NO_FINGER, THICK, USUAL, THIN, THINNEST = 500, 6000, 39_000, 150_000, 600_000
slow = pytest.mark.slow


class Finger:
    """Plays a patient's pulse at ``levels``: one for each sample, or an infrared and a red one."""

    def __init__(self, levels, swap=False):
        levels = np.reshape(levels, (len(levels), -1))
        self.record = Patient(spo2_percent=SPO2_PERCENT).record(len(levels) / 100, 100)
        pulse = np.column_stack([self.record.infrared_counts, self.record.red_counts])
        self.light = np.rint(levels * pulse / pulse.mean(axis=0)).astype(np.int64)
        self.sim = Simulation(compiled(CLOCK_HZ, "max30100", swap), {"swapped": swap})
        # The part drops two rows while it is set up.
        self.sim.feed(np.r_[self.light[:2], self.light])
        self.rows = np.empty((0, 4), np.int64)

    def run(self, seconds=None, **controls):
        self.sim.set_controls(controls)
        seconds = seconds or (self.sim.waiting() + 0.9) / 100
        self.rows = np.r_[self.rows, self.sim.run_for(round(seconds * CLOCK_HZ))["o"]]
        self.counts, self.statuses = self.rows[:, [0, 3]], self.rows[:, 1]
        assert not self.sim.probe("broke_handshake")
        return self

    def currents_ma(self, full_ma=FULL_MA):
        """What each present sample shows of the two currents."""
        shown = full_ma * self.counts / 4 / self.light[: len(self.rows)]
        return shown[self.statuses == Status.PRESENT]

    def gaps(self):
        """The start and the length of each run of absent samples."""
        edges = np.flatnonzero(np.diff(np.r_[0, self.statuses != 0, 0])).reshape(-1, 2)
        return [(start, end - start) for start, end in edges.tolist()]

    def assert_true_beats(self, max_missed, put_on_s=-9):
        """Even at fixed currents, a finger's landing or first dicrotic wave may be a beat."""
        beats_s, pulses_s = beats_of(self.counts[:, 0], self.statuses), self.record.pulses_s
        assert len(beats_s) >= len(pulses_s) - max_missed
        beats_s = beats_s[(beats_s < put_on_s) | (beats_s > put_on_s + 1)]
        assert np.abs(beats_s[:, None] - pulses_s).min(axis=1).max() < 0.06

    def assert_true_spo2(self, min_readings):
        twin = Spo2(rate_hz=100, settings=Settings())
        readings = twin.process(self.counts[:, 0], self.statuses, self.counts[:, 1])
        percents = readings["percent"][readings["valid"] == 1]
        assert len(percents) >= min_readings
        assert np.abs(percents - SPO2_PERCENT).max() <= 1
        assert readings["valid"][-1]


def drift(*legs):
    """Levels that go from each to the next in the seconds between them."""
    return np.concatenate(
        [
            np.geomspace(a, b, round(100 * s))
            for a, s, b in zip(legs[::2], legs[1::2], legs[2::2], strict=False)
        ]
    )


@pytest.mark.parametrize(
    ("levels", "currents_ma", "steps"),
    [
        ((THICK, THICK), (50, 27.1), 0),
        ((60_000, 60_000), (50, 27.1), 0),
        ((70_000, THICK), (27.1, 27.1), 1),
        ((USUAL, 70_000), (50, 14.2), 1),
        ((THIN, THIN), (14.2, 7.6), 2),
        ((300_000, USUAL), (7.6, 27.1), 3),
        ((THINNEST, 300_000), (4.4, 4.4), 4),
    ],
)
def test_each_led_settles_at_the_most_current_that_leaves_room(levels, currents_ma, steps):
    finger = Finger([levels] * 120).run()
    assert finger.gaps() == [(0, steps * STEP_SAMPLES)] * (steps > 0)
    assert np.abs(finger.currents_ma() - currents_ma).max() < 0.02


def test_too_much_light_for_the_least_current_reads_as_the_rail():
    finger = Finger([1_000_000] * 120).run()
    assert finger.gaps() == [(0, 4 * STEP_SAMPLES)]
    assert (finger.counts[4 * STEP_SAMPLES :] == 4 * 0xFFFF).all()


def test_a_finger_taken_off_is_missed_at_once_and_a_thick_one_is_then_found():
    finger = Finger(np.repeat([THINNEST, NO_FINGER, THICK], 100)).run(1.035)
    assert finger.sim.probe("fault") == Fault.NO_FINGER
    finger.run()
    assert finger.gaps() == [(0, 4 * STEP_SAMPLES), (100, 100)]
    assert (finger.statuses[100:200] == Status.SENSOR_OFF).all()
    assert np.abs(finger.currents_ma()[-100:] - FULL_MA).max() < 0.02


def test_samples_that_waited_in_the_fifo_cause_no_second_step():
    finger = Finger(np.repeat([USUAL, 70_000], [32, 88])).run(0.305)
    finger.run(0.16, hold=1).run(hold=0)
    assert finger.gaps() == [(32, STEP_SAMPLES)]
    assert np.abs(finger.currents_ma()[32:] - (27.1, 14.2)).max() < 0.02


@pytest.mark.parametrize("at_s", [0.022, 0.024, 0.0245, 0.1, 0.5])
def test_the_currents_outlast_a_loss_of_power(at_s):
    # The second level suits the full currents too, so only a kept setting gives the lower ones.
    finger = Finger(np.repeat([70_000, 50_000], [5, 95])).run(at_s)
    finger.run(0.001, brown_out=1).run(brown_out=0)
    later = finger.counts[20:][finger.statuses[20:] == Status.PRESENT]
    assert len(later) > 60
    assert np.abs(later / 4 / 50_000 * FULL_MA - (27.1, 14.2)).max() < 0.4


@slow
def test_swapped_leds_each_follow_their_own_light():
    finger = Finger([(THIN, USUAL)] * 120, swap=True).run()
    assert np.abs(finger.currents_ma(FULL_MA[::-1]) - (7.6, 50)).max() < 0.02


@slow
def test_a_thin_finger_put_on_gives_its_beats_and_spo2():
    finger = Finger(drift(NO_FINGER, 1, NO_FINGER, 0.2, THIN, 8, THIN)).run()
    finger.assert_true_beats(max_missed=4)
    finger.assert_true_spo2(min_readings=3)
    assert sum(finger.gaps()[-1]) <= 120 + 2 * STEP_SAMPLES


@slow
@pytest.mark.parametrize(("first", "second"), [(300_000, THICK), (THICK, 300_000)])
def test_a_finger_swapped_for_another_gives_its_beats_and_spo2(first, second):
    finger = Finger(np.repeat([first, NO_FINGER, second], [700, 200, 700])).run()
    finger.assert_true_beats(max_missed=7, put_on_s=9)
    finger.assert_true_spo2(min_readings=3)


@slow
@pytest.mark.parametrize(
    ("levels", "currents_ma"),
    [
        # Up across the upper limit, and back and forth over it.
        (drift(59_000, 10, 62_500, 4, 60_000, 4, 62_500), (27.1, 14.2)),
        # Dimmed at the start, then down across the lower limit, and back and forth over it.
        (drift(70_000, 0.02, 15_900, 0.1, 15_900, 10, 14_900, 4, 15_600, 4, 14_900), (50, 27.1)),
    ],
)
def test_drift_across_a_limit_makes_one_change_and_no_false_beat_or_step(levels, currents_ma):
    finger = Finger(levels).run()
    assert np.abs(finger.currents_ma()[-1] - currents_ma).max() < 0.02
    # Once for each LED at most.
    assert 1 <= len([start for start, _ in finger.gaps() if start]) <= 2
    finger.assert_true_beats(max_missed=4)
    finger.assert_true_spo2(min_readings=4)
