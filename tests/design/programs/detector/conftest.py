import pytest

from pulsegate.design.programs.detector.program import pulse_detector, qrs_detector


@pytest.fixture
def ecg():
    """The parts of a QRS detector at reset, wired to each other, to run as plain Python."""
    return qrs_detector()


@pytest.fixture
def ppg():
    return pulse_detector()


@pytest.fixture
def add():
    """Append a candidate to a detector's list, and return its index."""

    def add(detector, age_ms, amplitude=3000, sharpness=900, prominence=1000, polarity=0):
        detector.candidates.stage(age_ms, amplitude, sharpness, prominence, polarity)
        detector.candidates.keep_staged()
        return detector.candidates.count

    return add


@pytest.fixture
def locked(ecg, add):
    """In lock at 75 bpm, with beats of 3000 over a floor of 2000. The last was 2 s ago."""
    ecg.controls.refractory_ms = 250
    ecg.floor.update(2000)
    ecg.levels.restart(add(ecg, 2000))
    ecg.judge.restart()
    ecg.candidates.make_last_beat(1)
    ecg.candidates.remove_oldest(1)
    ecg.intervals.restart(0)
    for _ in range(30):
        ecg.intervals.learn(800)
    ecg.lock.acquire()
    ecg.reporter.now_ms, ecg.reporter.reported_age_ms = 10_000, 2000
    return ecg
