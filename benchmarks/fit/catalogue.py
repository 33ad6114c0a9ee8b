"""Every problem that can be fitted, by its program's name."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.fit.arrest.problem import arrest_problem
from benchmarks.fit.detector.problem import detector_problem
from benchmarks.fit.problem import Problem
from pulsegate.design.signals import SignalKind

# Each takes the data folder. It may be sent to another process, so it is no lambda.
PROBLEMS: dict[str, Callable[[Path], Problem]] = {
    "arrest": arrest_problem,
    "ecg_detector": partial(detector_problem, SignalKind.ECG),
    "ppg_detector": partial(detector_problem, SignalKind.PPG),
}
