"""SpO2, the other rate methods, the filters and EEG, each reached through a board's pins."""

import numpy as np
import pytest
from support.board_testbench import BoardTestbench

from pulsegate import InputError
from pulsegate.boards.stimulus import LEVELS_HZ
from pulsegate.design.eeg.neighbours import Model, WindowVerdict, model_blocks
from pulsegate.design.settings import Settings
from pulsegate.design.streams.records import payloads_in
from pulsegate.design.wire.heart import Beat, Vitals
from pulsegate.design.wire.settings import OximetryControls
from pulsegate.design.wire.telemetry import BoardStatus, Restart
from pulsegate.design.wire.windowed import RateReading, Spo2Reading
from pulsegate.host.eeg.scaling import fit_constants
from pulsegate.host.link.upload import upload_model
from pulsegate.model.eeg.monitor import EegMonitor
from pulsegate.model.eeg.scaler import scale

pytestmark = pytest.mark.slow


def test_spo2_reaches_the_digits_and_follows_the_hosts_curve():
    testbench = BoardTestbench("icebreaker", signal="ppg", method="autocorrelation")
    testbench.wait(0.1)
    for _ in range(7):
        testbench.press("mode_button")
    assert testbench.text == "SPO2"
    testbench.wait(12)
    assert testbench.text == "u 97"
    rate = testbench.last(RateReading)
    assert (rate.valid, rate.bpm_16ths / 16) == (1, pytest.approx(72, abs=3))
    lower = Settings(spo2_r050_permille=875, spo2_r100_permille=750, spo2_r150_permille=625)
    for frame in testbench.encoder.settings(lower):
        testbench.send(frame)
        testbench.wait(0.02)
    testbench.wait(1.5)
    assert (testbench.text, testbench.last(Spo2Reading).percent) == ("u 87", 87)
    assert testbench.last(OximetryControls).spo2_r100_permille == 750


def test_the_spectrum_and_another_filter_give_the_same_rate():
    testbench = BoardTestbench("ulx3s", digits=0, method="spectrum", filter="float")
    testbench.wait(14)
    rate = testbench.last(RateReading)
    assert (rate.valid, rate.bpm_16ths / 16) == (1, pytest.approx(72, abs=3))
    assert testbench.last(Vitals).average_bpm == pytest.approx(72, abs=3)


def rhythm(hz, seconds, rate_hz, seed=0):
    """Two channels of 10-bit counts with one strong rhythm."""
    wave = 150 * np.sin(2 * np.pi * hz * np.arange(seconds * rate_hz) / rate_hz)
    noise = np.random.default_rng(seed).normal(0, 20, (len(wave), 2))
    return np.rint(512 + wave[:, np.newaxis] + noise).astype(np.int32)


def twin_of(counts, model=None):
    return EegMonitor(rate_hz=250, model=model).process(counts, np.zeros(counts.shape, np.uint8))


def alpha_or_beta():
    levels = np.concatenate([twin_of(rhythm(hz, 61, 250)).bands["level"] for hz in (10, 20)])
    levels, labels = levels.reshape(60, 10), np.repeat([0, 2], 30).astype(np.uint8)
    constants = fit_constants(levels, labels)
    return Model(scale(levels, constants), labels, scaling=bytes(constants))


class LossyLine:
    """Spoils every fourth write."""

    in_waiting = 1

    def __init__(self, testbench):
        self.read, self._bed, self.writes = testbench.read, testbench, 0

    def write(self, sent):
        self.writes += 1
        self._bed.write(sent[:5] + sent[6:] if self.writes % 4 == 0 else sent)


def test_a_model_goes_in_by_the_uart_and_an_adcs_channels_get_their_class():
    testbench = BoardTestbench("ulx3s", sensor="mcp3008", signal="eeg", channels=2)
    model, sizes = alpha_or_beta(), []
    testbench.board.feed(rhythm(20, 30, LEVELS_HZ, 1).reshape(-1, 1).astype(np.int64) << 6)
    testbench.wait(2.5)
    assert (testbench.last(WindowVerdict).valid, testbench.lit_leds(0.1)) == (0, set())
    with pytest.raises(InputError, match="--channels 3"):
        upload_model(testbench, model_blocks(model), 3, int)
    testbench.unread = b""
    upload_model(LossyLine(testbench), model_blocks(model), 2, sizes.append)
    assert sum(sizes) == sum(len(block) for _, block in model_blocks(model))
    assert testbench.last(BoardStatus).rejected > 0
    testbench.press("reset_button")
    testbench.wait(2.5)
    verdict = testbench.last(WindowVerdict)
    assert (verdict.valid, verdict.label, verdict.window) == (1, 2, 0)
    assert testbench.lit_leds(0.1) == {"EEG class 2"}


def test_a_heart_and_an_eeg_share_a_board_and_the_hosts_samples():
    testbench = BoardTestbench("zybo", signal=("ppg", "eeg"), digits=0, spo2=False, channels=2)
    model, counts = alpha_or_beta(), rhythm(10, 5, 250, 2)
    upload_model(testbench, model_blocks(model), 2, int)
    testbench.wait(5)
    assert testbench.last(Vitals).instant_bpm == pytest.approx(72, abs=6)
    testbench.send(testbench.encoder.encode(Restart(from_host=1)))
    testbench.wait(0.1)
    testbench.frames.clear()
    for frame in testbench.encoder.samples(counts, rate_hz=250, wants_status=False):
        testbench.write(frame)
        testbench.wait(1 / 400)
    testbench.wait(0.5)
    verdicts = testbench.all(WindowVerdict)
    assert verdicts == payloads_in(twin_of(counts, model).verdicts, WindowVerdict)
    assert [(each.valid, each.label) for each in verdicts] == [(1, 0), (1, 0)]
    assert not testbench.all(Beat)
