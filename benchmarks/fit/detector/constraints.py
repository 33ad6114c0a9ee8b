"""The bad signals, as constraints on the detector's weights."""

from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks.accuracy import bad_signals
from benchmarks.accuracy.bad_signals import ALTERATIONS, synthetic
from benchmarks.accuracy.known_answer import Case
from benchmarks.fit.detector.twin import Prepared
from benchmarks.fit.patients import patient_of
from benchmarks.fit.problem import Constraint
from pulsegate.design.signals import SignalKind
from pulsegate.host.analysis.result import Analysis
from pulsegate.recordings.source import Source

# Summing up and judging an analysis takes as long as the detector does for this many words.
_JUDGING_WORDS = 4000


def prepared(case: Case) -> Prepared:
    return Prepared(
        Source(None, None, SignalKind(case.signal), case.rate_hz, lambda: iter([case.samples]))
    )


def constraints(signal: SignalKind, data: Path) -> Iterator[Constraint]:
    clean, real = synthetic(signal), bad_signals.real(data, signal)
    patient = patient_of(bad_signals.REAL_RECORDS[signal])
    for name in ALTERATIONS:
        yield _faultless(name, bad_signals.altered_synthetic(signal, name))
        yield _faultless(f"{name}, real", bad_signals.altered_real(real, name), patient)
    for name, heart in bad_signals.patients(signal).items():
        yield _faultless(name, synthetic(signal, **heart))
    for name, reason in bad_signals.REASONS.items():
        yield _constraint(
            f"{name}, reason",
            ALTERATIONS[name](clean, 0),
            lambda result, reason=reason: bad_signals.reasons_given(result) != [reason],
        )
    for name in bad_signals.NOISE_BURSTS:
        for seed in bad_signals.NOISE_SEEDS:
            yield _constraint(
                f"{name}, seed {seed}",
                ALTERATIONS[name](clean, seed),
                lambda result: len(bad_signals.beats_in_noise_s(result)),
            )


def _faultless(name: str, case: Case, patient: str | None = None) -> Constraint:
    return _constraint(name, case, lambda result: sum(case.faults(result).values()), patient)


def _constraint(
    name: str, case: Case, judge: Callable[[Analysis], float], patient: str | None = None
) -> Constraint:
    recording = prepared(case)
    cost = len(recording.input.peaks) + _JUDGING_WORDS
    return Constraint(name, patient, cost, lambda tuning: float(judge(recording.analysis(tuning))))
