"""Every frame here is rebuilt from the pins, with the two clocks in no simple ratio."""

import numpy as np
import pytest
from support import screens
from support.screens import (
    AXIS_END,
    BANNER,
    HEART,
    LEFT,
    PLOT,
    SCROLLED,
    STATUS,
    crop,
    number,
    says,
    vitals,
)

from pulsegate.design.devices.video import MODES
from pulsegate.design.streams.payloads import Status
from pulsegate.design.streams.sensors import Fault
from pulsegate.design.wire.heart import Alarm, Quality
from pulsegate.sim.screen import SimulatedScreen
from pulsegate.sim.screen_pins import HSYNC_BIT, VSYNC_BIT, as_rgb

RATE_HZ = 360
FLASHING = ["red", "red", "dark", "red"]
pytestmark = pytest.mark.slow
both_modes = pytest.mark.parametrize("mode", ["640x480", "1024x768"])

# From VESA's Display Monitor Timing: the clock, then the visible part, front porch, sync and back
# porch of a line and of a frame. The porches of 640 × 480 include its borders.
VESA = {
    "640x480": (25.175e6, (640, 16, 96, 48), (480, 10, 2, 33)),
    "1024x768": (65e6, (1024, 24, 136, 160), (768, 3, 6, 29)),
}


def new_screen(mode="640x480", **options):
    return SimulatedScreen(mode=mode, signal="ppg", rate_hz=RATE_HZ, has_spo2=True, **options)


def times(seconds):
    return np.arange(round(seconds * RATE_HZ)) / RATE_HZ


def spikes(seconds, at_s):
    return sum(4000 * np.maximum(0, 1 - abs(times(seconds) - at) / 0.03) for at in at_s)


def play(screen, values, statuses=0):
    screen.send("i", np.column_stack(np.broadcast_arrays(np.rint(values), statuses, 1, 0)))


def columns(frame, times_s, sweep_s=6):
    return np.array(times_s) / sweep_s * crop(frame, PLOT).shape[1] - 0.5


def assert_peaks(frame, times_s, sweep_s=6):
    np.testing.assert_allclose(screens.peaks(frame), columns(frame, times_s, sweep_s), atol=1.5)


@both_modes
def test_sync_and_blanking_follow_vesa(mode):
    clock_hz, across, down = VESA[mode]
    screen = new_screen(mode)
    pins = np.concatenate([screen.pins(), screen.pins()])
    line, frame = sum(across), sum(across) * sum(down)
    hsync, vsync = (screens.runs(~pins >> bit & 1) for bit in (HSYNC_BIT, VSYNC_BIT))
    assert set(np.diff(hsync[1:]).ravel()) == {across[2]}
    assert set(np.diff(hsync[1:, 0])) == {line}
    assert np.diff(vsync).ravel().tolist() == [down[2] * line] * 2
    assert vsync[1, 0] - vsync[0, 0] == frame
    assert np.isin(vsync, hsync[:, 0]).all()
    assert MODES[mode].pixel_hz == pytest.approx(clock_hz, rel=0.007)

    # The banner spans the first lines from edge to edge.
    lit = (pins[vsync[0, 0] : vsync[1, 0]] & 0xFFF).reshape(-1, line) != 0
    lines, pixels = np.flatnonzero(lit.any(axis=1)), np.flatnonzero(lit.any(axis=0))
    assert (pixels[0], pixels[-1]) == (across[2] + across[3], line - across[1] - 1)
    assert lines[0] == down[2] + down[3]
    assert lines[-1] < sum(down) - down[1]


@both_modes
def test_trace_sweeps_and_late_beats_are_marked_at_their_times(mode):
    screen, beats_s = new_screen(mode), [1.0, 3.5, 4.4, 5.5, 6.7, 7.5]
    play(screen, spikes(8.4, beats_s))
    screen.send("beats", [[round(1000 * at), 0, at != 4.4] for at in beats_s])
    frame = screen.frame()
    shown_s = [0.7, 1.5, 3.5, 4.4, 5.5]
    assert_peaks(frame, shown_s)
    places, normal = screens.marks(frame)
    np.testing.assert_allclose(places, columns(frame, shown_s), atol=1)
    assert normal == [True, True, True, False, True]
    assert screens.mark_shapes(frame) == ["triangle"] * 3 + ["diamond", "triangle"]

    lit = screens.trace(frame)
    (gap,) = screens.runs(~lit.any(axis=0))
    np.testing.assert_allclose(gap, columns(frame, [2.4, 2.584]), atol=2)


