import json
import subprocess
import sys

import numpy as np
import pytest

from benchmarks.accuracy import eeg
from pulsegate.gateware.eeg.band_power import BandPower
from pulsegate.sim.build import compile_core
from pulsegate.sim.simulation import Simulation

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def trials(data):
    if not (data / "sam40").is_dir():
        pytest.skip("the data folder has no sam40 (see docs/eeg-accuracy.md)")
    found = eeg.sam40(data)
    assert len(found) == 96
    return found


def test_band_powers_agree_with_welch(trials):
    assert eeg.welch_errors_db(trials, segment_s=1).max() <= 0.1
    assert eeg.welch_errors_db(trials, segment_s=2)[-1] <= 1


@pytest.mark.parametrize(("tasks", "min_percent"), [(eeg.TWO_TASKS, 74), (eeg.FOUR_TASKS, 41)])
def test_tasks_are_told_apart_in_a_trial_left_out(trials, tasks, min_percent):
    assert np.mean(list(eeg.accuracy_percent(trials, tasks).values())) >= min_percent


def test_the_gateware_gives_the_levels_that_were_scored(trials):
    simulation = Simulation(compile_core(BandPower(rate_hz=eeg.SAM40_HZ)))
    got = simulation.run(eeg.as_words(trials[0].counts))["o"]
    np.testing.assert_array_equal(got[:, 2], trials[0].levels.ravel())


@pytest.mark.parametrize(("tasks", "min_percent"), [(eeg.TWO_TASKS, 74), (eeg.FOUR_TASKS, 41)])
def test_the_command_does_as_well(data, trials, tasks, min_percent, tmp_path):
    lines = ["file,subject,task,trial"]
    for subject, task, trial, *_ in trials:
        if task in tasks:
            path = data / f"sam40/s{subject:0>2}_{task}_{trial}.edf"
            lines.append(f'"{path}",{subject},{task},{trial}')
    (tmp_path / "labels.csv").write_text("\n".join(lines), "utf-8")
    options = ["--label", "task", "--group", "trial", "--per", "subject", "--json"]
    command = [sys.executable, "-m", "pulsegate", "eeg", "train", "labels.csv", *options]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout
    percent = json.loads(printed)["evaluation"]["accuracy_percent"]
    assert percent >= min_percent
