"""How soon `pulsegate live` shows a beat and blanks a number, and its memory over 8 hours.

The command reads an oximeter board's frames from a pseudo-terminal. Needs Linux and Chromium.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import time
import tty
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count, islice
from pathlib import Path
from typing import BinaryIO

import numpy as np
from playwright.sync_api import Page, sync_playwright

from pulsegate.design.dsp.frontend import resampler_step
from pulsegate.design.settings import Settings, controls_from
from pulsegate.design.streams.payloads import Payload
from pulsegate.design.wire.heart import Beat, Quality, Vitals
from pulsegate.design.wire.settings import BoardSettings
from pulsegate.design.wire.telemetry import INDEX_BITS, BoardStatus, RedSample, Signals
from pulsegate.design.wire.windowed import Spo2Reading
from pulsegate.host.telemetry import Encoder
from pulsegate.recordings.synthetic import Patient

RATE_HZ = 100
# Not a divisor of the trends' step, so that beats meet every phase of their redrawing.
BEAT_PERIODS = 77
TIMED_BEATS = 100
HOURS = 8
_SETTLING_BEATS = 10
# The heart swells for each beat. A task queued from the next animation frame runs after its paint.
_STOPWATCH = """
    window.painted_ms = []
    const soon = {priority: "user-blocking"}
    const afterPaint = (then) => requestAnimationFrame(() => scheduler.postTask(then, soon))
    const heart = document.querySelector("#heart"), animate = heart.animate.bind(heart)
    heart.animate = (...how) => (afterPaint(() => painted_ms.push(Date.now())), animate(...how))
    const rate = document.querySelector("[data-reading=average_bpm]")
    const noteBlank = () => afterPaint(() => window.blanked_ms = Date.now())
    const watcher = new MutationObserver(() => rate.textContent === "--" && noteBlank())
    watcher.observe(rate, {childList: true})
"""


def periods() -> Iterator[tuple[bytes, bool]]:
    """The frames of each sample period, and whether a beat is among them. The readings are set."""
    encoder = Encoder()
    wave = Patient().record(60, RATE_HZ).infrared_counts.astype(int).tolist()
    status = BoardStatus(step=resampler_step(RATE_HZ), has_red=1, signals=Signals.PPG)
    for period in count():
        time_ms, value = period * 1000 // RATE_HZ, wave[period % len(wave)]
        words: list[Payload] = [
            RedSample(value=value, red=value, last=1, index=period % (1 << INDEX_BITS))
        ]
        if period % RATE_HZ == 0:
            words += [status, controls_from(Settings(), BoardSettings), Spo2Reading(time_ms, 1, 97)]
        if has_beat := period % BEAT_PERIODS == 0:
            vitals = Vitals(time_ms, Quality.GOOD, average_valid=1, average_bpm=75 + period % 5)
            words += [Beat(time_ms, BEAT_PERIODS * 1000 // RATE_HZ, 1), vitals]
        yield b"".join(map(encoder.encode, words)), has_beat


@contextmanager
def watching() -> Iterator[tuple[BinaryIO, int, Page]]:
    """The board's end of the line, the command's process number, and its page."""
    board, port = os.openpty()
    tty.setraw(port)
    command = [Path(sys.executable).with_name("pulsegate"), "live", os.ttyname(port)]
    options = ["--no-browser", "--http-port", "0"]
    with (
        subprocess.Popen([*command, *options], stdout=subprocess.PIPE, text=True) as process,
        os.fdopen(board, "wb") as line,
        sync_playwright() as playwright,
    ):
        try:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": 1280, "height": 800})
            page.goto(process.stdout.readline())
            page.wait_for_selector(".bk-Figure")
            yield line, process.pid, page
        finally:
            process.kill()


def delay() -> None:
    sent_s = []
    with watching() as (line, _, page):
        page.evaluate(f"() => {{ {_STOPWATCH} }}")
        start_s = time.time()
        length = (_SETTLING_BEATS + TIMED_BEATS) * BEAT_PERIODS
        for period, (frames, has_beat) in enumerate(islice(periods(), length)):
            time.sleep(max(start_s + period / RATE_HZ - time.time(), 0))
            last_s = time.time()
            line.write(frames)
            line.flush()
            if has_beat:
                sent_s.append(last_s)
        page.wait_for_timeout(4000)
        painted_ms, blanked_ms = page.evaluate("[painted_ms, blanked_ms]")
    delays_ms = np.array(painted_ms[-TIMED_BEATS:]) - 1000 * np.array(sent_s[-TIMED_BEATS:])
    median, most, worst = np.percentile(delays_ms, [50, 95, 100])
    print(f"Beat to screen, ms: median {median:.0f}, 95 % {most:.0f}, worst {worst:.0f}")
    print(f"Over 100 ms: {(delays_ms > 100).sum()} of {TIMED_BEATS} beats")
    print(f"Last byte to blank numbers: {blanked_ms / 1000 - last_s:.2f} s")
    print(f"Load average: {os.getloadavg()[0]:.1f}, on {os.cpu_count()} cores")


def memory() -> None:
    """One page keeps up. A second has stalled: it never answers."""
    with watching() as (line, process, page):
        page.evaluate("() => { window.stalled = new WebSocket(`ws://${location.host}/feed`) }")
        devtools = page.context.new_cdp_session(page)
        frames, start_s = (frames for frames, _ in periods()), time.time()
        for hour in range(1, HOURS + 1):
            line.writelines(islice(frames, 3600 * RATE_HZ))
            line.flush()
            resident_kb = re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{process}/status").read_text())
            devtools.send("HeapProfiler.collectGarbage")
            heap_mb = devtools.send("Runtime.getHeapUsage")["usedSize"] / 1e6
            print(
                f"Hour {hour}: server {int(resident_kb[1]) / 1000:.1f} MB, page {heap_mb:.1f} MB, "
                f"{page.inner_text('#losses')}",
                flush=True,
            )
        print(f"{HOURS * 3600 / (time.time() - start_s):.0f} times real time")


def main(parser: argparse.ArgumentParser, arguments: list[str]) -> None:
    measures = {"delay": delay, "memory": memory}
    parser.add_argument("--only", choices=measures, help="measure this one alone")
    only = parser.parse_args(arguments).only
    for name in [only] if only else measures:
        measures[name]()