# Only a column's first sample is joined to the column before, so the hole ends at each place.
@pytest.mark.parametrize("hole_end_s", [3.98, 3.984, 3.988, 3.992])
def test_a_jump_between_two_samples_is_drawn_but_not_one_across_a_hole(hole_end_s):
    screen, time_s = new_screen(), times(5.9)
    wave = 1000 * np.sign(np.sin(2 * np.pi * 2.93 * time_s))
    in_hole = (time_s >= 3.8) & (time_s < hole_end_s)
    play(screen, wave, np.where(in_hole, Status.MISSING, 0))
    frame = screen.frame()
    lit = screens.trace(frame)
    # Left of the hole, each line through the middle meets each of the 22 edges.
    before, after = np.rint(columns(frame, [3.79, hole_end_s])).astype(int)
    middle = lit[round(0.56 * len(lit)) : round(0.7 * len(lit)), :before]
    assert {len(screens.runs(line)) for line in middle} == {22}
    assert 0 < lit[:, after - 2 : after + 4].any(axis=1).sum() < 10


@both_modes
def test_the_grid_has_five_squares_to_a_second(mode):
    frame = new_screen(mode).frame()
    line = crop(frame, PLOT)[3]
    np.testing.assert_allclose(np.flatnonzero(line), columns(frame, np.arange(30) / 5), atol=0.6)
    assert np.flatnonzero(line == line.max()).tolist() == np.flatnonzero(line)[::5].tolist()


def test_old_marks_go_when_the_history_wraps_round():
    screen = new_screen()
    play(screen, spikes(5, [2]))
    screen.send("beats", [[2000, 0, 1]])
    play(screen, spikes(66, [64]))
    screen.send("beats", [[69_000, 0, 1]])
    frame = screen.frame()
    np.testing.assert_allclose(screens.marks(frame)[0], columns(frame, [3]), atol=1)


@pytest.mark.parametrize(
    ("offset", "size", "inverted"),
    [(0, 8e6, False), (-8e6, 60, False), (120_000, 900, True)],
)
def test_any_offset_and_gain_fill_the_plot(offset, size, inverted):
    screen = new_screen(inverted=inverted)
    play(screen, offset + size * np.sin(2 * np.pi * 2 * times(11.9)))
    frame = screen.frame()
    heights = screens.heights(frame)[:-20]
    # The baseline filter moves 2 Hz ahead by 0.15 rad.
    wave = np.sin(2 * np.pi * 2 * 6 * np.arange(len(heights)) / crop(frame, PLOT).shape[1] + 0.15)
    keep = ~np.isnan(heights)
    assert keep.mean() > 0.97
    assert np.corrcoef(heights[keep], -wave[keep] if inverted else wave[keep])[0, 1] > 0.995
    assert 0.7 < np.ptp(heights[keep]) / len(crop(frame, PLOT)) < 0.85


def test_scale_holds_through_small_changes_and_follows_large_ones():
    screen, sizes = new_screen(), []
    for gain in (1, 0.85, 0.2, 3):
        play(screen, 1000 * gain * np.sin(2 * np.pi * 2 * times(12)))
        sizes.append(np.ptp(np.flatnonzero(screens.trace(screen.frame()).any(axis=1))))
    np.testing.assert_allclose(np.array(sizes) / sizes[0], [1, 0.85, 1, 1], atol=0.06)


@pytest.mark.parametrize("status", [Status.MISSING, Status.SENSOR_OFF])
def test_last_bit_noise_stays_small_and_absent_samples_leave_a_hole(status):
    screen, time_s = new_screen(), times(5.9)
    absent = np.where((time_s >= 2) & (time_s < 3), status, 0)
    play(screen, np.random.default_rng(0).integers(0, 2, len(time_s)), absent)
    frame = screen.frame()
    lit = screens.trace(frame)
    assert lit.any(axis=1).mean() < 0.25
    hole = screens.runs(~lit[:, 10:].any(axis=0))[0] + 10
    np.testing.assert_allclose(hole, columns(frame, [2, 3]), atol=2)


@pytest.mark.parametrize("button", ["speed", "back"])
def test_sweep_speeds(button):
    screen = new_screen()
    play(screen, spikes(22.5, [13, 18.5, 20.2, 22]))
    for sweep_s, shown_s in [(3, [1, 2.2]), (12, [1, 6.5, 8.2, 10]), (6, [0.5, 2.2, 4])]:
        screen.pulse(button)
        frame = screen.frame()
        assert_peaks(frame, shown_s, sweep_s)
        assert says(frame, AXIS_END, f"{sweep_s} s", size=17)


