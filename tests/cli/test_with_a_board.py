"""``simulate``, ``capture`` and ``replay``, against the virtual board through pyserial."""

import json
import resource
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from itertools import islice

import numpy as np
import pytest
from support.virtual_port import Cable, running_port
from support.wires import of_kind, poll_until

import pulsegate
from pulsegate.boards.known import find_board
from pulsegate.boards.layout import lay_out
from pulsegate.boards.options import Options
from pulsegate.boards.virtual import SCALED_CLOCK_HZ
from pulsegate.design.wire.heart import Beat
from pulsegate.host.link.events import SamplesEvent, SettingsEvent
from pulsegate.host.link.port import open_port
from pulsegate.host.link.session import open_session
from pulsegate.host.telemetry import Decoder, Encoder
from pulsegate.host.virtual.ports import open_far_end
from pulsegate.host.virtual.running import RunningBoard, compile_board
from pulsegate.recordings.eeg_synthetic import RELAXED, synthetic_eeg
from pulsegate.recordings.synthetic import Patient

slow = pytest.mark.slow
PULSEGATE = [sys.executable, "-c", "from pulsegate.cli import main; main()"]


@pytest.fixture
def port(tmp_path):
    with running_port(tmp_path) as port:
        yield port


@pytest.fixture
def pulse(tmp_path):
    record = Patient(rate_bpm=100).record(8, 62.5)
    table = np.column_stack([np.arange(500) / 62.5, record.infrared_counts, record.red_counts])
    np.savetxt(tmp_path / "pulse.csv", table, "%.3f", ",", header="time,ir,red", comments="")
    return "pulse.csv"


@contextmanager
def process(*arguments, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*PULSEGATE, *map(str, arguments)], **pipes, **options) as child:
        try:
            yield child
        finally:
            child.kill()


def wait_for(is_so):
    for _ in range(6000):
        if is_so():
            return
        time.sleep(0.02)
    raise AssertionError("it never happened")


def sample_rows(path):
    return path.read_text().count(",sample,") if path.exists() else 0


def assert_is_the_patient(path, least):
    infrared = pulsegate.read(path).samples[:, 0]
    present = infrared[np.isfinite(infrared)]
    assert len(present) >= least
    assert np.isin(present, Patient().record(120, 100).infrared_counts).all()


@pytest.mark.slow
def test_a_replay_passes_and_leaves_the_board_as_it_was(run, port, pulse):
    result = run("replay", pulse, port.name)
    assert (result.status, result.out[:5]) == (0, "PASS:"), result.err
    assert [line.split()[0] for line in result.out.splitlines()[1:4]] == ["beats", "vitals", "spo2"]
    with open_session(port.name) as session:
        poll_until(session, lambda events: of_kind(events, SamplesEvent))
        assert (session.link.replaying, session.link.vitals_only) == (False, False)


@slow
def test_a_replay_uses_the_boards_settings_and_fails_on_one_wrong_bit(run, port, pulse):
    with open_session(port.name) as session:
        poll_until(session, lambda events: of_kind(events, SettingsEvent))
        future = session.change_settings(pulsegate.Settings(tachycardia_bpm=80))
        poll_until(session, lambda _: future.done())
        assert future.result().tachycardia_bpm == 80
    decoder, encoder = Decoder(), Encoder()

    def with_a_fault(data):
        payloads = [frame.payload for frame in decoder.decode(data)]
        for beat in of_kind(payloads, Beat):
            beat.interval_ms ^= 4000 < beat.time_ms < 4650
        return b"".join(map(encoder.encode, payloads))

    port.to_host = with_a_fault
    result = run("replay", pulse, port.name, "--json")
    (verdict,) = result.objects
    assert (result.status, verdict["outcome"]) == (1, "fail")
    assert "interval_ms is" in verdict["reason"]
    assert verdict["settings"] == {"tachycardia_bpm": 80}
    wrong = {name: each["twin"] - each["same"] for name, each in verdict["counts"].items()}
    assert wrong == {"beats": 1, "vitals": 0, "spo2": 0}


@slow
def test_a_replay_finds_the_filter_that_an_ecg_board_was_built_with(run, record, tmp_path):
    options = Options(sensors=("demo",), filter="float", digits=0)
    layout = lay_out(find_board("icebreaker"), options, SCALED_CLOCK_HZ)
    board = RunningBoard(layout, compile_board(layout), None)
    cable, stop = Cable(tmp_path), threading.Event()
    thread = threading.Thread(target=board.serve, args=(cable, 1, stop), daemon=True)
    thread.start()
    result = run("replay", "ann.hea", cable.name, "--duration", "6", "--json")
    stop.set()
    thread.join()
    cable.close()
    assert result.status == 0, result
    assert (result.objects[0]["filter"], result.objects[0]["duration_s"]) == ("float", 6)


@slow
def test_a_replay_does_not_blame_the_board_for_the_line(run, port, pulse):
    port.to_board = lambda data: data[:50] + data[51:]
    result = run("replay", pulse, port.name)
    assert (result.status, result.out.startswith("INCONCLUSIVE: frames were lost")) == (1, True)


