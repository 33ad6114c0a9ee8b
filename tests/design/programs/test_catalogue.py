"""Every listed chain fits its memory, and keeps the rules that no compiler can check."""

import numpy as np
import pytest
from support.oximetry import stress_channels
from support.streams import present
from support.stress_stimulus import detector_inputs, stress_marks, stress_samples

from benchmarks.accuracy import rates
from pulsegate.design.dsp.frontend import HISTORY_SAMPLES, TICK_SAMPLES
from pulsegate.design.dsp.oximetry import spo2_inputs
from pulsegate.design.dsp.rates import POINT_HZ
from pulsegate.design.language.checker import run_checked
from pulsegate.design.language.rom.assembler import assemble
from pulsegate.design.programs.catalogue import CHAINS, detector_chain
from pulsegate.design.programs.rate.periodicity import period_scale
from pulsegate.design.readings import optional_groups, optional_names
from pulsegate.design.settings import Settings, controls_from
from pulsegate.design.streams.payloads import DetectorControls, RhythmControls
from pulsegate.design.streams.records import to_rows
from pulsegate.model.cardiac.rhythm import Rhythm
from pulsegate.model.rates.monitor import RateMonitor
from pulsegate.model.sequencer import overheard

# Samples flow on during a step, until the next word is due and the filters' registers are full.
DETECTOR_REACH = HISTORY_SAMPLES - 2 * TICK_SAMPLES
CONTROLS = [controls_from(Settings(), kind) for kind in (DetectorControls, RhythmControls)]


def check_heart(name, seed):
    signal = name[:3]
    inputs = detector_inputs(signal, stress_samples(signal, 250, seed, 400 if seed else 150))
    run_checked(CHAINS[name], CONTROLS, *inputs, reach=DETECTOR_REACH)


def check_rhythm(name, seed):
    controls = controls_from(Settings(variability_beats=[256, 4][seed % 2]), RhythmControls)
    run_checked(CHAINS[name], [controls], stress_marks(seed, 4000, (1 << 31) - 100_000))


def check_rate(name, seed):
    """Listening in spares the test from knowing what comes before the program."""
    signal = ["ppg", "ecg"][seed % 2]
    if seed in (1, 2):
        rate_hz, (values, statuses, red) = rates.RATE_HZ, rates.busy_samples().T
    else:
        rate_hz, (values, statuses) = 250, stress_samples(signal, 250, seed, 200 if seed else 60)
        red = values >> 1
    monitor = RateMonitor(signal=signal, method=name, rate_hz=rate_hz)
    with overheard() as feeds:
        monitor.process(values.astype(np.int32), statuses.astype(np.uint8), red)
    words = np.concatenate([feed.words for feed in feeds])
    taps = [np.concatenate([feed.taps[name] for feed in feeds]) for name in feeds[0].taps]
    ends = HISTORY_SAMPLES * np.arange(1, len(words) + 1)
    run_checked(CHAINS[name], [period_scale(POINT_HZ)], words, ends, taps)


def check_spo2(name, seed):
    bent = Settings(spo2_r050_permille=1200, spo2_r100_permille=0, spo2_r150_permille=1200)
    values, statuses, red = stress_channels(25, seed)
    words = np.column_stack((values, statuses, np.ones_like(red), red)).astype(np.int64)
    run_checked(CHAINS[name], [spo2_inputs(25, bent)], words if seed else words[:800])


def check_optional(name, seed):
    (group,) = optional_groups([name])
    readings = Rhythm(settings=Settings()).process(stress_marks(seed, 4000, (1 << 31) - 100_000))
    words = to_rows(getattr(readings, group.follows))
    run_checked(CHAINS[name], [controls_from(Settings(), group.controls)], words)


# A new chain needs a stimulus here: how to check it, and on how many seeds.
CHECKS = {
    "ecg_detector": (check_heart, 1),
    "ppg_detector": (check_heart, 1),
    "ecg_monitor": (check_heart, 12),
    "ppg_monitor": (check_heart, 12),
    "rhythm": (check_rhythm, 12),
    "spectrum": (check_rate, 5),
    "autocorrelation": (check_rate, 5),
    "spo2": (check_spo2, 2),
    **dict.fromkeys(optional_names(), (check_optional, 4)),
}


@pytest.mark.parametrize(
    ("name", "seed"),
    [
        pytest.param(name, seed, marks=[pytest.mark.slow] if seed else [])
        for name in CHAINS
        for seed in range(CHECKS[name][1])
    ],
)
def test_no_value_breaks_a_rule_under_stress(name, seed):
    CHECKS[name][0](name, seed)


@pytest.mark.parametrize("signal", ["ecg", "ppg"])
def test_a_detector_reads_no_sample_before_it_is_written(signal):
    for start in range(0, 130, 3):
        for level, status in [(0, 0), (8_000_000, 0), (0, 1)]:
            # A flat or absent signal, then a pulse, so that words come at every early moment.
            samples = present(np.full(400, level))
            samples.values[start + 9 : start + 19] = -1_000_000
            samples.statuses[:start] = status
            samples.statuses[start + 60] = status
            inputs = detector_inputs(signal, samples)
            run_checked(detector_chain(signal), CONTROLS, *inputs, reach=DETECTOR_REACH)


@pytest.mark.parametrize(
    ("name", "block_rams"), [("ecg_monitor", 14), ("ppg_monitor", 14), ("spo2", 2)]
)
def test_the_rom_fits_the_block_rams_that_an_icebreaker_has_for_it(name, block_rams):
    assert len(assemble(*CHAINS[name]).rom) <= 256 * block_rams