@both_modes
def test_freeze_holds_and_scrolls_back_30_s_however_long_it_lasts(mode):
    screen, beats_s = new_screen(mode), [45.0, 48.5, 50.0, 76.0, 79.0]
    play(screen, spikes(80, beats_s))
    screen.send("beats", [[round(1000 * at), 0, 1] for at in beats_s])
    screen.pulse("freeze")
    frozen = screen.frame()
    assert_peaks(frozen, [2, 5])
    assert says(frozen, STATUS, "FROZEN")
    play(screen, spikes(70, np.arange(70)))
    screen.send("beats", [[1000 * at, 0, 1] for at in range(140, 150)])
    screen.pulse("tick", 1000)
    screen.pulse("forward")
    np.testing.assert_array_equal(crop(screen.frame(), LEFT), crop(frozen, LEFT))

    screen.pulse("back", 10)
    screen.pulse("speed", 2)
    frame = screen.frame()
    assert_peaks(frame, [7, 10.5, 11.98], sweep_s=12)
    screen.pulse("speed")
    screen.pulse("forward")
    frame = screen.frame()
    assert_peaks(frame, [1.5, 3])
    assert says(frame, SCROLLED, "27 s back", size=17)
    np.testing.assert_allclose(screens.marks(frame)[0], columns(frame, [1.5, 3]), atol=1.5)
    screen.pulse("back", 2)
    assert_peaks(screen.frame(), [2, 5])

    # What was not recorded must not show.
    screen.pulse("freeze")
    play(screen, spikes(2, [1]))
    frame = screen.frame()
    assert not crop(frame, STATUS).any()
    assert screens.trace(frame).any(axis=0).mean() == pytest.approx(2 / 6, abs=0.01)


def test_a_short_freeze_loses_nothing_and_scrolling_stops_at_the_start():
    screen = new_screen()
    play(screen, spikes(5, [1, 4]))
    screen.pulse("freeze")
    screen.pulse("back")
    assert_peaks(screen.frame(), [5])
    screen.pulse("back")
    assert_peaks(screen.frame(), [2, 5])
    play(screen, spikes(3, [2]))
    screen.pulse("freeze")
    assert_peaks(screen.frame(), [1, 4])


@both_modes
def test_digits(mode):
    screen = new_screen(mode)
    assert number(screen.frame(), "rate") == "---"
    for rate, spo2, rmssd_ms, stress, expected in [
        (299, 100, 4000, 3, ["299", "100", "999", "3"]),
        (45, 87, 6, 0, ["45", "87", "6", "0"]),
        (103, 92, 0, 2, ["103", "92", "0", "2"]),
    ]:
        screen.send("vitals", vitals(average_bpm=rate, rmssd_ms=rmssd_ms, stress=stress))
        screen.send("spo2", [[0, 1, spo2, 0]])
        frame = screen.frame()
        assert [number(frame, name) for name in screens.NUMBERS] == expected
    screen.send("vitals", vitals(average_bpm=60))
    screen.send("spo2", [[0, 0, 97, 0]])
    frame = screen.frame()
    assert [number(frame, name) for name in screens.NUMBERS] == ["60", "---", "---", "-"]


@pytest.mark.parametrize("sync_hz", [300_007, 24_999_001, 61_803_399])
def test_a_frame_shows_one_word_while_words_pour_in(sync_hz):
    screen = new_screen()
    words = [vitals(average_bpm=n, rmssd_ms=n)[0] for n in (127, 128, 255, 256, 199, 200, 99)]
    cycles = round(sync_hz / 59)
    screen.simulation.feed(np.resize(words, (min(cycles, 150_000), len(words[0]))), "vitals")
    frame = screen.frame(sync_hz)
    assert number(frame, "rate") == number(frame, "variability")
    assert number(frame, "rate") in ("127", "128", "255", "256", "199", "200", "99")


@pytest.mark.parametrize(
    ("fields", "words", "colours"),
    [
        ({}, "NO ALARM", ["dark"] * 4),
        ({"alarm": Alarm.BRADYCARDIA}, "BRADYCARDIA", ["amber"] * 4),
        ({"alarm": Alarm.TACHYCARDIA}, "TACHYCARDIA", ["amber"] * 4),
        ({"alarm": Alarm.EXTREME_BRADYCARDIA}, "EXTREME BRADYCARDIA", FLASHING),
        ({"alarm": Alarm.EXTREME_TACHYCARDIA}, "EXTREME TACHYCARDIA", FLASHING),
        ({"alarm": Alarm.BRADYCARDIA, "pause": 1}, "PAUSE: NO BEAT", FLASHING),
    ],
)
def test_alarms_are_in_words_and_the_extreme_ones_flash_twice_a_second(fields, words, colours):
    screen = new_screen()
    screen.send("vitals", vitals(average_bpm=50, **fields))
    for wait_ms, colour in zip((125, 115, 20, 250), colours, strict=True):
        screen.pulse("tick", wait_ms)
        frame = screen.frame()
        assert says(frame, BANNER, words)
        assert screens.banner_colour(frame) == colour
    assert number(frame, "rate") == ("---" if "pause" in fields else "50")


