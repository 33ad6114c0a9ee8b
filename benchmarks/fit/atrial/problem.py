"""The weights of the AF programs, and what each of their errors costs.

The interval weights are fitted first, since the wave weights add to their score.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.fit.atrial.cases import holter_cases, strip_cases
from benchmarks.fit.problem import Counts, Problem, Range, Weights
from pulsegate.design.language.program import Program
from pulsegate.design.language.rom.assembler import assemble
from pulsegate.design.programs.atrial import interval_weights, wave_weights
from pulsegate.design.programs.atrial.program import EcgAfProgram, IntervalAfProgram
from pulsegate.design.programs.atrial.tuning import NAT

# No measure exceeds 2**11, so no sum of these products can overflow.
_WEIGHT, _BIAS = Range(-1023, 1023, 4), Range(-4095, 4095, 64)
_START_RANGES = {
    # 30 s of AF must be able to reach it, also where the recording goes on.
    "first_threshold": Range(8, 48, 3),
    "strip_bias": Range(-3 * NAT, NAT, 48),
    "strip_threshold": Range(8, 64, 3),
}
_EPISODE_RANGES = {
    # At 3 nats at most, an episode then stays on, or off, for at least 16 s.
    "threshold": Range(48, 160, 8),
    "onset_lag_beats": Range(1, 24, 2),
    "end_lag_beats": Range(1, 24, 2),
}
# Strips have too few paced, junctional and ventricular beats to set these limits. A missing P wave
# may be any of those, or a poor lead; and AF with many ventricular beats is still AF.
_WAVE_RANGES = {
    "max_score": Range(0, NAT // 2, 32),
    "max_qrs_change": Range(48, 80, 6),
    "unlike_score": Range(-3 * NAT, 0, 64),
}
# The unit is a beat on the wrong side of the dated episodes. The logistic loss is smooth, and
# keeps a few patients from deciding the weights. With no price on the live flag, the threshold
# would rise for ever.
_BEAT_PRICES = {
    "missed": 1,
    "false": 1,
    "live_errors": 0.2,
    "episodes": 5,
    "false_episodes": 30,
    "log_loss": 1,
}
# Near an F1 of 77 %, a missed strip lowers it 1.6 times as much as a false one.
_STRIP_PRICES = {"missed": 240, "false": 150, "log_loss": 50}


def interval_problem(data: Path) -> Problem:
    shipped = interval_weights.INTERVAL_TUNING
    return Problem(
        shipped=shipped,
        constant="INTERVAL_TUNING",
        source=Path(interval_weights.__file__),
        ranges=_score_ranges(shipped) | _START_RANGES | _EPISODE_RANGES,
        cases=[*holter_cases(data), *strip_cases(data, has_ecg=False)],
        constraints=[],
        loss=_loss,
        figures=_figures,
        penalty=0,
        verify=partial(_verify, IntervalAfProgram),
    )


def wave_problem(data: Path) -> Problem:
    return Problem(
        shipped=wave_weights.WAVE_TUNING,
        constant="WAVE_TUNING",
        source=Path(wave_weights.__file__),
        ranges=_score_ranges(wave_weights.WAVE_TUNING) | _START_RANGES | _WAVE_RANGES,
        cases=list(strip_cases(data, has_ecg=True)),
        constraints=[],
        loss=_loss,
        figures=_figures,
        penalty=0,
        verify=partial(_verify, EcgAfProgram),
    )


def _score_ranges(tuning: Weights) -> dict[str, Range]:
    return {"bias": _BIAS} | {name: _WEIGHT for name in vars(tuning) if name.endswith("_weight")}


def _verify(make: Callable[[Weights], Program], tuning: Weights) -> None:
    assemble(partial(make, tuning))


def _loss(group: str, counts: Counts) -> float:
    prices = _STRIP_PRICES if group == "cinc2017" else _BEAT_PRICES
    return sum(price * counts[name] for name, price in prices.items())


def _figures(counts: Counts) -> dict[str, float | None]:
    hits = counts["af"] - counts["missed"]
    return {
        "sensitivity_percent": 100 * hits / counts["af"],
        "specificity_percent": 100 - 100 * counts["false"] / counts["other"],
        "f1_percent": 200 * hits / (hits + counts["af"] + counts["false"]),
    }
