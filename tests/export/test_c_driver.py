"""The C driver, and through it the peripherals, against the compiled RTL."""

import ctypes
import subprocess

import numpy as np
import pytest
from support.peripherals import Processor, compile_c

from pulsegate.design.dsp.frontend import ECG
from pulsegate.design.eeg.bands import SCALING
from pulsegate.design.eeg.neighbours import Metric, Model, model_blocks
from pulsegate.design.settings import Settings
from pulsegate.design.streams.payloads import Status
from pulsegate.design.streams.records import to_rows
from pulsegate.design.wire.heart import Quality, Vitals
from pulsegate.design.wire.registers_eeg import Capacity, classifier_registers, eeg_registers
from pulsegate.design.wire.registers_monitor import BEAT_FIFO_DEPTH, monitor_registers
from pulsegate.model.eeg.classifier import Classifier
from pulsegate.model.eeg.monitor import EegMonitor
from pulsegate.model.eeg.scaler import scale
from pulsegate.model.monitor import HeartMonitor
from pulsegate.sim.eeg_engine import feature_rows, sample_rows

RNG = np.random.default_rng(7)
MODEL = Model(RNG.integers(0, 256, (13, 5)), RNG.integers(0, 8, 13), 5, Metric.MANHATTAN)
QUERIES = RNG.integers(0, 256, (6, 5)).astype(np.uint8)
VITAL = {field.name: column for column, field in enumerate(Vitals.layout())}


def test_several_drivers_make_one_program_with_plain_memory_accesses(tmp_path):
    maps = {
        "ecg": monitor_registers(rate_hz=360),
        "ppg": monitor_registers(signal="ppg", rate_hz=100),
        "knn": classifier_registers(Capacity()),
        "eeg": eeg_registers(Capacity(), rate_hz=128),
    }
    (tmp_path / "main.c").write_text(
        "".join(f'#include "{name}.h"\n' for name in maps)
        + """int main(void) {
            static uint32_t words[1024] = {PPG_ID, PPG_VERSION};
            uintptr_t base = (uintptr_t)words;
            if (ecg_open(base, false) || knn_open(base, false) || eeg_open(base, false)) return 1;
            return !(ppg_open(base, false) && words[PPG_MUTE_OFFSET / 4] == 3);
        }\n"""
    )
    compile_c(tmp_path, maps, "main.c", "-o", "main")
    assert subprocess.run([tmp_path / "main"], check=False).returncode == 0
    compile_c(tmp_path, maps, "-ffreestanding", "-nostdlib", "-shared", "-fPIC", "-Wl,-z,defs")


@pytest.fixture
def knn(tmp_path):
    processor = Processor("knn", tmp_path)
    assert processor.call("open", False)
    return processor


def ask(knn, query):
    knn.feed(feature_rows(query[None]))
    knn.rest()
    return knn.snapshot()


@pytest.mark.slow
def test_a_loaded_model_gives_the_twins_verdicts_and_interrupts(knn):
    assert not knn.call("has_model")
    assert ask(knn, QUERIES[0]) == (1, [0] * 10)
    assert not knn.simulation.probe("irq")
    assert knn.events() == {"verdict", "no_class"}
    assert knn.load(MODEL)
    knn.call("enable_events", 1)
    expected = to_rows(Classifier(MODEL).process(QUERIES)).tolist()
    assert len({row[1] for row in expected}) > 1
    for count, (query, verdict) in enumerate(zip(QUERIES, expected, strict=True), 2):
        assert not knn.simulation.probe("irq")
        assert ask(knn, query) == (count, verdict)
        assert knn.simulation.probe("irq")
        assert knn.events() == {"verdict"}


