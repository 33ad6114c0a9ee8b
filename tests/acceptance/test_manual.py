# amaranth: UnusedElaboratable=no
"""The commands and examples of the README and the manual work as they stand.

Folders hold only a record or two, ports are virtual boards, and `build` only lays its design out:
tests/cli/test_build.py makes the bitstreams.
"""

import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import pytest
from amaranth import Module
from amaranth.hdl import IOPort
from amaranth.lib import wiring
from distributed import LocalCluster
from support.board_testbench import BoardTestbench
from support.exports import write_sources
from support.virtual_port import Cable, running_port

import pulsegate
from pulsegate.gateware.sensors.xadc import Xadc, XadcPrimitive
from pulsegate.recordings.synthetic import Patient

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
# Other people's tools, and the two lines that .ci/run and tests/test_installed.py stand for.
NOT_RUN = ("sudo ", "ble-", "dask ", "python3 -m ", "uv ", "python -m benchmarks ")
PORT = re.compile(r"/dev/ttyUSB\d|/dev/rfcomm0|/tmp/ttyBLE|\bPORT\b")
PATIENCE_S = 300


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.M)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=[page.stem for page in pages])


@pytest.fixture
def folder(data, tmp_path, monkeypatch):
    """The files that the pages speak of."""
    monkeypatch.chdir(tmp_path)
    for name, pattern in {"mitdb": "10[01].*", "nstdb": "118e24.*", "bidmc": "bidmc01.*"}.items():
        Path(name).mkdir()
        for path in (data / name).glob(pattern):
            shutil.copy(path, name)
    for path in (*data.glob("mitdb/100.*"), *data.glob("sam40/s01_*")):
        shutil.copy(path, ".")
    heading, *rows = (data / "sam40/labels.csv").read_text().splitlines()
    Path("labels.csv").write_text("\n".join([heading, *(r for r in rows if r.startswith("s01_"))]))
    for name in ("rest.edf", "today.edf"):
        shutil.copy("s01_relax_1.edf", name)
    record = Patient().record(30, 100)
    table = np.column_stack([np.arange(3000) / 100, record.infrared_counts])
    np.savetxt("finger.csv", table, "%g", ",", header="time_s,ppg", comments="")
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("BROWSER", "true")
    return tmp_path


def finish(command):
    done = subprocess.run(command, shell=True, capture_output=True, text=True, timeout=PATIENCE_S)
    assert done.returncode == 0, f"{command}\n{done.stderr}"
    assert done.stdout + done.stderr


def interrupt(command, is_working):
    """For a command that runs until Ctrl-C."""
    log = Path("log.txt")
    with log.open("wb") as out:
        process = subprocess.Popen(
            shlex.split(command),
            stdout=out,
            stderr=out,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
        )
    try:
        deadline = time.monotonic() + PATIENCE_S
        while not is_working(log.read_text()):
            assert process.poll() is None, log.read_text()
            assert time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE_S) == 0, log.read_text()
    finally:
        process.kill()


def has_beats(_):
    return any(path.read_text().count(",beat,") >= 8 for path in Path().glob("night.csv"))


def has_vitals(log):
    lines = [line for line in log.splitlines()[:-1] if line.startswith("{")]
    return any(json.loads(line).get("average_bpm") for line in lines)


@contextmanager
def eeg_board(folder):
    """With a model for it in `mine.model`."""
    finish("pulsegate eeg train labels.csv --label task --channels Fp1,Fp2 --out mine.model")
    testbench, cable = (
        BoardTestbench("ulx3s", sensor="mcp3008", signal="eeg", channels=2),
        Cable(folder),
    )
    stop = threading.Event()

    def serve():
        while not stop.is_set():
            testbench.write(cable.receive())
            cable.send(testbench.read(1))

    thread = threading.Thread(target=serve)
    thread.start()
    try:
        yield cable
    finally:
        stop.set()
        thread.join()
        cable.close()


def run_line(line, folder):
    command = re.sub(r"\s+#.*| \| jq .*", "", line)
    words = command.split()
    with ExitStack() as stack:
        if PORT.search(command):
            board = eeg_board(folder) if "load" in words else running_port(folder)
            command = PORT.sub(stack.enter_context(board).name, command)
        if "--scheduler" in words:
            cluster = LocalCluster(1, processes=False, protocol="tcp://", dashboard_address=None)
            command = re.sub(r"tcp://\S+", stack.enter_context(cluster).scheduler_address, command)
        if words[1] == "build":
            finish(re.sub("--program|--verify", "", command) + " --wiring")
        elif words[1] == "simulate":
            interrupt(command, lambda log: "Ctrl-C" in log)
        elif words[1] == "capture":
            interrupt(command, has_beats)
        elif words[1] == "live" and len(words) > 2:
            interrupt(command, has_vitals if "--json" in words else lambda log: "http://" in log)
        else:
            finish(command)


@pytest.mark.slow
@pages_with("sh")
def test_the_commands_work(page, folder):
    lines = [line for block in blocks(page, "sh") for line in block.splitlines()]
    for line in lines:
        if not line.startswith(NOT_RUN):
            run_line(line, folder)


@pytest.mark.slow
@pages_with("python")
@pytest.mark.usefixtures("unbuilt_cores")
def test_the_examples_run(page, folder):
    record = Patient().record(20, 250)
    names = {"pulsegate": pulsegate, "samples": record.ecg_mv, "chunks": [record.ecg_mv]}
    names |= {"infrared": record.infrared_counts, "red": record.red_counts}
    names |= {"m": Module(), "wiring": wiring, "Xadc": Xadc, "XadcPrimitive": XadcPrimitive}
    names |= {"p": IOPort(1, name="p"), "n": IOPort(1, name="n")}
    given = set(names) | {"__builtins__"}
    for block in blocks(page, "python"):
        exec(block, names)
    assert set(names) - given


@pytest.mark.slow
@pages_with("c")
def test_the_c_examples_compile(page, folder):
    write_sources(folder, "monitor", name="heart")
    for block in blocks(page, "c"):
        Path("example.c").write_text(block)
        finish("cc -std=c99 -Wall -Wextra -Werror -c example.c && echo compiled")


def test_every_link_in_the_readme_leads_somewhere():
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", PAGES[0].read_text("utf-8"))
    assert len(targets) > 10
    assert [target for target in targets if not (ROOT / target).exists()] == []
