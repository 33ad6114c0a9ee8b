"""Every problem that can be fitted, by its program's name."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.fit.arrest.problem import arrest_problem
from benchmarks.fit.atrial.problem import interval_problem, wave_problem
from benchmarks.fit.classes.fitting import fit_classes
from benchmarks.fit.detector.problem import detector_problem
from benchmarks.fit.problem import Problem
from benchmarks.fit.validation import Plan
from pulsegate.design.signals import SignalKind

# Each takes the data folder. It may be sent to another process, so it is no lambda.
PROBLEMS: dict[str, Callable[[Path], Problem]] = {
    "arrest": arrest_problem,
    "ecg_detector": partial(detector_problem, SignalKind.ECG),
    "ppg_detector": partial(detector_problem, SignalKind.PPG),
    "af_intervals": interval_problem,
    "af_waves": wave_problem,
}

# Programs with too many weights for a search, which are trained by gradient. Each function takes
# the data folder, the plan, the folder for the results, and whether to keep the shipped weights.
TRAINED: dict[str, Callable[[Path, Plan, Path, bool], None]] = {"classes": fit_classes}
