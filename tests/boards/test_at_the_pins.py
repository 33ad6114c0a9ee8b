"""Whole tops, with a recording at the sensor's pins and the results read from the other pins."""

import numpy as np
import pytest
import wfdb
from support.board_testbench import BoardTestbench

import pulsegate
from pulsegate.boards.stimulus import sensor_rows
from pulsegate.design.settings import Settings
from pulsegate.design.streams.payloads import Status
from pulsegate.design.streams.records import payloads_in
from pulsegate.design.streams.sensors import Fault
from pulsegate.design.wire.heart import Alarm, Beat, Quality, Vitals
from pulsegate.design.wire.settings import BoardSettings
from pulsegate.design.wire.telemetry import KIND_OF, BoardStatus, Restart, Sample
from pulsegate.design.wire.windowed import Spo2Reading
from pulsegate.model.monitor import HeartMonitor
from pulsegate.recordings.synthetic import Patient
from pulsegate.sim.sensors.serial import byte_rows

slow = pytest.mark.slow


def patient(seconds, signal="ppg", **traits):
    record = Patient(**traits).record(seconds, 250)
    return record.ecg_mv if signal == "ecg" else -record.infrared_counts, 250


def oximeter():
    return BoardTestbench("icebreaker", sensor="max30102")


def assert_shows_rate(testbench, bpm, within=3):
    vitals = testbench.last(Vitals)
    assert (vitals.quality, vitals.average_valid) == (Quality.GOOD, 1)
    assert vitals.average_bpm == pytest.approx(bpm, abs=within)
    assert int(testbench.text.split()[-1]) in [
        each.instant_bpm for each in testbench.all(Vitals)[-2:]
    ]
    assert (testbench.decoder.rejected, testbench.decoder.lost) == (0, 0)


def assert_twin_agrees(testbench):
    """The beats that came are those that the twin finds in the samples that came."""
    plan, samples = testbench.layout.plan, testbench.all(Sample)
    twin = HeartMonitor(signal=plan.signal, rate_hz=plan.sensor.rate_hz, settings=Settings())
    values = np.array([sample.value for sample in samples], np.int32)
    statuses = np.array([sample.status for sample in samples], np.uint8)
    expected = payloads_in(twin.process(values, statuses).beats, Beat)
    beats = testbench.all(Beat)
    assert len(beats) >= max(len(expected) - 1, 3)
    assert beats == expected[: len(beats)]


@pytest.mark.slow
def test_a_finger_on_an_oximeter_gives_the_pulse_and_its_loss_an_error():
    testbench = oximeter()
    testbench.play(*patient(14, rate_bpm=84))
    testbench.wait(10)
    assert testbench.texts[0] == "Proc"
    assert_shows_rate(testbench, 84)
    assert testbench.lit_leds(1) == {"beat", "normal"}
    assert_twin_agrees(testbench)
    assert testbench.last(Spo2Reading).percent == pytest.approx(110 - 25 * 0.5, abs=1)
    testbench.wait(1.1, unplugged=1)
    assert (testbench.text, testbench.last(BoardStatus).fault) == ("Err", Fault.SILENT)
    # A board with one channel sends nothing that the first release did not.
    assert {KIND_OF[type(each)].number for each in testbench.frames} == {1, 2, 3, 4, 6, 8, 9}
    assert (testbench.last(BoardStatus).signals, testbench.decoder.unknown) == (2, 0)


def real_record(data, signal):
    """Its first 20 s, its rate, and the times of its labelled beats."""
    path = data / ("mitdb/100" if signal == "ecg" else "bidmc/bidmc01")
    recording = pulsegate.read(f"{path}.hea")
    rate_hz = recording.rate_hz
    wave = recording.samples[:, recording.channels.index("MLII" if signal == "ecg" else "PLETH")]
    if signal == "ecg":
        labels = wfdb.rdann(str(path), "atr")
        beats_s = labels.sample[np.array(labels.symbol) != "+"] / rate_hz
    else:
        beats_s = np.genfromtxt(f"{path}.ecgbeats.csv", delimiter=",", names=True)["time_s"]
    return wave[: round(20 * rate_hz)], rate_hz, beats_s


