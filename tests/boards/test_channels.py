"""A board with two ECG leads, a PPG and an accelerometer, seen at its pins."""

from binascii import crc_hqx

import numpy as np
import pytest
from cobs import cobs
from support.channel_board import NAMES, OXIMETER_SPEED, channel_bench

from pulsegate.boards.stimulus import sensor_rows
from pulsegate.design.channels import channel_names, signal_of
from pulsegate.design.dsp.frontend import resampler_step
from pulsegate.design.settings import Settings
from pulsegate.design.streams.payloads import Status
from pulsegate.design.streams.sensors import Fault
from pulsegate.design.wire.channels import (
    SIGNAL_OF_CODE,
    ChannelClock,
    ChannelStatus,
    MotionSample,
)
from pulsegate.design.wire.heart import Beat, Quality, Vitals
from pulsegate.design.wire.settings import BoardSettings, OximetryControls
from pulsegate.design.wire.telemetry import (
    BoardStatus,
    Restart,
    Sample,
    SetSetting,
    SetVitalsOnly,
    Signals,
)
from pulsegate.design.wire.windowed import Spo2Reading
from pulsegate.gateware.display.readout import DisplayMode
from pulsegate.host.replay.twin import InstrumentTwin
from pulsegate.host.virtual.channel_stimulus import by_sensor
from pulsegate.recordings.synthetic import Patient

pytestmark = pytest.mark.slow

ECG, PPG, ECG2, MOTION = range(4)
MOTION_G = (-1, 0.5, 2)


def board(seconds=0):
    """The second lead has another heart, so that the leads cannot be mistaken for each other."""
    bench = channel_bench()
    if seconds:
        patient = Patient(rate_bpm=84)
        waves = {
            "ecg": (patient.record(seconds, 250).ecg_mv, 250),
            # The model plays a row for each of its samples, so this keeps the pulse in true time.
            "ppg": (-patient.record(seconds, 100 * OXIMETER_SPEED).infrared_counts, 100),
            "ecg2": (Patient(rate_bpm=110).record(seconds, 250).ecg_mv, 250),
            "motion": (np.tile(MOTION_G, (seconds, 1)), 1),
        }
        rows = {n: iter([sensor_rows(bench.layout, *wave, n)]) for n, wave in waves.items()}
        for port, batches in by_sensor(bench.layout, rows).items():
            bench.board.feed(np.vstack(list(batches)), port)
    return bench


@pytest.fixture(scope="module")
def watched():
    bench = board(14)
    bench.wait(12)
    return bench


def twin_of(name, rate_hz, values, statuses, red, settings=None):
    twin = InstrumentTwin(
        signal_of(name),
        rate_hz,
        settings or Settings(),
        filter=None,
        has_spo2=name == "ppg",
        groups=(),
    )
    twin.process(np.int32(values), np.uint8(statuses), np.int32(red) if name == "ppg" else None)
    return twin.readings


def test_the_board_describes_its_channels(watched):
    statuses = [watched.on(n, ChannelStatus)[-1] for n in range(4)]
    assert channel_names(SIGNAL_OF_CODE[each.signal] for each in statuses) == NAMES
    assert [each.step for each in statuses] == [resampler_step(hz) for hz in (128, 100, 128, 128)]
    assert [(each.axes, each.has_red, each.has_spo2) for each in statuses] == [
        *((1, 0, 0), (1, 1, 1), (1, 0, 0), (3, 0, 0))
    ]
    assert {(each.channels, each.fault, each.vitals_only) for each in statuses} == {(4, 0, 0)}
    assert (watched.decoder.rejected, watched.decoder.lost, watched.decoder.unknown) == (0, 0, 0)


@pytest.mark.parametrize(("number", "bpm"), [(ECG, 84), (PPG, 84 / OXIMETER_SPEED), (ECG2, 110)])
def test_each_channel_gives_the_twins_bits_on_its_own_samples(watched, number, bpm):
    name, samples = NAMES[number], watched.on(number, Sample)
    assert [each.index for each in samples] == list(range(len(samples)))
    columns = (
        [getattr(each, field, 0) for each in samples] for field in ("value", "status", "red")
    )
    expected = twin_of(name, watched.layout.plan.sensors[name].rate_hz, *columns)
    assert expected.keys() == {Beat, Vitals, *[Spo2Reading] * (number == PPG)}
    for kind, words in expected.items():
        got = watched.on(number, kind)
        assert len(got) >= max(len(words) - 2, 5)
        assert got == words[: len(got)]
    assert watched.on(number, Vitals)[-1].average_bpm == pytest.approx(bpm, abs=3)


