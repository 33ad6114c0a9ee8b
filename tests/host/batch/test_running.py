import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from support import batch_tasks
from support.batch_tasks import act, wait_until

from pulsegate.errors import ToolError
from pulsegate.host.batch.attempts import Failure
from pulsegate.host.batch.running import run_each


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_workers_keep_the_order_and_outlive_deaths(caplog):
    names = ["slow", "unlucky", "fatal", "bad", "bug", "last"]
    pairs = list(run_each(act, dict.fromkeys(names), jobs=2))
    assert [name for name, _ in pairs] == names
    slow, unlucky, fatal, bad, bug, last = (outcome for _, outcome in pairs)
    assert (slow, unlucky, bad, last) == ("SLOW", "UNLUCKY", Failure("bad it is"), "LAST")
    assert "fatal: each worker that took it died" in fatal.cause
    assert "KeyError" in bug.cause
    assert (fatal.is_bad_input, bug.is_bad_input) == (False, False)
    assert [len(Path(name).read_text().split()) for name in names] == [1, 2, 2, 1, 1, 1]
    assert caplog.messages == ["Warming up."]


def test_a_failed_tool_ends_the_run():
    with pytest.raises(ToolError, match="tool it is"):
        list(run_each(act, dict.fromkeys(["tool", "next"])))
    assert not Path("next").exists()


def test_standard_input_stays_in_this_process():
    assert dict(run_each(act, dict.fromkeys(["a", "-", "b"]), jobs=2))["-"] == "-"
    assert int(Path("-").read_text()) == os.getpid() != int(Path("a").read_text())


INTERRUPTED = """
import signal
from support.batch_tasks import act
from pulsegate.host.batch.running import run_each
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    list(run_each(act, dict.fromkeys(["stuck", "other"]), jobs=2))
except KeyboardInterrupt:
    raise SystemExit(130)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("receiver", ["kill", "killpg"])
def test_ctrl_c_leaves_no_worker_and_no_traceback(receiver):
    environment = os.environ | {"PYTHONPATH": str(Path(batch_tasks.__file__).parents[1])}
    command = [sys.executable, "-c", INTERRUPTED]
    with subprocess.Popen(
        command, env=environment, stderr=subprocess.PIPE, start_new_session=True
    ) as parent:
        try:
            wait_until(
                lambda: all(Path(n).exists() and Path(n).read_text() for n in ("stuck", "other"))
            )
            getattr(os, receiver)(parent.pid, signal.SIGINT)
            _, err = parent.communicate(timeout=60)
        finally:
            parent.kill()
    assert parent.returncode == 130
    assert b"Traceback" not in err
    assert not psutil.pid_exists(int(Path("stuck").read_text()))