@slow
@pytest.mark.parametrize(
    ("board", "sensor", "signal"),
    [
        ("icebreaker", "max30102", "ppg"),
        ("ulx3s", "max30100", "ppg"),
        ("basys3", "uart", "ppg"),
        ("icebreaker", "mcp3008", "ecg"),
        ("nexys-a7", "xadc", "ecg"),
        ("zybo", "deltasigma", "ecg"),
        ("ulx3s", "mcp3008", "ppg"),
    ],
)
def test_a_real_recording_gives_its_rate(data, board, sensor, signal):
    wave, rate_hz, beats_s = real_record(data, signal)
    testbench = BoardTestbench(board, sensor=sensor, signal=signal)
    testbench.play(wave, rate_hz)
    testbench.wait(14)
    assert_shows_rate(testbench, 60 / np.diff(beats_s[beats_s < 14]).mean(), within=2)
    assert_twin_agrees(testbench)


@slow
def test_the_true_clock_takes_samples_to_the_uart_and_the_digits():
    testbench = BoardTestbench("icebreaker", None, sensor="max30102")
    assert testbench.clock_hz == 12_000_000
    wave = patient(2)
    testbench.play(*wave)
    testbench.wait(1.2)
    got = [[sample.value, sample.red] for sample in testbench.all(Sample)]
    played = sensor_rows(testbench.layout, *wave).tolist()
    assert len(got) > 110
    start = played.index(got[0])
    assert got == played[start : start + len(got)]
    assert (testbench.texts, testbench.last(BoardStatus).fault) == (["Proc"], Fault.NONE)


@slow
@pytest.mark.parametrize(
    ("fault", "reported"),
    [
        ("unplugged", Fault.SILENT),
        ("brown_out", Fault.SILENT),
        ("nack", Fault.SILENT),
        ("stuck_sda", Fault.STUCK_BUS),
        ("stuck_scl", Fault.STUCK_BUS),
        ("no_finger", Fault.NO_FINGER),
    ],
)
def test_an_oximeter_recovers_with_no_reset(fault, reported):
    testbench = oximeter()
    testbench.play(*patient(16))
    testbench.wait(5)
    testbench.wait(1.5, **{fault: 1})
    assert (testbench.text, testbench.last(BoardStatus).fault) == ("Err", reported)
    testbench.wait(8, **{fault: 0})
    assert_shows_rate(testbench, 72)
    assert testbench.last(BoardStatus).restarts == 0


@slow
def test_an_overflow_of_the_oximeters_fifo_is_flagged_as_missing_samples():
    testbench = oximeter()
    testbench.play(*patient(16))
    testbench.wait(0.5)
    testbench.wait(0.3, racing=1)
    testbench.wait(6, racing=0)
    assert Status.MISSING in [sample.status for sample in testbench.all(Sample)]
    assert_shows_rate(testbench, 72, within=4)


@slow
def test_a_loose_electrode_reads_as_an_error_until_it_is_back():
    testbench = BoardTestbench("icebreaker", sensor="mcp3008", signal="ecg")
    testbench.play(*patient(20, "ecg"))
    testbench.wait(5)
    for pin in ("lo_plus", "lo_minus"):
        testbench.wait(1.1, **{pin: 1})
        assert (testbench.text, testbench.last(BoardStatus).fault) == ("Err", Fault.LEADS_OFF)
        assert testbench.last(Vitals).quality == Quality.SENSOR_OFF
        testbench.wait(5, **{pin: 0})
        assert_shows_rate(testbench, 72)