def test_motion_has_its_axes_in_order(watched):
    samples = watched.on(MOTION, MotionSample)
    assert [each.index for each in samples] == list(range(len(samples)))
    assert len(samples) == pytest.approx(12 * 128, abs=3)
    counts = tuple(int(512 + 102.4 * g) for g in MOTION_G)
    assert {(each.x, each.y, each.z, each.status) for each in samples} == {(*counts, 0)}


def test_the_clock_frames_put_a_fast_sensor_right(watched):
    def beats_ms(number, rate_hz):
        points = watched.on(number, ChannelClock)
        assert len(points) == 12
        own_ms = np.array([each.time_ms for each in watched.on(number, Beat)])
        points_ms = [1000 * each.period / rate_hz for each in points]
        own_ms = own_ms[own_ms < points_ms[-1]]
        return own_ms, np.interp(own_ms, points_ms, [each.clock_ms for each in points])

    def drift_ms(beats, pulses):
        """How far the time from the R peak to the pulse moves."""
        return np.ptp(pulses - beats[np.searchsorted(beats, pulses) - 1])

    (own_beats, beats), (own_pulses, pulses) = beats_ms(ECG, 128), beats_ms(PPG, 100)
    assert drift_ms(own_beats, own_pulses) > 150
    assert drift_ms(beats, pulses) < 25


def test_a_host_that_knows_no_channels_sees_a_whole_ecg_board(watched):
    """By the rules of the first release: it reads kinds 1 to 11, and counts every sound frame."""
    frames = [cobs.decode(each) for each in watched.unread.split(b"\0")[:-1]]
    assert all(crc_hqx(f[:-2], 0xFFFF) ^ 0xFFFF == int.from_bytes(f[-2:]) for f in frames)
    assert [each[1] for each in frames] == [n % 256 for n in range(len(frames))]
    # Status, settings, beat, vitals and sample; and one kind that it skips.
    assert {(each[0] - 64, len(each)) for each in frames if each[0] != 64 + 40} == {
        *((1, 12), (2, 19), (3, 11), (4, 22), (5, 9))
    }
    status = watched.last(BoardStatus)
    assert (status.signals, status.has_red) == (Signals.ECG | Signals.CHANNELS, 0)
    assert status.step == resampler_step(128)


def test_the_digits_show_the_first_rate_and_the_oximeters_spo2(watched):
    assert int(watched.text.split()[-1]) in [each.instant_bpm for each in watched.all(Vitals)[-2:]]
    bench = board(8)
    bench.wait(5)
    for _ in range(DisplayMode.SPO2):
        bench.press("mode_button")
    bench.wait(1.5)
    assert (
        int(bench.text.split()[-1])
        == bench.on(PPG, Spo2Reading)[-1].percent
        == pytest.approx(97.5, abs=1)
    )


def test_a_fault_is_its_own_channels_alone():
    def faults():
        return [bench.on(n, ChannelStatus)[-1].fault for n in range(4)]

    bench = board(10)
    bench.wait(0.5)
    bench.wait(4.6, ppg_unplugged=1, ecg2_lo_plus=1)
    assert faults() == [Fault.NONE, Fault.SILENT, Fault.LEADS_OFF, Fault.NONE]
    qualities = [bench.on(n, Vitals)[-1].quality for n in (ECG, PPG, ECG2)]
    assert qualities == [Quality.GOOD, Quality.SENSOR_OFF, Quality.SENSOR_OFF]
    bench.wait(1, ppg_unplugged=0, ecg2_lo_plus=0, unplugged=1)
    assert faults() == [Fault.SILENT, Fault.NONE, Fault.SILENT, Fault.SILENT]
    assert bench.on(MOTION, MotionSample)[-1].status == Status.SENSOR_OFF
    assert bench.on(PPG, Sample)[-1].status == Status.PRESENT
    assert {each.restarts for each in bench.all(BoardStatus)} == {0}


