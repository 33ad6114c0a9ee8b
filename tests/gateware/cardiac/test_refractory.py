from unittest import mock

import numpy as np
import pytest
from support.streams import exchange, simulate
from support.stress_stimulus import stress_samples

from pulsegate.design.programs.detector.intervals import REFRACTORY_RELIEF_MS
from pulsegate.design.settings import Settings
from pulsegate.design.streams.records import to_records, to_rows
from pulsegate.design.wire.heart import Beat
from pulsegate.gateware.cardiac.refractory import RefractoryGuard
from pulsegate.model.cardiac import refractory as twin
from pulsegate.model.monitor import HeartMonitor


def beats_at(times_ms):
    count = np.arange(len(times_ms))
    return np.column_stack((np.array(times_ms) % (1 << 32), count, count & 1))


def guarded(beats, refractory_ms, stalls=(0, 0)):
    core = RefractoryGuard()

    async def testbench(ctx):
        ctx.set(core.refractory_ms, refractory_ms)
        return await exchange(ctx, core, beats, stalls=stalls)

    return simulate(core, testbench)["o"]


def test_counts_from_the_last_beat_that_it_passed():
    times_ms = [0, 179, 180, 180, 179, 359, 360, 3 << 30, -100, 79, 80]
    passed = guarded(beats_at(times_ms), 250)
    assert passed[:, 0].tolist() == [0, 180, 360, 3 << 30, (1 << 32) - 100, 80]


@pytest.mark.parametrize("refractory_ms", [0, 250, 1023])
def test_matches_the_twin(refractory_ms):
    min_ms = refractory_ms - REFRACTORY_RELIEF_MS
    steps_ms = [-1025, -1024, -1, 0, 1, min_ms - 1, min_ms, 1023, 1024, 2048, 1 << 31]
    beats = beats_at(np.random.default_rng(0).choice(steps_ms, 200).cumsum())
    guard = twin.RefractoryGuard(refractory_ms=refractory_ms)
    parts = np.split(to_records(beats, Beat), [0, 1, 90])
    expected = to_rows(np.concatenate([guard.process(part) for part in parts]))
    assert 0 < len(expected) < len(beats)
    np.testing.assert_array_equal(guarded(beats, refractory_ms, (0.3, 0.5)), expected)


@pytest.mark.parametrize("refractory_ms", [200, 250, 1000])
@pytest.mark.parametrize("signal", ["ecg", "ppg"])
def test_the_detector_leaves_the_guard_nothing_to_drop(signal, refractory_ms):
    settings = Settings(refractory_ms=refractory_ms)
    monitor = HeartMonitor(signal=signal, rate_hz=250, settings=settings)
    with mock.patch.object(twin.RefractoryGuard, "process", side_effect=lambda beats: beats):
        beats = monitor.process(*stress_samples(signal, 250, 0, 900)).beats
    assert refractory_ms - REFRACTORY_RELIEF_MS <= np.diff(beats["time_ms"]).min() < refractory_ms