def test_neither_a_bad_model_nor_a_restart_loses_the_model(knn):
    for address, block in model_blocks(MODEL):
        knn.call("load_bytes", address, block, ctypes.c_size_t(len(block)))
    flaws = {
        "count": [0, 17],
        "features": [0, 7],
        "neighbours": [0, 6],
        "metric": [Metric.CANBERRA, 33],
        "labels": [None, bytes([8] * 13)],
    }
    for name, values in flaws.items():
        assert not any(knn.load(MODEL, **{name: value}) for value in values)
    ask(knn, QUERIES[0])
    knn.feed(feature_rows(QUERIES)[:2])
    knn.call("restart")
    assert knn.snapshot() == (0, [0] * 10)
    assert ask(knn, QUERIES[1]) == (1, to_rows(Classifier(MODEL).process(QUERIES))[1].tolist())


def test_an_unread_stream_holds_the_core_until_it_is_muted_and_keeps_its_word(knn):
    assert knn.call("open", True)
    assert knn.load(MODEL)
    knn.simulation.feed(feature_rows(QUERIES))
    knn.simulation.run_for(2000)
    assert knn.snapshot()[0] == 1
    assert not knn.offer([0, 0, 0])
    assert knn.call("open", False)
    knn.rest()
    expected = to_rows(Classifier(MODEL).process(QUERIES)).tolist()
    assert knn.snapshot() == (len(QUERIES), expected[-1])
    knn.call("restart")
    knn.simulation.set_controls({"deaf": 0})
    assert knn.simulation.run_for(10)["o"].tolist() == expected[:1]
    assert knn.call("open", True)
    assert knn.simulation.run(feature_rows(QUERIES))["o"].tolist() == expected


def heartbeats(rate_hz, seconds, interval_s):
    since = (np.arange(round(seconds * rate_hz)) / rate_hz) % interval_s
    values = -2e5 * np.exp(-(((since - 0.2) / 0.015) ** 2)) + RNG.normal(0, 500, len(since))
    return np.column_stack((values, np.zeros(len(since)))).astype(np.int64)


def twin_readings(rows, rate_hz, settings):
    twin = HeartMonitor(signal="ecg", rate_hz=rate_hz, settings=settings)
    found = twin.process(rows[:, 0].astype(np.int32), rows[:, 1].astype(np.uint8))
    return found._make(map(to_rows, found))


@pytest.mark.slow
def test_a_processor_alone_gets_the_twins_beats_vitals_and_events(tmp_path):
    heart = Processor("heart", tmp_path, cycles_an_access=100)
    settings = Settings(tachycardia_bpm=70, average_beats=4, refractory_ms=300)
    assert heart.call("open", False)
    assert heart.call("set_rate_millihertz", 100_300)
    for name in ("tachycardia_bpm", "average_beats", "refractory_ms"):
        assert heart.call(f"set_{name}", getattr(settings, name))
    rows = heartbeats(100.3, 22, 0.75)
    rows[-400:, 1] = Status.SENSOR_OFF
    rows[900, 0] = 1 << 24
    expected = twin_readings(rows.clip(max=(1 << 23) - 1), 100.3, settings)
    history = np.vstack((np.zeros(len(VITAL), int), expected.vitals))
    alarms = history[:, [VITAL["alarm"], VITAL["pause"]]]
    lost = (history[:, VITAL["quality"]] > Quality.GOOD).astype(int)

    beats, seen, before = [], set(), 0
    for piece in np.array_split(rows, 100):
        heart.feed(piece)
        heart.rest()
        count, vitals = heart.snapshot()
        assert vitals == history[count].tolist()
        new_beats, span = heart.drain(), slice(before, count + 1)
        due = {
            "beat": new_beats,
            "vitals": count > before,
            "alarm": np.diff(alarms[span], axis=0).any(),
            "no_signal": (np.diff(lost[span]) > 0).any(),
        }
        events = heart.events()
        assert events == {name for name, is_due in due.items() if is_due}
        beats, seen, before = beats + new_beats, seen | events, count
    assert seen == set(due)
    assert before == len(expected.vitals)
    assert beats == expected.beats.tolist()
    assert not heart.call("take_overflow")


