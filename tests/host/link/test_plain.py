import pytest
from support.wires import Ear, numbered_values

from pulsegate import Settings
from pulsegate.host.analysis.events import BeatEvent, Spo2Event, VitalsEvent
from pulsegate.host.link.events import GapEvent, RestartEvent
from pulsegate.recordings.synthetic import Patient

PULSE = Patient(rate_bpm=80).record(14, 100)
COUNTS = (PULSE.infrared_counts - 118_000).astype(int)


def printed(form, *columns, a_piece=5):
    lines = [form.format(*row).encode() + b"\r\n" for row in zip(*columns, strict=True)]
    return [b"".join(lines[n : n + a_piece]) for n in range(0, len(lines), a_piece)]


def assert_rate(ear, bpm=80):
    assert ear.link.state == "live"
    assert ear.all(VitalsEvent)[-1].average_bpm == pytest.approx(bpm, abs=2)


@pytest.mark.parametrize("form", ["{1}", "{0},{1}", "{1} 512", "bpm:70\tpulse:{1}", "{2:.2f}"])
def test_printed_numbers_give_their_rate(form):
    pieces = printed(form, range(0, 14_000, 10), COUNTS, COUNTS / 1000)
    ear = Ear(signal="ppg").hear([b"\xf0Starting up\r\n", *pieces], 0.05)
    assert_rate(ear)
    assert (ear.link.source, ear.link.rate_hz, ear.link.rejected) == ("numbers", 100, 0)


@pytest.mark.parametrize(
    ("header", "form", "percent"),
    [
        (b"", "red={:.0f}, ir={:.0f}", 97),
        (b"Red,IR\n", "{:.0f},{:.0f}", 97),
        (b"", "{:.0f},{:.0f}", None),
    ],
)
def test_only_named_channels_give_spo2(header, form, percent):
    pieces = printed(form, PULSE.red_counts, PULSE.infrared_counts)
    ear = Ear(rate_hz=100, signal=None if percent else "ppg").hear([header, *pieces], 0.05)
    assert_rate(ear)
    percents = [each.percent for each in ear.all(Spo2Event)[-1:]]
    assert percents == pytest.approx([percent] if percent else [], abs=1)


def test_an_electrode_that_is_off_and_a_damaged_line_keep_the_time():
    pieces = printed("{}", [*COUNTS[:100], "!", "!", "5\x0112", *COUNTS[103:200]])
    ear = Ear(signal="ppg", rate_hz=100).hear(pieces, 0.05)
    assert [(gap.count, gap.cause) for gap in ear.all(GapEvent)] == [(2, "sensor_off"), (1, "lost")]
    assert all(value == COUNTS[n + 1] for n, value in numbered_values(ear.events).items())


def test_a_bridge_finds_its_pairs_again_after_a_lost_byte():
    sent = bytearray(COUNTS.astype(">u2").tobytes()[1:])
    del sent[700]
    ear = Ear().hear([bytes(sent[n : n + 10]) for n in range(0, len(sent), 10)], 0.05)
    assert_rate(ear)
    assert (ear.link.source, ear.link.rejected) == ("bridge", 1)
    assert all(value == COUNTS[n + 1] for n, value in numbered_values(ear.events).items())


def test_a_new_limit_holds_for_the_twin_with_no_break_in_the_beats():
    pieces = printed("pulse:{}", COUNTS)
    steady, ear = Ear(rate_hz=100).hear(pieces, 0.05), Ear(rate_hz=100).hear(pieces[:200], 0.05)
    ear.detector.listener.steer(Settings(bradycardia_bpm=90))
    ear.hear(pieces[200:], 0.05)
    assert ear.all(BeatEvent) == steady.all(BeatEvent)
    alarms = [each.all(VitalsEvent)[-1].alarms for each in (steady, ear)]
    assert alarms == [(), ("bradycardia",)]


def test_an_arduino_that_comes_back_starts_time_again():
    pieces = printed("pulse:{}", COUNTS[:200])
    ear = Ear(rate_hz=100).hear(pieces, 0.05).wait(1.5)
    assert ear.link.state == "silent"
    assert (ear.hear(pieces, 0.05).link.state, len(ear.all(RestartEvent))) == ("live", 1)


@pytest.mark.parametrize(
    ("line", "remedy"), [(b"No sensor found\r\n", "one sample a line"), (b"512\r\n", "--rate")]
)
def test_text_and_too_slow_a_sketch_get_their_remedies(line, remedy):
    link = Ear().hear([line] * 60, 0.2).link
    assert (link.state, remedy in link.problem) == ("unreadable", True)


def test_noise_before_the_first_line_is_no_damage():
    ear = Ear(rate_hz=100).hear(
        [b"2\n\xf0\x01\r\n\xfe5\r\n", *printed("pulse:{}", COUNTS[:50])], 0.05
    )
    assert (ear.link.lost, ear.link.rejected, ear.all(GapEvent)) == (0, 0, [])
    assert list(numbered_values(ear.events).values()) == COUNTS[:50].tolist()
