"""A logistic regression of fibrillation on the waveform's features, window by window."""

from collections.abc import Collection, Sequence
from dataclasses import astuple, dataclass, fields
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.fit.arrest.features import features_of
from benchmarks.fit.arrest.records import Recording, seen_recordings
from benchmarks.fit.problem import Case, Counts, Problem, Range
from benchmarks.rhythms.arrest_run import Wave, tape_of
from pulsegate.design.language.network import Network
from pulsegate.design.language.rom.assembler import assemble
from pulsegate.design.programs.arrest import weights as shipped
from pulsegate.design.programs.arrest.fibrillation import (
    LOG_ODDS_UNIT,
    WEIGHT_UNIT,
    FibrillationWeights,
)
from pulsegate.design.programs.arrest.program import ArrestProgram
from pulsegate.design.programs.arrest.waveform import BLOCK_MS, WINDOW_BLOCKS
from pulsegate.model.sequencer import Rows
from pulsegate.recordings.labels import RhythmLabel
from pulsegate.recordings.spans import contains, union

# What a window without fibrillation counts for. Hard and scarce ones count for more.
_PRICES = {
    "vfdb": 0.4,
    "mitdb": 0.2,
    "svdb": 0.2,
    "mitdb in noise": 0.5,
    "noise": 1,
    "cinc2015": 0.5,
    "cinc2017": 1,
    "fast": 1,
}
# Much that vfdb calls tachycardia looks just like what it calls flutter.
_TACHYCARDIA_PRICE = 0.05
# A patient with this many windows of fibrillation has a price of 1 for each. It goes with the
# inverse square root, so that three long episodes do not decide the fit.
_USUAL_WINDOWS = 1000
_RIDGE = 1.0
_WINDOW_S = WINDOW_BLOCKS * BLOCK_MS / 1000


@dataclass(frozen=True)
class Windows:
    """The features of one recording, the truth about each window, and what each counts for."""

    patient: str
    features: Rows
    is_fibrillation: NDArray[np.bool_]
    prices: Wave

    @classmethod
    def of(cls, recording: Recording) -> "Windows":
        tape = tape_of(recording.samples, recording.rate_hz)
        ends_ms, features = features_of(tape)
        middles_s = ends_ms / 1000 - _WINDOW_S / 2
        prices = np.full(len(features), float(_PRICES[recording.group]))
        is_fibrillation = np.zeros(len(features), bool)
        is_kept = (middles_s > _WINDOW_S) & (middles_s < tape.duration_s - _WINDOW_S / 2)
        if recording.reference:
            spans_of = recording.reference.spans_of
            unknown_s = union(spans_of(RhythmLabel.NOISE), spans_of(RhythmLabel.UNLABELLED))
            is_kept &= ~contains(unknown_s, middles_s)
            is_fibrillation = contains(spans_of(RhythmLabel.VENTRICULAR_FIBRILLATION), middles_s)
            count = max(np.sum(is_fibrillation & is_kept), _USUAL_WINDOWS // 9)
            prices[is_fibrillation] = np.sqrt(_USUAL_WINDOWS / count)
            is_tachycardia = contains(spans_of(RhythmLabel.VENTRICULAR_TACHYCARDIA), middles_s)
            prices[is_tachycardia] = _TACHYCARDIA_PRICE
        return cls(recording.patient, features[is_kept], is_fibrillation[is_kept], prices[is_kept])

    def __call__(self, weights: FibrillationWeights) -> Counts:
        log_odds = self.features @ astuple(weights) / LOG_ODDS_UNIT
        truth = self.is_fibrillation
        return {
            "log_loss": float(self.prices @ np.logaddexp(0, np.where(truth, -log_odds, log_odds))),
            "fibrillation": int(np.sum(truth)),
            "hits": int(np.sum(truth & (log_odds > 0))),
            "other": int(np.sum(~truth)),
            "false": int(np.sum(~truth & (log_odds > 0))),
        }


def regress(recordings: Sequence[Windows], left_out: Collection[str]) -> FibrillationWeights:
    """The weights of least log loss on the patients who are not ``left_out``, rounded."""
    from sklearn.linear_model import LogisticRegression  # Slow to import.

    seen = [each for each in recordings if each.patient not in left_out]
    features = np.concatenate([each.features for each in seen])
    model = LogisticRegression(C=1 / _RIDGE, solver="newton-cholesky").fit(
        features[:, 1:] / features[:, :1],
        np.concatenate([each.is_fibrillation for each in seen]),
        np.concatenate([each.prices for each in seen]),
    )
    return FibrillationWeights(
        *(round(WEIGHT_UNIT * weight) for weight in (*model.intercept_, *model.coef_[0]))
    )


def arrest_problem(data: Path) -> Problem:
    cases, recordings = [], []
    for recording in seen_recordings(data):
        recordings.append(windows := Windows.of(recording))
        cost = len(windows.prices)
        cases.append(Case(recording.name, recording.patient, recording.group, cost, windows))
    return Problem(
        shipped=shipped.FIBRILLATION_WEIGHTS,
        constant="FIBRILLATION_WEIGHTS",
        source=Path(str(shipped.__file__)),
        ranges={field.name: Range(-1023, 1023, 2) for field in fields(FibrillationWeights)},
        cases=cases,
        constraints=[],
        loss=lambda group, counts: counts["log_loss"],
        figures=_figures,
        penalty=1,
        verify=_verify,
        solve=partial(regress, recordings),
    )


def _verify(weights: FibrillationWeights) -> None:
    assemble(Network({"arrest": partial(ArrestProgram, weights)}, has_multiplier=True))


def _figures(counts: Counts) -> dict[str, float | None]:
    figures: dict[str, float | None] = {
        "specificity_percent": round(100 - 100 * counts["false"] / counts["other"], 3)
    }
    if counts["fibrillation"]:
        figures["sensitivity_percent"] = round(100 * counts["hits"] / counts["fibrillation"], 3)
    return figures