def test_no_alarm_is_not_said_before_one_could_have_come():
    screen = new_screen()
    for words, said in [
        (vitals(), "FINDING BEATS"),
        (vitals(average_bpm=35) * 5, "FINDING BEATS"),
        (vitals(average_bpm=35, alarm=Alarm.EXTREME_BRADYCARDIA), "EXTREME BRADYCARDIA"),
        (vitals(average_bpm=70) * 2, "NO ALARM"),
    ]:
        screen.send("vitals", words)
        assert says(screen.frame(), BANNER, said)


def of_quality(quality):
    return lambda screen: screen.send("vitals", vitals(average_bpm=70, quality=quality))


def with_faults(*faults):
    def spoil(screen):
        for fault in faults:
            screen.simulation.set_controls({"fault": fault})
            screen.pulse("tick")

    return spoil


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (of_quality(Quality.MISSING), "SAMPLES MISSING"),
        (of_quality(Quality.SENSOR_OFF), "SENSOR OFF"),
        (of_quality(Quality.FLAT), "FLAT LINE"),
        (of_quality(Quality.SATURATED), "AT THE RAIL"),
        (of_quality(Quality.NOISE), "NOISE"),
        (with_faults(Fault.SILENT), "SENSOR SILENT"),
        (with_faults(Fault.WRONG_PART), "WRONG SENSOR"),
        (with_faults(Fault.STUCK_BUS), "BUS STUCK"),
        (with_faults(Fault.LEADS_OFF), "LEADS OFF"),
        (with_faults(Fault.NO_FINGER), "NO FINGER"),
        (with_faults(Fault.SILENT, Fault.NONE), "WAITING"),
        (lambda screen: screen.pulse("tick", 5100), "WAITING"),
        (lambda screen: screen.pulse("restarted"), "WAITING"),
    ],
)
def test_no_signal_is_said_and_leaves_no_reading(spoil, words):
    screen = new_screen()
    screen.send("vitals", vitals(average_bpm=70, rmssd_ms=30))
    screen.send("spo2", [[0, 1, 97, 0]])
    screen.send("bins", [[n, 255] for n in range(64)])
    spoil(screen)
    frame = screen.frame()
    assert says(frame, BANNER, f"NO SIGNAL: {words}")
    assert screens.banner_colour(frame) == "blue"
    assert [number(frame, name) for name in screens.NUMBERS] == ["---", "---", "---", "-"]
    assert screens.bars(frame, 568).max() < 0.03
    assert as_rgb(crop(frame, HEART)).max() < 128


def test_spo2_and_the_spectrum_lapse_by_themselves():
    screen = new_screen()
    screen.send("spo2", [[0, 1, 97, 0]])
    screen.send("bins", [[n, 255] for n in range(64)])
    screen.pulse("tick", 3100)
    screen.send("vitals", vitals(average_bpm=70))
    frame = screen.frame()
    assert number(frame, "second") == "---"
    assert screens.bars(frame, 568).max() < 0.03


def test_a_restart_starts_the_trace_and_its_time_again():
    screen = new_screen()
    play(screen, spikes(10.3, [5, 9]))
    screen.pulse("freeze")
    screen.pulse("restarted")
    play(screen, spikes(3, [2]))
    screen.send("beats", [[2000, 0, 1]])
    frame = screen.frame()
    assert_peaks(frame, [2])
    np.testing.assert_allclose(screens.marks(frame)[0], columns(frame, [2]), atol=1)


def test_the_heart_swells_at_a_beat():
    screen, areas = new_screen(), []
    screen.send("vitals", vitals(average_bpm=70))
    screen.send("beats", [[0, 0, 1]])
    for _ in range(2):
        areas.append(screens.ink(crop(screen.frame(), HEART)).sum())
        screen.pulse("tick", 200)
    assert areas[0] > 1.5 * areas[1] > 0


@both_modes
def test_bars_show_the_last_whole_spectrum_in_either_view(mode):
    screen, levels = new_screen(mode), np.random.default_rng(0).integers(0, 256, 64)
    screen.send("vitals", vitals())
    screen.send("bins", list(enumerate(levels)))
    screen.send("bins", [[n, 255] for n in range(30)])
    play(screen, spikes(5, [2]))
    np.testing.assert_allclose(screens.bars(screen.frame(), 568), levels / 255, atol=0.02)
    screen.pulse("view")
    frame = screen.frame()
    np.testing.assert_allclose(screens.bars(frame, 112), levels / 255, atol=0.01)
    assert not screens.trace(frame).any()
