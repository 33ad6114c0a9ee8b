"""A session that says what a test tells it to, and ways to run the live page on one."""

import asyncio
import queue
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from dataclasses import replace

import pytest

from pulsegate.design.channels import ChannelSignal
from pulsegate.design.settings import Settings
from pulsegate.host.analysis.events import Spo2Event, VitalsEvent
from pulsegate.host.link.events import ChannelEvent, ChannelLink, LinkEvent, SettingsEvent
from pulsegate.host.live.feed import PageFeed
from pulsegate.host.live.guard import listen
from pulsegate.host.live.readout import LiveReadings
from pulsegate.host.live.server import Server

LIVE = LinkEvent(state="live", source="board", signal="ecg", rate_hz=250)
VITALS = VitalsEvent(9.0, "good", (), 73, 72, 71, 12, 64, 88, "steady", 833, 41, 35, 9, 2)
HEALTHY = (LIVE, SettingsEvent(Settings()), VITALS)


def vitals(**changes):
    return replace(VITALS, **changes)


def several(**faults):
    """The link to a board with an ECG, an oximeter and motion, and the faults of any by name."""
    channels = (
        ChannelLink(name, ChannelSignal(name), rate_hz, has_red, has_red, faults.get(name))
        for name, rate_hz, has_red in (
            ("ecg", 250, False),
            ("ppg", 100, True),
            ("motion", 50, False),
        )
    )
    return replace(LIVE, fault=faults.get("ecg"), channels=tuple(channels))


SEVERAL = (
    several(),
    *HEALTHY[1:],
    ChannelEvent("ppg", vitals(average_bpm=70)),
    ChannelEvent("ppg", Spo2Event(9, 97, 0.5)),
)


class ScriptedSession:
    """``answer`` plays the board's part in a change of settings."""

    def __init__(self, *events):
        self.batches, self.asked = queue.Queue(), []
        self.answer = lambda settings: settings
        self.say(*events)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.is_closed = True

    def say(self, *events):
        self.batches.put(list(events))

    def poll(self, timeout_s):
        try:
            batch = self.batches.get(timeout=timeout_s / 10)
        except queue.Empty:
            return []
        if batch == [KeyboardInterrupt]:
            raise KeyboardInterrupt
        self.batches.task_done()
        return batch

    def change_settings(self, settings):
        self.asked.append(settings)
        future = Future()
        try:
            future.set_result(self.answer(settings))
            self.say(SettingsEvent(future.result()))
        except Exception as error:
            future.set_exception(error)
        return future


@contextmanager
def serving(session, feed=None, http_port=0):
    """Yield the address of a server that runs in a thread."""
    server, loop = Server(session, feed or PageFeed(LiveReadings("COM3"))), asyncio.new_event_loop()

    def run():
        with suppress(asyncio.CancelledError):
            loop.run_until_complete(task)

    with listen(http_port) as listening:
        task = loop.create_task(server.serve(listening))
        thread = threading.Thread(target=run, daemon=True)
        address = f"http://127.0.0.1:{listening.getsockname()[1]}"
        thread.start()
        try:
            yield address
        finally:
            loop.call_soon_threadsafe(task.cancel)
            thread.join(10)
            loop.close()


@contextmanager
def live_command(*arguments):
    """Yield ``pulsegate live`` as a process, with its page's ``address``. Ctrl-C ends it."""
    # A shell's background jobs inherit a Ctrl-C that is ignored.
    start = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "from pulsegate.cli import main; main()"
    )
    command = [sys.executable, "-c", start, "live", "--no-browser", "--http-port", "0", *arguments]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    try:
        process.address = process.stdout.readline().strip()
        assert process.address, process.stderr.read()
        yield process
        process.send_signal(signal.SIGINT)
        process.said = process.communicate(timeout=20)[1]
    finally:
        process.kill()
        process.wait()


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    executable = shutil.which("chromium")
    if executable is None:
        pytest.skip("chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable)