@pytest.mark.slow
def test_a_real_recording_gives_the_twins_beats_and_vitals(tmp_path, data):
    import wfdb

    counts = wfdb.rdrecord(f"{data}/mitdb/100", sampto=15 * 360, physical=False).d_signal[:, 0]
    rows = np.column_stack((counts, np.zeros_like(counts)))
    expected = twin_readings(rows, 360, Settings())
    heart = Processor("heart", tmp_path, cycles_an_access=100)
    assert heart.call("open", False)
    heart.feed(rows)
    heart.rest()
    assert len(expected.beats) > 15
    assert heart.drain() == expected.beats.tolist()
    assert heart.snapshot() == (len(expected.vitals), expected.vitals[-1].tolist())


@pytest.mark.slow
def test_a_full_fifo_keeps_its_oldest_beats_and_a_restart_starts_afresh(tmp_path):
    heart = Processor("heart", tmp_path, deaf=False)
    rows = heartbeats(360, 40, 0.5)
    expected = twin_readings(rows, 360, Settings())
    heart.simulation.run(rows[:2000])
    heart.simulation.feed(rows[2000:2001])
    heart.call("restart")
    assert heart.drain() == []
    got = heart.simulation.run(rows)
    np.testing.assert_equal([got["beats"], got["vitals"]], list(expected))
    assert heart.number("fifo_level") == BEAT_FIFO_DEPTH < len(expected.beats)
    assert [heart.call("take_overflow") for _ in range(2)] == [True, False]
    assert heart.drain() == expected.beats[:BEAT_FIFO_DEPTH].tolist()

    # The registers stand still while newer vitals come.
    count, vitals = heart.snapshot()
    assert len(heart.simulation.run(rows[:2000])["vitals"])
    assert heart.number("read", heart.registers["vitals_0"].offset) == vitals[0]
    assert heart.snapshot()[0] > count


@pytest.mark.slow
def test_setters_reach_their_limits_and_no_further(tmp_path):
    heart = Processor("heart", tmp_path)
    for register in (each for each in heart.registers if each.limits):
        setter, getter = f"set_{register.name}", f"get_{register.name}"
        assert heart.number(getter) == register.init
        for limit, beyond in zip(register.limits, (-1, 1), strict=True):
            assert heart.call(setter, limit)
            assert not heart.call(setter, limit + beyond)
            assert heart.number(getter) == limit
    for millihertz in (97_500, 100_300, 360_000, 999_999, 1_024_000):
        assert heart.call("set_rate_millihertz", millihertz)
        assert heart.number("get_step") == ECG.step(millihertz / 1000)
    assert not any(heart.call("set_rate_millihertz", bad) for bad in (0, 90_000, 1_100_000, -1))


@pytest.mark.slow
def test_eeg_samples_give_the_twins_bands_and_verdicts(tmp_path):
    times = np.arange(4 * 256 + 1)[:, None] / 128
    waves = 3000 * np.sin(2 * np.pi * np.where(times // 2 % 2, 20, 10) * times)
    values = (waves + RNG.normal(0, 300, (len(times), 2))).astype(np.int32)
    statuses = np.zeros(values.shape, np.uint8)
    levels = EegMonitor(rate_hz=128).process(values, statuses).bands["level"].reshape(4, -1)
    scaling = np.array([(c, 64, 160) for c in levels.mean(axis=0).astype(int)], SCALING).tobytes()
    model = Model(scale(levels, scaling), np.array([1, 6] * 2), neighbours=1, scaling=scaling)
    expected = EegMonitor(rate_hz=128, model=model).process(values, statuses)
    assert expected.verdicts["label"].tolist() == [1, 6, 1, 6]
    expected = expected._make(map(to_rows, expected))

    brain = Processor("brain", tmp_path, cycles_an_access=100)
    assert brain.call("open", False)
    assert brain.call("set_rate_millihertz", 128_000)
    assert not brain.load(model, scaling=None)
    assert brain.load(model)
    windows = np.split(sample_rows(values, statuses)[:, :3], [514, 1026, 1538])
    for count, (window, verdict) in enumerate(zip(windows, expected.verdicts, strict=True), 1):
        brain.feed(window)
        brain.rest()
        assert brain.snapshot() == (count, verdict.tolist())
    assert brain.drain() == expected.bands.tolist()
