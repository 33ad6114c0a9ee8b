"""The page in a real browser."""

import signal
from dataclasses import replace

import pytest
from support.live_bench import (
    HEALTHY,
    LIVE,
    SEVERAL,
    ScriptedSession,
    chromium,
    live_command,
    serving,
    several,
    vitals,
)

from pulsegate.host.link.events import ChannelEvent, RestartEvent, VerdictEvent
from pulsegate.host.live.feed import PageFeed
from pulsegate.host.live.readout import LiveReadings

pytestmark = pytest.mark.slow

AWKWARD_NAME = '<img src=x onerror="console.error(1)"> {{ 7 * 7 }} $$x^2$$'
RATE = "[data-reading=average_bpm]"
# The share of the canvas's columns that hold the trace's bright blue or green.
TRACED_SHARE = """(selector) => {
    const canvas = document.querySelector(selector ?? ".paper canvas"), columns = new Set()
    const {data} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height)
    for (let at = 0; at < data.length; at += 4)
        if (data[at] < 100 && data[at + 1] > 200) columns.add(at / 4 % canvas.width)
    return columns.size / canvas.width
}"""
TREND = """() => window.Bokeh?.documents?.[0]?.get_model_by_name("average_bpm")?.data.value ?? []"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser):
    page = browser.new_page(viewport={"width": 1280, "height": 800})
    page.faults, page.requests = [], []
    page.on("pageerror", lambda error: page.faults.append(error.message))
    # A refused limit and a stopped server are logged as failed requests.
    page.on("console", lambda line: is_fault(line) and page.faults.append(line.text))
    page.on("request", lambda request: page.requests.append(request.url))
    yield page
    page.close()
    assert page.faults == []


def is_fault(line):
    return line.type in ("error", "warning") and not any(
        phrase in line.text for phrase in ("status of 400", "WebSocket connection", "readback")
    )


def shows(page, selector, text):
    from playwright.sync_api import expect

    expect(page.locator(selector).first).to_contain_text(text, timeout=60_000)


def number(page, selector):
    page.wait_for_selector(f"{selector}:not(.unknown):text-matches('[0-9]')", timeout=90_000)
    return int(page.inner_text(selector))


def until(page, script, condition, argument=None):
    """Playwright's own wait evaluates a string, which the page's policy forbids."""
    for _ in range(300):
        if condition(page.evaluate(script, argument)):
            return
        page.wait_for_timeout(100)
    pytest.fail(f"it stayed at {page.evaluate(script, argument)}")


def test_a_virtual_board_from_the_first_beat_to_a_pulled_plug(page, tmp_path):
    from support.virtual_port import running_port

    with running_port(tmp_path, speed=2) as port, live_command(port.name) as live:
        page.goto(live.address)
        assert number(page, RATE) == pytest.approx(72, abs=4)
        assert number(page, "[data-reading=spo2_percent]") == pytest.approx(97, abs=2)
        shows(page, "[role=alert]", "No alarm")
        assert page.is_hidden("#eeg")

        page.get_by_label("Low bpm", exact=True).focus()
        page.keyboard.press("Control+A")
        page.keyboard.type("120\n")
        shows(page, "#outcome", "“Low” (120) is above “High” (100)")
        page.keyboard.press("Tab")
        page.keyboard.type("130\n")
        shows(page, "#outcome", "Applied")
        shows(page, "#bradycardia_bpm-now", "120")
        shows(page, "[role=alert]", "Bradycardia Low heart rate: the limit is 120 bpm")
        assert page.is_visible("#banner .warning")
        assert page.is_hidden("#banner .danger")

        port.unplug()
        shows(page, "[role=alert]", "Unplugged")
        assert set(page.locator(".value > b:visible").all_inner_texts()) == {"--"}
        port.plug()
        assert number(page, RATE) == pytest.approx(72, abs=4)
        until(page, TRACED_SHARE, lambda share: share > 0.9)

        # With no more data coming, what a new page shows is from the server's memory.
        port.power_off()
        shows(page, "[role=alert]", "No data")
        page.reload()
        until(page, TRACED_SHARE, lambda share: share > 0.9)
        until(page, TREND, lambda rates: any(68 <= rate <= 76 for rate in rates))
        assert page.inner_text(RATE) == "--"

        page.set_viewport_size({"width": 340, "height": 740})
        until(page, "document.documentElement.scrollWidth", lambda width: width <= 340)
    assert live.returncode == 0
    assert "Traceback" not in live.said
    assert [url for url in page.requests if not url.startswith((live.address, "data:"))] == []


def test_a_virtual_ulx3s_with_an_ecg_and_a_ppg_shows_both_traces_and_both_rates(page, tmp_path):
    from support.virtual_port import ecg_and_ppg_board, running_port

    with (
        running_port(tmp_path, make_board=ecg_and_ppg_board) as port,
        live_command(port.name) as live,
    ):
        page.goto(live.address)
        ppg_rate = f".tile[data-channel=ppg] {RATE}"
        rates_bpm = [number(page, f"#rate {RATE}"), number(page, ppg_rate)]
        assert rates_bpm == pytest.approx([72, 72], abs=4)
        assert number(page, "[data-reading=spo2_percent]") == pytest.approx(97, abs=2)
        for name in ("ecg", "ppg"):
            strip = f".strip[data-channel={name}]"
            shows(page, strip, f"{name.upper()} Signal good")
            until(page, TRACED_SHARE, lambda share: share > 0.9, f"{strip} canvas")
        shows(page, "#losses", "0 lost, 0 damaged")

        page.get_by_label("High bpm", exact=True).fill("61")
        page.keyboard.press("Enter")
        shows(page, "[role=alert]", "ECG, PPG · Tachycardia")
        port.switch(ppg_no_finger=1)
        shows(page, ".tile[data-channel=ppg]", "No signal: no finger")
        assert page.inner_text(ppg_rate) == "--"
        assert number(page, f"#rate {RATE}") == pytest.approx(72, abs=4)

        page.set_viewport_size({"width": 340, "height": 740})
        until(page, "document.documentElement.scrollWidth", lambda width: width <= 340)
        port.unplug()
        shows(page, "[role=alert]", "Unplugged")
        assert set(page.locator(".value > b:visible").all_inner_texts()) == {"--"}
    assert (live.returncode, "Traceback" in live.said) == (0, False)


def test_strips_and_rates_come_and_go_with_the_boards_channels(page):
    session = ScriptedSession(*SEVERAL, ChannelEvent("ppg", vitals(alarms=("tachycardia",))))
    with serving(session) as address:
        page.goto(address)
        shows(page, ".tile[data-channel=ppg] .state", "Tachycardia")
        assert page.locator(".strip h2").all_inner_texts() == ["ECG", "PPG", "Motion"]
        assert page.get_attribute("#rate", "data-level") == "calm"
        session.say(several(motion="silent"))
        shows(page, ".strip[data-channel=motion]", "No signal: sensor silent")
        session.say(RestartEvent(), *HEALTHY, vitals(average_bpm=55))
        shows(page, RATE, "55")
        assert page.locator("[data-channel]").count() == 0
        assert (page.inner_text("#rate h2"), page.is_visible("#lone canvas")) == (
            "Heart rate",
            True,
        )
        until(page, "window.Bokeh?.Plotting !== undefined", bool)


def test_the_demo_blanks_while_its_server_hangs(page):
    with live_command("--demo") as live:
        page.goto(live.address)
        assert 40 < number(page, RATE) < 140
        assert page.is_hidden("#spo2")
        live.send_signal(signal.SIGSTOP)
        shows(page, "[role=alert]", "No connection")
        assert page.inner_text(RATE) == "--"
        live.send_signal(signal.SIGCONT)
        assert 40 < number(page, RATE) < 140
    assert live.returncode == 0


def test_names_stay_text_and_a_new_server_is_found(page):
    session = ScriptedSession(*HEALTHY)
    with serving(session, PageFeed(LiveReadings(AWKWARD_NAME, [AWKWARD_NAME]))) as address:
        page.goto(address)
        shows(page, "#source", AWKWARD_NAME)
        session.say(replace(LIVE, signal="eeg"), VerdictEvent(2, 0, (5, 0)))
        shows(page, "#eeg", AWKWARD_NAME)
        assert page.is_hidden("#rate")
        assert page.is_hidden("#limits")
        until(page, "window.Bokeh?.Plotting !== undefined", bool)
    shows(page, "[role=alert]", "No connection")
    session = ScriptedSession(*HEALTHY, vitals(average_bpm=55))
    with serving(session, http_port=int(address.rpartition(":")[2])):
        shows(page, RATE, "55")
