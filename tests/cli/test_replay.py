"""``replay`` into a virtual board with several channels, and into one with EEG."""

import threading
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from support.channel_board import channel_bench
from support.virtual_port import Cable
from support.wires import of_kind

from pulsegate.design.eeg.neighbours import WindowVerdict
from pulsegate.design.wire.channels import MotionSample, OnChannel
from pulsegate.design.wire.heart import Beat
from pulsegate.design.wire.telemetry import BoardStatus
from pulsegate.host.telemetry import Decoder, Encoder
from pulsegate.host.virtual import running
from pulsegate.host.virtual.stimulus import eeg_stimulus
from pulsegate.recordings.eeg import open_eeg
from pulsegate.recordings.eeg_synthetic import FOCUSED, RELAXED, synthetic_eeg
from pulsegate.recordings.synthetic import Patient

pytestmark = pytest.mark.slow


@contextmanager
def served(layout, core, spoil=lambda payload: None, rows=None):
    """A port, and the board's payloads as they pass, each after ``spoil`` has had it."""
    cable, stop, heard = Cable(Path.cwd()), threading.Event(), []
    decoder, encoder = Decoder(), Encoder()

    def to_host(data):
        payloads = [frame.payload for frame in decoder.decode(data)]
        for each in payloads:
            spoil(each)
        heard.extend(payloads)
        return b"".join(map(encoder.encode, payloads))

    cable.to_host = to_host
    board = running.RunningBoard(layout, core, rows)
    thread = threading.Thread(target=board.serve, args=(cable, 2, stop), daemon=True)
    thread.start()
    try:
        yield cable.name, heard
    finally:
        stop.set()
        thread.join()
        cable.close()


@pytest.fixture(scope="module")
def board():
    bench = channel_bench()
    return bench.layout, bench.core


def test_every_channel_is_compared_and_a_wrong_bit_is_traced_to_its_own(run, board):
    one, other = (Patient(rate_bpm=bpm).record(5, 100) for bpm in (100, 130))
    motion = np.random.default_rng(0).normal(size=(500, 3))
    motion[40:44, 1] = np.nan
    table = np.column_stack([one.ecg_mv, other.ecg_mv, one.infrared_counts, one.red_counts, motion])
    header = "ECG I,ECG II,ir,red,acc_x,acc_y,acc_z"
    np.savetxt("a.csv", table, "%.3f", ",", header=header, comments="")

    def spoil(payload):
        if isinstance(payload, OnChannel) and isinstance(payload.word, Beat):
            payload.word.interval_ms ^= payload.channel == 2 and 3000 < payload.word.time_ms < 3450
        if isinstance(payload, OnChannel) and isinstance(payload.word, MotionSample):
            payload.word.z ^= payload.word.index == 77

    with served(*board, spoil) as (port, _):
        result = run("replay", "a.csv", port, "--rate", "100", "--json")
    (verdict,) = result.objects
    assert (result.status, verdict["reason"][:27]) == (1, "on ecg2, beats first differ")
    assert list(verdict["channels"]) == ["ecg", "ppg", "ecg2", "motion"]
    counts = verdict["counts"]
    assert all(each["twin"] == each["board"] > 3 for each in counts.values())
    assert {name: each["twin"] - each["same"] for name, each in counts.items()} == {
        **dict.fromkeys(["beats", "vitals", "ppg_beats", "ppg_vitals", "ppg_spo2"], 0),
        **{"ecg2_beats": 1, "ecg2_vitals": 0, "motion_samples": 1},
    }


@pytest.mark.parametrize(("record", "further"), [("mitdb/100", "ecg2"), ("bidmc/bidmc01", "ppg")])
def test_a_records_channels_pass(run, data, board, record, further):
    with served(*board) as (port, heard):
        result = run("replay", f"{data / record}.hea", port, "--duration", "10")
    assert (result.status, result.out[:5]) == (0, "PASS:"), result
    rows = {line.split()[0]: line.split()[1] for line in result.out.splitlines()}
    assert min(int(rows["beats"]), int(rows[f"{further}_beats"])) > 8
    last = of_kind(heard, BoardStatus)[-1]
    assert (last.replaying, last.vitals_only) == (0, 0)


def test_an_eeg_boards_verdicts_are_compared_and_its_model_is_voided(run):
    for name, state in {"calm": RELAXED, "busy": FOCUSED}.items():
        samples = synthetic_eeg(state, duration_s=23, rate_hz=128, channel_count=2)
        samples[300, 1] = np.nan
        np.savetxt(f"{name}.csv", samples, "%.2f", ",", header="C3,C4", comments="")
    Path("list.csv").write_text("file,label\ncalm.csv,calm\nbusy.csv,busy\n")
    assert run("eeg", "train", "list.csv", "--rate", "128", "--out", "a.model").status == 0
    source, wrong = open_eeg("calm.csv", rate=128), []
    layout, rows = running.virtual_eeg_layout(None, source), eeg_stimulus(source, loop=True)

    def spoil(payload):
        if isinstance(payload, WindowVerdict):
            payload.votes_0 ^= payload.window in wrong

    options = ["--model", "a.model", "--rate", "128", "--duration", "6.5"]
    with served(layout, running.compile_board(layout), spoil, rows) as (port, heard):
        right = run("replay", "busy.csv", port, *options)
        wrong.append(2)
        spoiled = run("replay", "calm.csv", port, *options)
        heard.clear()
        while not (from_the_sensor := of_kind(heard[:], WindowVerdict)):
            time.sleep(0.05)
    assert (right.status, right.out.splitlines()[1]) == (0, "verdicts   3 of 3 the same"), right
    assert "eeg load" in right.err
    assert spoiled.status == 1
    assert spoiled.out.startswith("FAIL: verdicts first differ at window 2: votes_0 is")
    assert not from_the_sensor[0].valid