@slow
def test_simulate_plays_a_file_that_capture_records_and_analyze_opens(run, pulse):
    with process("simulate", pulse, "--once", "--listen", 0, "--speed", 0, "--json") as board:
        name = json.loads(board.stdout.readline())["port"]
        (held,) = run("capture", name, "--out", "a.edf", "--duration", "7", "--json").objects
        assert (held["samples"] + held["missing"], held["lost_frames"]) == (700, 0)
        assert board.wait(120) == 0
    result = run("analyze", "a.edf")
    assert result.status == 0
    rate_line = next(line for line in result.out.splitlines() if "Mean heart rate" in line)
    assert float(rate_line.split()[3]) == pytest.approx(100, abs=3)


@slow
def test_a_virtual_eeg_board_takes_a_model_and_keeps_the_size_of_the_recording(run, tmp_path):
    """The classes differ only in power, so that a wrong gain gives a wrong class."""
    for name, gain in {"quiet": 1, "middle": 2, "loud": 4}.items():
        samples = gain * synthetic_eeg(RELAXED, duration_s=21, rate_hz=128, channel_count=2)
        np.savetxt(f"{name}.csv", samples + 4000, "%.2f", ",", header="C3,C4", comments="")
    (tmp_path / "list.csv").write_text("file,label\nquiet.csv,q\nmiddle.csv,m\nloud.csv,l\n")
    assert run("eeg", "train", "list.csv", "--rate", "128", "--out", "a.model").status == 0
    with process("simulate", "middle.csv", "--signal", "eeg", "--rate", 128, "--json") as board:
        told = json.loads(board.stdout.readline())
        gain = ["--microvolts-per-count", str(told["microvolts_per_count"])]
        assert run("eeg", "load", told["port"], "--model", "a.model", *gain).status == 0
        with process("live", told["port"], "--model", "a.model", "--json") as live:
            lines = islice(map(json.loads, live.stdout), 40)
            labels = (line["label"] for line in lines if line.get("label"))
            assert list(islice(labels, 2)) == ["m", "m"]


@slow
def test_a_capture_survives_a_pulled_cable_and_then_kill_9(port, tmp_path):
    rows = tmp_path / "a.edf.csv"
    with process("capture", port.name, "--out", tmp_path / "a.edf") as child:
        wait_for(lambda: sample_rows(rows) > 150)
        port.unplug()
        wait_for(lambda: "state=unplugged" in rows.read_text())
        before = sample_rows(rows)
        assert_is_the_patient(rows, before)
        port.plug()
        wait_for(lambda: sample_rows(rows) > before + 150)
        child.kill()
    assert_is_the_patient(rows, before + 150)
    assert np.isnan(pulsegate.read(rows).samples).any()


@slow
def test_a_full_disk_ends_a_capture_with_its_cause_and_a_file_that_opens(port, tmp_path):
    with process("capture", port.name, "--out", tmp_path / "a.csv") as child:
        wait_for((tmp_path / "a.csv").exists)
        limit = (tmp_path / "a.csv").stat().st_size + 6000
        resource.prlimit(child.pid, resource.RLIMIT_FSIZE, (limit, limit))
        errors = child.communicate(timeout=120)[1]
    assert (child.returncode, "cannot grow" in errors, "Traceback" in errors) == (1, True, False)
    assert (tmp_path / "a.csv").read_text().endswith("\n")
    assert_is_the_patient(tmp_path / "a.csv", 150)


@pytest.mark.parametrize("listen", [None, 0])
def test_a_client_that_does_not_read_loses_bytes_and_blocks_nothing(listen):
    end = open_far_end(listen)
    with open_port(end.name, 115200, timeout_s=0.05) as port:
        wait_for(end.has_client)
        for _ in range(1000):
            end.send(bytes(10_000))
        waiting = 0
        while received := port.read(1 << 20):
            waiting += len(received)
    end.close()
    assert 0 < waiting < 1_000_000


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        ("simulate --speed -1", "--speed"),
        ("simulate --sensor thermometer", "no sensor"),
        ("simulate absent.csv", "no such file"),
        ("simulate --red 1", "--red describes a file"),
        ("simulate --channels C3", "add --signal eeg"),
        ("simulate --signal eeg", "name a recording"),
        ("simulate --signal eeg --signal ecg", "no other signal"),
        ("simulate --signal ecg --signal ppg --channel 0", "use --channels"),
        ("simulate --signal ecg --signal ppg -", "for one channel only"),
        ("simulate --signal motion", "beside a heart"),
        ("simulate --signal eeg five.csv --rate 250", "choose with --channels"),
        ("simulate --signal eeg five.csv --rate 250 --sensor uart", "leave out --sensor"),
        ("eeg load PORT --model a.model", "over the amplifier's gain"),
        ("capture PORT --out no/folder.csv", "folder"),
        ("capture PORT --out a.csv --duration 0", "--duration"),
        ("capture PORT --out a.csv --rate 0", "needs a rate"),
        ("replay a.csv PORT --baud 0", "--baud"),
    ],
)
def test_bad_input_gets_one_line(run, tmp_path, arguments, told):
    (tmp_path / "five.csv").write_text("C3,C4,Cz,O1,O2\n" + "1,2,3,4,5\n9,8,7,6,0\n" * 10)
    cable = Cable(tmp_path)
    result = run(*arguments.replace("PORT", cable.name).split())
    cable.close()
    assert (result.status, told in result.err, result.err.count("\n")) == (2, True, 1)
