"""The classifier and the patterns, behind the detector, on drawn signals."""

import numpy as np
import pytest
from support.scripted_ecg import RATE_HZ, beat_times_s, drawn, early, judged, sinus, tape_of

from benchmarks.fit.classes.features import classify, describe
from benchmarks.rhythms.classes_twin import NETWORK, judge
from pulsegate.design.programs.classes.weights import CLASS_WEIGHTS
from pulsegate.design.programs.patterns.tachycardia import DEFAULT_CONTROLS
from pulsegate.design.streams.rhythms import RhythmKind
from pulsegate.model.sequencer import Sequencer

pytestmark = pytest.mark.slow

VT = RhythmKind.VENTRICULAR_TACHYCARDIA
MIXED = sinus(12) + early("V") + sinus(5) + early("S") + sinus(5)
SCRIPTS = {
    "single early beats": MIXED,
    "a strip of 6 s": sinus(3) + early("V") + sinus(2),
    "bigeminy from the first beat": early("V") * 20,
    "twice as many ventricular beats": [("V", 0.55), ("V", 0.65), ("N", 1.2)] * 15,
    "bundle-branch block": sinus(12, "B") + early("V", normal="B") + sinus(5, "B"),
    "a supraventricular run": sinus(20) + [("S", 0.4)] * 30 + [("N", 1.1), *sinus(5)],
}


def expected(script):
    return [letter if letter in "SV" else "N" for letter, _ in script]


def announced_s(tape, output):
    """The words sent on an output, and the time of the signal at which each was sent."""
    twin, found = Sequencer(NETWORK, controls=[DEFAULT_CONTROLS]), []
    wave, start = tape.taps["history"], 0
    for word, end in zip(tape.words, tape.ends, strict=True):
        sent = twin.process(word[None], np.array([end - start]), [wave[start:end]])
        found += [(row[1:], end / RATE_HZ) for row in sent if twin.outputs[row[0]] == output]
        start = end
    return found


@pytest.mark.parametrize("gain", [1, -0.01])
@pytest.mark.parametrize("name", SCRIPTS)
def test_each_beat_gets_its_class(name, gain):
    assert judged(gain * drawn(SCRIPTS[name])).classes == expected(SCRIPTS[name])


def test_a_gap_loses_no_beat_and_starts_the_intervals_afresh():
    samples = drawn(sinus(30))
    samples[round(4.4 * RATE_HZ) : round(11.6 * RATE_HZ)] = np.nan
    tape = tape_of(samples)
    marks = tape.words[tape.words[:, 0] == 1]
    beats = judge(tape).beats
    assert beats[:, 0].tolist() == marks[marks[:, 3] == 1, 1].tolist()
    assert np.flatnonzero(beats[:, 1] == 0).tolist() == [0, 5]


def test_a_beat_before_a_long_pause_does_not_wait_for_the_next():
    script = [*sinus(15), ("N", 8)]
    delays_s = [
        now_s - word[0] / 1000 for word, now_s in announced_s(tape_of(drawn(script)), "beats")
    ]
    assert len(delays_s) == len(script)
    assert 2 < max(delays_s[8:]) < 2.6


@pytest.mark.parametrize("gap_s", [0, 8])
def test_another_lead_is_learnt(gap_s):
    later = sinus(10 if gap_s else 70, "L") + early("V", normal="L") + sinus(3, "L")
    gap = np.full(gap_s * RATE_HZ, np.nan)
    result = judged(np.concatenate([drawn(sinus(100)), gap, drawn(later) / 3]))
    assert result.classes[-15:] == expected(later)[-15:]
    assert len(result.changes) == 0


@pytest.mark.parametrize("normal_beats", [4, 40])
def test_a_sustained_tachycardia_is_announced_soon_and_never_learnt(normal_beats):
    script = sinus(normal_beats) + [("V", 0.4)] * 400 + sinus(10)
    tape = tape_of(drawn(script))
    run_s = beat_times_s(script)[[normal_beats, -11]]
    np.testing.assert_allclose(judge(tape).episodes_s(VT), [run_s], atol=0.9)
    assert announced_s(tape, "changes")[0][1] < run_s[0] + 4
    assert judge(tape).classes[-9:] == ["N"] * 9


def test_a_tachycardia_with_no_sharp_peaks_is_found_in_the_wave():
    smooth = 0.5 * np.sin(2 * np.pi * 2.5 * np.arange(4 * RATE_HZ) / RATE_HZ)
    result = judged(np.concatenate([drawn(sinus(20)), smooth, drawn(sinus(10))]))
    assert result.classes.count("V") < 5
    np.testing.assert_allclose(result.episodes_s(VT), [(16.6, 20.6)], atol=0.6)


def test_time_may_wrap_round():
    tape = tape_of(drawn(MIXED + [("V", 0.4)] * 8 + sinus(4)))
    shift_ms = (1 << 32) - 4 * 4096
    words = tape.words.copy()
    words[words[:, 0] == 1, 1] = (words[words[:, 0] == 1, 1] + shift_ms) % (1 << 32)
    clocks = ("classes__clock__now_ms", "classes__mark_ms", "patterns__mark_ms")
    state = dict.fromkeys(clocks, shift_ms - (1 << 32))
    shifted = tape._replace(words=words).play(
        Sequencer(NETWORK, controls=[DEFAULT_CONTROLS], state=state)
    )
    shifted[:, 1] = (shifted[:, 1] - shift_ms) % (1 << 32)
    plain = tape.play(Sequencer(NETWORK, controls=[DEFAULT_CONTROLS]))
    np.testing.assert_array_equal(shifted[:, :4], plain[:, :4])


def test_the_fit_gives_the_classes_of_the_program():
    samples = drawn((MIXED + [("V", 0.4)] * 8) * 10)
    noise = np.convolve(np.random.default_rng(1).normal(size=len(samples)), np.hanning(12), "same")
    tape = tape_of(samples + noise * np.linspace(0, 0.15, len(samples)))
    classes = judge(tape).classes
    assert set(classes) == set("NSVQ")
    assert classify(describe(tape), CLASS_WEIGHTS) == classes
