"""A trial of the detector says what the ordinary twin would say with those weights in its ROM."""

from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import pulsegate
from benchmarks.accuracy import bad_signals, measures
from benchmarks.fit.catalogue import PROBLEMS
from benchmarks.fit.detector.constraints import prepared
from benchmarks.fit.detector.problem import verify
from benchmarks.fit.detector.ranges import ranges
from benchmarks.fit.detector.twin import CONTROLS, DETECTORS
from benchmarks.fit.running import Job, run
from benchmarks.fit.runtime import RuntimeTwin
from benchmarks.fit.search import TRIALS_A_ROUND, check, moved
from benchmarks.fit.source import source_of
from pulsegate.design.language.checker import BrokenRuleError
from pulsegate.design.programs.detector import ecg_weights, ppg_weights
from pulsegate.host.inputs.adc import fit_adc
from pulsegate.model.sequencer import Sequencer

SHIPPED = {"ecg": ecg_weights.ECG_TUNING, "ppg": ppg_weights.PPG_TUNING}
signals = pytest.mark.parametrize("signal", SHIPPED)


def hard_cases(signal):
    cases = [bad_signals.altered_synthetic(signal, name) for name in bad_signals.ALTERATIONS]
    # Most decisions are so clear that a weight shows only in heavy noise.
    noisy = [{"noise": 0.05 * step, "ectopic_fraction": 0.2} for step in range(2, 14)]
    hearts = [*bad_signals.patients(signal).values(), *noisy]
    return cases + [bad_signals.synthetic(signal, **heart) for heart in hearts]


@pytest.mark.parametrize(("signal", "module"), [("ecg", ecg_weights), ("ppg", ppg_weights)])
def test_the_shipped_weights_are_written_as_they_stand(signal, module):
    source = source_of(f"{signal}_detector", f"{signal.upper()}_TUNING", SHIPPED[signal])
    assert source.encode() == Path(module.__file__).read_bytes()


@signals
def test_every_weight_in_use_has_a_range_that_cuts_no_move_short(signal):
    in_use = {name: value for name, value in asdict(SHIPPED[signal]).items() if value}
    assert ranges(signal).keys() == in_use.keys()
    for name, limits in ranges(signal).items():
        assert limits.lowest <= 0.7 * in_use[name] <= limits.highest
        assert limits.lowest <= 1.3 * in_use[name] <= limits.highest


def test_a_weight_that_a_constructor_reads_is_refused():
    twin = RuntimeTwin(lambda tuning: 2 * tuning.bias, SHIPPED["ecg"])
    with pytest.raises(TypeError, match="the weight bias is read while"):
        twin.start(SHIPPED["ecg"])


@pytest.mark.slow
@signals
def test_a_trial_of_the_shipped_weights_is_the_ordinary_analysis(signal):
    for case in hard_cases(signal):
        expected = pulsegate.analyze(case.samples, case.rate_hz, signal)
        assert prepared(case).analysis(SHIPPED[signal]).to_dict() == expected.to_dict()


@pytest.mark.slow
@signals
def test_run_time_weights_give_the_bits_of_constants(signal):
    tuning = moved(SimpleNamespace(shipped=SHIPPED[signal], ranges=ranges(signal)), 0.3, seed=5)
    compiled_in = partial(DETECTORS[signal], tuning)
    changed = 0
    for recording in map(prepared, hard_cases(signal)):
        expected = Sequencer(compiled_in, controls=CONTROLS).process(*recording.input)[:, 1:]
        np.testing.assert_array_equal(recording.marks(tuning), expected)
        changed += not np.array_equal(recording.marks(SHIPPED[signal]), expected)
    assert changed >= 10


@pytest.mark.slow
def test_a_trial_knows_how_late_each_beat_is():
    case = bad_signals.altered_synthetic("ecg", "spike")
    adc = fit_adc([case.samples], case.rate_hz)
    monitor = pulsegate.Monitor(case.rate_hz, **asdict(adc))
    expected_ms = [
        1000 * (end / case.rate_hz - event.time_s)
        for end in range(2, len(case.samples) + 1, 2)
        for event in monitor.push(case.samples[end - 2 : end])
        if isinstance(event, pulsegate.BeatEvent)
    ]
    _, delays_ms = prepared(case).beats(SHIPPED["ecg"])
    assert min(expected_ms) < 300 < 1000 < max(expected_ms)
    assert delays_ms[: len(expected_ms)] == pytest.approx(expected_ms, abs=30)


@pytest.mark.slow
def test_weights_that_overflow_are_refused():
    verify("ppg", SHIPPED["ppg"])
    with pytest.raises(BrokenRuleError):
        verify("ppg", replace(SHIPPED["ppg"], noise_weight=1 << 24))


@pytest.mark.slow
def test_a_short_fit_of_the_pulse_detector(data):
    problem = PROBLEMS["ppg_detector"](data)
    for group in ("bidmc", "welltory"):
        counts = [case.run(problem.shipped) for case in problem.cases if case.group == group]
        found = [sum(each[name] for each in counts) for name in ("hits", "false", "missed")]
        score = measures.score(data / group)
        assert found == [score.hits, score.false_count, score.missed_count]
    assert check(problem, problem.shipped).broken == ()

    start = check(problem, moved(problem, 0.3, seed=102))
    best = run(problem, Job("test", start.weights, (), 1, 2 * TRIALS_A_ROUND)).best
    assert len(best.broken) < len(start.broken)
    assert best.loss < start.loss