@slow
def test_a_bridge_that_drops_a_byte_adds_one_and_falls_silent():
    testbench = BoardTestbench("basys3", sensor="uart", signal="ppg")
    rows = sensor_rows(testbench.layout, *patient(10))
    testbench.board.feed(np.insert(np.delete(rows, 401, axis=0), 800, [0x11, 0], axis=0))
    testbench.wait(9.5)
    assert_shows_rate(testbench, 72)
    assert sum(sample.status != Status.PRESENT for sample in testbench.all(Sample)) <= 6
    testbench.wait(2)
    assert (testbench.text, testbench.last(BoardStatus).fault) == ("Err", Fault.SILENT)


@slow
@pytest.mark.parametrize(("rate_hz", "echoes"), [(50, True), (1025, False)])
def test_a_bridge_may_send_frames_at_a_rate_of_its_own(rate_hz, echoes):
    testbench = BoardTestbench("basys3", sensor="uart", signal="ppg")
    counts = Patient(rate_bpm=95).record(9, rate_hz).infrared_counts
    for frame in testbench.encoder.samples(counts, rate_hz=rate_hz, max_per_frame=rate_hz // 25):
        testbench.board.feed(byte_rows(frame, 115200 // 25 - 10 * len(frame)))
    testbench.wait(8.5)
    assert_shows_rate(testbench, 95)
    assert testbench.last(BoardStatus).vitals_only != echoes


@slow
def test_the_buttons_step_through_the_readings_and_start_afresh():
    testbench = BoardTestbench("ulx3s", sensor="demo", digits=8)
    testbench.wait(16)
    for label, reading in [("AuG", "average_bpm"), ("Hru", "rmssd_ms"), ("StrS", "stress")]:
        testbench.press("mode_button")
        assert testbench.text == label
        testbench.wait(2)
        latest = [getattr(vitals, reading) for vitals in testbench.all(Vitals)[-2:]]
        assert (testbench.text[:4].strip(), int(testbench.text[4:]) in latest) == (label, True)
    testbench.press("reset_button")
    assert (testbench.text, testbench.last(BoardStatus).restarts) == ("StrSProc", 1)
    testbench.wait(4)
    assert testbench.last(Vitals).time_ms < 4100


@slow
def test_a_host_changes_a_limit_over_a_bluetooth_module():
    testbench = BoardTestbench("ulx3s", sensor="demo", signal="ppg", bluetooth=True)
    for frame in testbench.encoder.settings(Settings(bradycardia_bpm=90)):
        testbench.send(frame)
        testbench.wait(0.1)
    testbench.wait(10)
    assert testbench.last(BoardSettings).bradycardia_bpm == 90
    assert testbench.last(Vitals).alarm == Alarm.BRADYCARDIA
    assert testbench.lit_leds(1) == {"beat", "bradycardia"}
    assert not testbench.all(Sample)


@slow
def test_a_replay_gives_the_twins_bits_and_then_the_sensor_is_back():
    testbench = oximeter()
    testbench.play(*patient(16))
    testbench.wait(2)
    counts = Patient(rate_bpm=110, seed=3).record(15, 62.5).infrared_counts.astype(np.int32)
    testbench.send(testbench.encoder.encode(Restart(from_host=1)))
    testbench.wait(0.1)
    testbench.frames.clear()
    for frame in testbench.encoder.samples(counts, rate_hz=62.5):
        testbench.send(frame)
        while not testbench.encoder.has_room(
            testbench.last(BoardStatus) if testbench.frames else BoardStatus()
        ):
            testbench.wait(0.01)
    testbench.wait(1)
    twin = HeartMonitor(signal="ppg", rate_hz=62.5, settings=Settings())
    expected = twin.process(counts, np.zeros(len(counts), np.uint8))
    assert len(expected.beats) > 20
    assert testbench.all(Beat) == payloads_in(expected.beats, Beat)
    assert testbench.all(Vitals) == payloads_in(expected.vitals, Vitals)
    testbench.wait(8)
    assert not testbench.last(BoardStatus).replaying
    assert_shows_rate(testbench, 72)