def send_all(bench, frames):
    for frame in frames:
        bench.send(frame)
        while not bench.encoder.has_room(bench.last(BoardStatus)):
            bench.wait(0.005)
    bench.wait(0.3)


def replaying():
    bench = board()
    bench.send(bench.encoder.encode(Restart(from_host=1)))
    bench.wait(0.1)
    assert bench.last(BoardStatus).replaying
    bench.frames[:] = [bench.last(BoardStatus)]
    return bench


def test_a_replay_feeds_each_channel_at_its_own_rate_with_shared_settings():
    bench, settings = replaying(), Settings(average_beats=4, spo2_r050_permille=940)
    send_all(bench, bench.encoder.settings(settings))
    send_all(bench, [bench.encoder.encode(SetVitalsOnly(on=1))])
    played = {}
    for number, rate_hz, bpm in ((ECG, 125, 70), (PPG, 50, 90), (ECG2, 100, 120)):
        record = Patient(rate_bpm=bpm).record(10, rate_hz)
        values = np.int32(record.infrared_counts if number == PPG else record.ecg_mv * 1000)
        played[number] = rate_hz, values, np.int32(record.red_counts)

    def frames():
        for second in range(10):
            for number, (rate_hz, values, red) in played.items():
                piece = slice(second * rate_hz, (second + 1) * rate_hz)
                reds = red[piece] if number == PPG else None
                yield from bench.encoder.samples(
                    values[piece], rate_hz=rate_hz, red=reds, channel=number
                )
            # The board has no such channel.
            yield from bench.encoder.samples([1, 2, 3], rate_hz=500, channel=4)

    send_all(bench, frames())
    send_all(bench, [bench.encoder.encode(SetSetting(number=255))])
    for number, (rate_hz, values, red) in played.items():
        expected = twin_of(NAMES[number], rate_hz, values, 0 * values, red, settings)
        assert len(expected[Beat]) > 8
        assert {kind: bench.on(number, kind) for kind in expected} == expected
        assert bench.on(number, ChannelStatus)[-1].step == resampler_step(rate_hz)
        assert not bench.on(number, ChannelClock) + bench.on(number, Sample)
    assert bench.last(BoardStatus).step == resampler_step(125)
    assert bench.last(BoardSettings).average_beats == 4
    assert bench.on(PPG, OximetryControls)[-1].spo2_r050_permille == 940


def test_replayed_motion_comes_back_and_a_lost_frame_is_one_missing_period():
    bench, values = replaying(), np.arange(-90, 90).reshape(-1, 3) * 1000
    first, _, third = bench.encoder.samples(values[:39], rate_hz=50, channel=MOTION)
    bench.send(first, third)
    bench.wait(0.2)
    got = bench.on(MOTION, MotionSample)
    assert [each.status for each in got] == [0] * 13 + [Status.MISSING] + [0] * 13
    present = [[each.x, each.y, each.z] for each in got if not each.status]
    assert present == [*values[:13].tolist(), *values[26:39].tolist()]


def test_a_channel_too_fast_for_the_line_gives_up_its_samples_and_no_other_does():
    bench = replaying()
    for number, rate_hz in ((ECG2, 1000), (MOTION, 100)):
        values = np.ones((9, 3) if number == MOTION else 9)
        send_all(bench, bench.encoder.samples(values, rate_hz=rate_hz, channel=number))
    send_all(bench, [bench.encoder.encode(SetSetting(number=255))])
    assert [bench.on(n, ChannelStatus)[-1].vitals_only for n in range(4)] == [0, 0, 1, 0]
    assert len(bench.on(ECG2, Sample)) <= 1
    assert len(bench.on(MOTION, MotionSample)) == 9


def test_a_restart_starts_every_channel_and_the_clock_afresh():
    bench = board(3)
    bench.wait(1.3)
    bench.press("reset_button")
    bench.wait(0.1)
    fresh = next(n for n, each in enumerate(bench.frames) if getattr(each, "restarts", 0) == 1)
    del bench.frames[:fresh]
    for number in range(4):
        (point,) = bench.on(number, ChannelClock)
        assert (point.period, point.clock_ms <= 10) == (0, True)
        assert bench.on(number, Sample | MotionSample)[0].index == 0
        assert bench.on(number, ChannelStatus)[0].restarts == 1
