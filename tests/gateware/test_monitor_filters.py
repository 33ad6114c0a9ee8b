# amaranth: UnusedElaboratable=no
import numpy as np
import pytest
from support.streams import as_rows, in_chunks, present
from support.stress_stimulus import FULL_SCALE, stress_samples

from pulsegate import InputError, gateware
from pulsegate.design.dsp.frontend import ECG
from pulsegate.design.dsp.prefilters import FILTERS, flush_s
from pulsegate.design.settings import Settings
from pulsegate.design.streams.payloads import Status
from pulsegate.design.streams.records import named_rows
from pulsegate.design.wire.heart import Quality
from pulsegate.model.dsp.changes import joined
from pulsegate.model.monitor import HeartMonitor
from pulsegate.recordings.synthetic import Patient
from pulsegate.sim.build import compile_core
from pulsegate.sim.simulation import Simulation

pytestmark = pytest.mark.parametrize("filter", FILTERS)
ECG_MV = Patient().record(30, 360).ecg_mv


def twin(filter, rate_hz=360):
    return HeartMonitor(signal="ecg", rate_hz=rate_hz, settings=Settings(), filter=filter)


def readings(samples, filter):
    tail = present(np.zeros(round(360 * (0.5 + flush_s(filter)))))
    tail.statuses[:] = Status.MISSING
    return twin(filter).process(*joined(samples, tail))


@pytest.mark.parametrize(
    ("counts_per_mv", "offset"), [(30, 0), (30, 8_000_000), (1000, -8_000_000), (50_000, 0)]
)
def test_beats_keep_their_times_at_any_gain_and_offset(filter, counts_per_mv, offset):
    samples = present(counts_per_mv * ECG_MV + offset)
    shifts_ms = (
        readings(samples, filter).beats["time_ms"] - readings(samples, None).beats["time_ms"]
    )
    assert len(shifts_ms) > 30
    assert abs(shifts_ms.mean()) < 0.7
    assert abs(shifts_ms).max() <= 2


@pytest.mark.parametrize(
    ("value", "status", "quality"),
    [
        (0, Status.PRESENT, Quality.FLAT),
        (FULL_SCALE - 1, Status.PRESENT, Quality.SATURATED),
        (999, Status.MISSING, Quality.MISSING),
        (999, Status.SENSOR_OFF, Quality.SENSOR_OFF),
    ],
)
def test_no_signal_keeps_its_reason_and_its_time(filter, value, status, quality):
    samples = present(1000 * ECG_MV)
    samples.values[3600:7200], samples.statuses[3600:7200] = value, status

    def start_ms(vitals):
        return vitals["time_ms"][vitals["quality"] == quality][0]

    beats, vitals = readings(samples, filter)
    assert not np.any((beats["time_ms"] > 10_000) & (beats["time_ms"] < 20_000))
    assert start_ms(vitals) == start_ms(readings(samples, None).vitals)


def test_the_flush_brings_the_last_beat_out_wherever_the_recording_ends(filter):
    for count in range(3600, 3900, 20):
        samples = present(1000 * ECG_MV[:count])
        assert len(readings(samples, filter).beats) == len(readings(samples, None).beats) > 8


def test_is_the_same_in_chunks(filter):
    samples, monitor = stress_samples("ecg", 360, 2, 60), twin(filter)
    pieces = zip(*(monitor.process(*chunk) for chunk in in_chunks(samples)), strict=True)
    expected = twin(filter).process(*samples)
    np.testing.assert_equal([np.concatenate(each) for each in pieces], list(expected))


@pytest.mark.slow
def test_matches_the_twin_on_a_stress_stimulus_and_after_a_reset(filter):
    core = compile_core(gateware.HeartMonitor(rate_hz=ECG.rate_hz, filter=filter))
    for seed, (rate_hz, stall) in enumerate([(360, 0.0), (100.3, 0.6)]):
        simulation = Simulation(core, {"step": ECG.step(rate_hz)}, stall)
        simulation.run(as_rows(stress_samples("ecg", rate_hz, 9, 5)))
        simulation.reset()
        samples = stress_samples("ecg", rate_hz, seed, 120)
        got = simulation.run(as_rows(samples))
        assert len(got["beats"]) > 10
        np.testing.assert_equal(got, named_rows(twin(filter, rate_hz).process(*samples)))


@pytest.mark.parametrize("kind", [gateware.HeartMonitor, HeartMonitor])
def test_refuses_ppg_and_unknown_names(filter, kind):
    with pytest.raises(InputError, match="for ECG, not PPG"):
        kind(signal="ppg", rate_hz=100, settings=Settings(), filter=filter)
    with pytest.raises(InputError, match="'fft' or 'float'"):
        kind(signal="ecg", rate_hz=360, settings=Settings(), filter=filter.upper())
