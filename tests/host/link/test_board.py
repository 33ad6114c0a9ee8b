import gc
import sys

import numpy as np
import pytest
from support.virtual_port import damaged, recorded_bytes
from support.wires import Ear, board_seconds, numbered_values, value_at

from pulsegate.design.dsp.frontend import resampler_step
from pulsegate.design.eeg.neighbours import WindowVerdict
from pulsegate.design.wire.telemetry import BoardStatus, Sample, Signals
from pulsegate.design.wire.windowed import RateReading
from pulsegate.host.analysis.events import BeatEvent, VitalsEvent
from pulsegate.host.link.events import GapEvent, RateEvent, RestartEvent, SamplesEvent, VerdictEvent
from pulsegate.host.telemetry import Encoder


def test_one_byte_in_a_thousand_gives_no_wrong_value_and_every_loss_is_counted():
    rng = np.random.default_rng(1)
    ear = Ear().hear(damaged(second, rng) for second in board_seconds(200))
    got = numbered_values(ear.events)
    assert all(value == value_at(number) for number, value in got.items())
    assert {(beat.time_s % 1, beat.interval_ms) for beat in ear.all(BeatEvent)} == {(0.5, 1000)}
    assert {vitals.average_bpm for vitals in ear.all(VitalsEvent)} == {60}
    gaps = sum(gap.count for gap in ear.all(GapEvent))
    assert len(got) + gaps == 20_000
    assert 150 < gaps <= ear.link.lost <= ear.link.rejected * 1.1
    assert (ear.link.state, ear.all(RestartEvent)) == ("live", [])


@pytest.mark.parametrize("start_s", [1000, 2**32 // 1000 - 2])
def test_a_late_host_has_beats_and_samples_on_one_clock(start_s):
    ear = Ear().hear(board_seconds(5, start_s=start_s))
    first_s = ear.all(SamplesEvent)[0].time_s
    beats_s = [beat.time_s - first_s for beat in ear.all(BeatEvent)]
    assert beats_s == pytest.approx([0.5, 1.5, 2.5, 3.5, 4.5])


@pytest.mark.parametrize("away_s", [3, 200])
def test_a_break_in_the_line_is_a_gap_of_its_true_length(away_s):
    ear = Ear().hear(board_seconds(3)).wait(1.5)
    assert ear.link.state == "silent"
    ear.wait(away_s - 1.5).hear(board_seconds(2, start_s=3 + away_s))
    assert ear.all(GapEvent) == [GapEvent(3, 100, 100 * away_s, "lost")]
    assert ear.all(BeatEvent)[-1].time_s == away_s + 4.5
    assert (ear.link.state, ear.link.lost, ear.all(RestartEvent)) == ("live", 100 * away_s, [])


@pytest.mark.parametrize("vitals_only", [0, 1])
@pytest.mark.parametrize(("away_s", "restarts"), [(0, 1), (0, 0), (5, 0)])
def test_a_reset_or_a_power_cut_starts_time_again_once(away_s, restarts, vitals_only):
    ear = Ear().hear(board_seconds(20, vitals_only=vitals_only)).wait(away_s)
    ear.hear(board_seconds(3, restarts=restarts, vitals_only=vitals_only))
    assert (len(ear.all(RestartEvent)), ear.all(GapEvent)) == (1, [])
    assert [beat.time_s for beat in ear.all(BeatEvent)[-4:]] == [19.5, 0.5, 1.5, 2.5]


def test_eeg_channels_stay_in_their_places_when_a_frame_is_lost():
    payloads = [BoardStatus(step=resampler_step(250), signals=Signals.EEG)]
    payloads += [Sample(10 * n + c, 0, c == 2, 495 + n) for n in range(5) for c in range(3)]
    payloads += [WindowVerdict(valid=1, label=2, votes_2=21), RateReading(2000, 1, 72 * 16 + 8)]
    frames = list(map(Encoder().encode, payloads))
    del frames[10]
    ear = Ear().hear(frames, 0.001)
    runs = [run.channels for run in ear.all(SamplesEvent)]
    assert runs == [((n,), (n + 1,), (n + 2,)) for n in (10, 20, 40)]
    assert [(gap.time_s, gap.count) for gap in ear.all(GapEvent)] == [(498 / 250, 1)]
    assert ear.all(VerdictEvent) == [VerdictEvent(2, 2, (0, 0, 21, 0, 0, 0, 0, 0))]
    assert ear.all(RateEvent) == [RateEvent(2, 72.5)]


@pytest.mark.parametrize("noise", [np.random.default_rng(2).bytes(300), bytes(300)])
def test_a_wrong_baud_rate_gets_its_remedy(noise):
    ear = Ear().hear([noise] * 30, 0.1)
    assert (ear.link.state, ear.events) == ("unreadable", [])
    assert "--baud" in ear.link.problem
    assert ear.hear(board_seconds(2)).link.state == "live"
    assert ear.hear([noise] * 15, 0.1).link.state == "unreadable"


@pytest.mark.slow
def test_memory_stays_flat_over_eight_hours():
    ear, blocks = Ear(), []
    for second, piece in enumerate(board_seconds(8 * 3600, rate_hz=25)):
        ear.events.clear()
        ear.hear([piece])
        if second in (600, 8 * 3600 - 1):
            gc.collect()
            blocks.append(sys.getallocatedblocks())
    assert ear.all(BeatEvent)[-1].time_s == 8 * 3600 - 0.5
    assert blocks[1] - blocks[0] < 500


@pytest.mark.slow
def test_the_virtual_boards_damaged_bytes_give_only_events_that_its_sound_ones_do():
    rng, sent = np.random.default_rng(3), recorded_bytes(6)
    sound, spoiled = Ear().hear(sent, 0.01), Ear().hear((damaged(s, rng) for s in sent), 0.01)
    assert numbered_values(spoiled.events).items() < numbered_values(sound.events).items()
    for kind in (BeatEvent, VitalsEvent):
        assert set() < set(spoiled.all(kind)) <= set(sound.all(kind))
    assert sound.link.lost == 0 < spoiled.link.lost


@pytest.mark.parametrize("cut", range(1, 12))
def test_joining_or_coming_back_within_a_frame_is_no_damage(cut):
    first, second = b"".join(board_seconds(2)), b"".join(board_seconds(2, start_s=5))
    ear = Ear().hear([first[cut:]], 2)
    assert (ear.link.state, ear.link.lost, ear.link.rejected) == ("live", 0, 0)
    assert (ear.wait(3).hear([second[cut:]]).link.state, ear.link.rejected) == ("live", 0)
    assert ear.hear([second[cut:20] + b"\0"]).link.rejected > 0
