"""The recordings that a detector is fitted to, and what each of its errors costs."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from benchmarks.accuracy import bad_signals
from benchmarks.fit.detector.constraints import constraints, prepared
from benchmarks.fit.detector.ranges import ranges
from benchmarks.fit.detector.twin import CONTROLS, DETECTORS, Prepared
from benchmarks.fit.patients import patient_of
from benchmarks.fit.problem import Case, Counts, Problem
from pulsegate.design.language.checker import run_checked
from pulsegate.design.language.rom.assembler import assemble
from pulsegate.design.programs.catalogue import monitor_chain
from pulsegate.design.programs.detector import ecg_weights, ppg_weights
from pulsegate.design.programs.detector.tuning import Tuning
from pulsegate.design.signals import SignalKind
from pulsegate.errors import InputError
from pulsegate.host.scoring.beats import Skipped, open_labelled
from pulsegate.host.scoring.matching import match_ecg, match_ppg
from pulsegate.recordings.references import Reference, find_records


@dataclass(frozen=True)
class _Group:
    """``price`` is the loss for a false or missed beat."""

    signal: SignalKind
    folder: str
    price: float
    channel: str | None = None
    start_s: float = 0.0


# The poorer signals have many times the errors, and would otherwise decide the fit.
_GROUPS = {
    "mitdb": _Group(SignalKind.ECG, "mitdb", 1),
    "mitdb, second lead": _Group(SignalKind.ECG, "mitdb", 0.05, channel="1"),
    "nstdb": _Group(SignalKind.ECG, "nstdb", 0.2, start_s=300),
    "bidmc": _Group(SignalKind.PPG, "bidmc", 1),
    "welltory": _Group(SignalKind.PPG, "welltory", 1),
}
# Waiting always helps a decision, so with no price on it a fit would hold every beat back.
_HELD_BACK_MS = 1000
_HELD_BACK_PRICE = 0.01
_PENALTY = 5
# Matching a PPG's beats takes a search for the lag.
_COST_A_WORD = {SignalKind.ECG: 1, SignalKind.PPG: 4}
_SOURCES = {SignalKind.ECG: ecg_weights, SignalKind.PPG: ppg_weights}


def detector_problem(signal: SignalKind, data: Path) -> Problem:
    constant = f"{signal.upper()}_TUNING"
    groups = [name for name, group in _GROUPS.items() if group.signal == signal]
    return Problem(
        shipped=getattr(_SOURCES[signal], constant),
        constant=constant,
        source=Path(str(_SOURCES[signal].__file__)),
        ranges=ranges(signal),
        cases=[case for group in groups for case in _cases(group, data)],
        constraints=list(constraints(signal, data)),
        loss=_loss,
        figures=_figures,
        penalty=_PENALTY,
        verify=partial(verify, signal),
    )


def verify(signal: SignalKind, tuning: Tuning) -> None:
    """Assemble the monitor with these constants, and check each operation on the bad signals."""
    detector = partial(DETECTORS[signal], tuning)
    assemble(detector, *monitor_chain(signal)[1:])
    for name in bad_signals.ALTERATIONS:
        run_checked(
            [detector], CONTROLS, *prepared(bad_signals.altered_synthetic(signal, name)).input
        )


def _cases(name: str, data: Path) -> Iterator[Case]:
    group = _GROUPS[name]
    folder = data / group.folder
    paths = find_records(folder) if folder.is_dir() else []
    opened = [
        open_labelled(p, signal=group.signal, channel=group.channel, rate=None) for p in paths
    ]
    labelled = [each for each in opened if not isinstance(each, Skipped)]
    if not labelled:
        raise InputError(
            f"{folder} holds no labelled record: docs/accuracy.md says where to get it"
        )
    for record, source, reference in labelled:
        recording = Prepared(source)
        patient = patient_of(f"{group.folder}/{record}")
        scorer = _Scorer(group, recording, reference)
        cost = len(recording.input.peaks) * _COST_A_WORD[group.signal]
        yield Case(f"{name}/{record}", patient, name, cost, scorer)


class _Scorer:
    """Counts what the detector gets right and wrong on one recording."""

    def __init__(self, group: _Group, recording: Prepared, reference: Reference) -> None:
        self._group, self._recording, self._reference = group, recording, reference
        # Many trials find the very same beats, and matching can take longer than finding them.
        self._match = lru_cache(maxsize=32)(self._match_afresh)

    def __call__(self, tuning: Tuning) -> Counts:
        beats_ms, delays_ms = self._recording.beats(tuning)
        held_back = int(np.count_nonzero(delays_ms > _HELD_BACK_MS))
        return {**self._match(beats_ms.tobytes()), "held_back": held_back}

    def _match_afresh(self, beats_ms: bytes) -> Counts:
        beats_s, start_s = np.frombuffer(beats_ms, np.int64) / 1000, self._group.start_s
        if self._group.signal == SignalKind.PPG:
            score = match_ppg(beats_s, self._reference, self._recording.duration_s, start_s)
        else:
            score = match_ecg(beats_s, self._reference, start_s)
        return {"hits": score.hits, "false": score.false_count, "missed": score.missed_count}


def _loss(group: str, counts: Counts) -> float:
    errors = counts["false"] + counts["missed"] + _HELD_BACK_PRICE * counts["held_back"]
    return _GROUPS[group].price * errors


def _figures(counts: Counts) -> dict[str, float]:
    total = 2 * counts["hits"] + counts["false"] + counts["missed"]
    return {"f1_percent": round(200 * counts["hits"] / total, 3)}
