import json
import queue
from dataclasses import replace
from pathlib import Path

import pytest
from support.live_bench import HEALTHY, LIVE, ScriptedSession, several, vitals

from pulsegate.design.settings import Settings
from pulsegate.host.analysis.events import BeatEvent, Spo2Event
from pulsegate.host.eeg.model_file import load_model
from pulsegate.host.link import session as sessions
from pulsegate.host.link.events import (
    ChannelEvent,
    GapEvent,
    LinkEvent,
    RateEvent,
    RestartEvent,
    SamplesEvent,
    VerdictEvent,
)
from pulsegate.host.link.port import PortInfo

MODEL = Path(__file__).parents[1] / "host/eeg/version1.model"
OTHERS = (
    BeatEvent(1.5, 800, True),
    Spo2Event(2, 97, 0.5),
    RateEvent(2, 71.5),
    VerdictEvent(2, 1, (1, 4)),
    SamplesEvent(2, 250, ((1, 2),)),
    GapEvent(2.008, 250, 1, "lost"),
    RestartEvent(),
)
# Scripts rely on these. Version 1 may gain keys, and never loses one.
KEYS = {
    "start": "format version",
    "link": "state problem source signal rate_hz has_red has_eeg fault vitals_only replaying "
    "lost rejected",
    "settings": "settings",
    "vitals": "time_s quality alarms instant_bpm average_bpm minute_bpm beats_in_10s min_bpm "
    "max_bpm trend mean_nn_ms sdnn_ms rmssd_ms pnn50_percent stress",
    "beat": "time_s interval_ms normal",
    "spo2": "time_s percent ratio",
    "rate": "time_s bpm",
    "eeg": "time_s class_number label votes",
    "samples": "time_s rate_hz channels red",
    "gap": "time_s rate_hz count cause",
    "restart": "",
}


@pytest.fixture
def plug_in(monkeypatch):
    """The port gives these batches of events, and then the user presses Ctrl-C."""

    def plug_in(*batches):
        session = ScriptedSession()
        for batch in (*batches, [KeyboardInterrupt]):
            session.say(*batch)

        def open_session(port, **options):
            session.options = options
            return session

        monkeypatch.setattr(sessions, "open_session", open_session)
        return session

    return plug_in


def test_json_has_a_line_for_each_event(run, plug_in):
    session = plug_in(HEALTHY, OTHERS)
    done = run("live", "COM3", "--json", "--samples", "--model", str(MODEL))
    assert (done.status, done.err, session.is_closed) == (0, "", True)
    lines = {line["event"]: line for line in done.objects}
    assert list(lines) == list(KEYS)
    for name, keys in KEYS.items():
        assert set(keys.split()) <= set(lines[name])
    assert lines["eeg"]["label"] == load_model(MODEL).classes[1]

    plug_in(OTHERS)
    assert not {"samples", "gap"} & {line["event"] for line in run("live", "x", "--json").objects}


def test_json_keeps_a_further_channel_apart_from_the_first(run, plug_in):
    events = [ChannelEvent("ppg", each) for each in (OTHERS[0], OTHERS[4])]
    for flags, last in (([], []), (["--samples"], ["channel_samples"])):
        plug_in([several(), *events])
        names = [line["event"] for line in run("live", "COM3", "--json", *flags).objects]
        assert names == ["start", "link", "channel_beat", *last]


def test_a_board_keeps_its_settings_unless_told_otherwise(run, plug_in):
    session = plug_in()
    run("live", "COM3", "--json")
    assert session.options == {"baud": 115200, "signal": None, "rate_hz": None, "settings": None}
    session = plug_in()
    run("live", "COM3", "--json", "--set", "pause_ms=3000", "--baud", "9600", "--signal", "ppg")
    assert session.options["settings"] == Settings(pause_ms=3000)
    assert (session.options["baud"], session.options["signal"]) == (9600, "ppg")


def test_terminal_into_a_pipe_prints_each_change(run, plug_in):
    silent = LinkEvent(state="silent", problem="check the cable", lost=3)
    plug_in(HEALTHY, [vitals(time_s=10)], [vitals(alarms=("tachycardia",))], [silent])
    _, healthy, alarm, blank = run("live", "COM3", "--terminal").out.splitlines()
    assert "No alarm | Heart rate 72 bpm" in healthy
    assert "SpO2" not in healthy
    assert "! Tachycardia" in alarm
    assert "No data | Heart rate -- bpm" in blank
    assert blank.endswith("3 lost, 0 damaged | check the cable")


def test_terminal_draws_a_panel_in_which_names_stay_text(run, plug_in, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    plug_in([*HEALTHY, replace(LIVE, has_red=True), vitals(alarms=("extreme_tachycardia",))])
    out = run("live", "[red]\x1b]0;x", "--terminal").out
    for phrase in ("!!! EXTREME TACHYCARDIA", "uncalibrated", "rule of thumb", "[red]\ufffd]0;x"):
        assert phrase in out


def test_the_page_opens_and_problems_are_told_once(run, plug_in, monkeypatch):
    opened = queue.Queue()
    monkeypatch.setattr("webbrowser.open", opened.put)
    wrong = LinkEvent(state="unreadable", problem="try another baud rate")
    plug_in([wrong], [replace(wrong, rejected=9)])
    done = run("live", "COM3", "--http-port", "0")
    assert (done.status, done.err.count("try another baud rate")) == (0, 1)
    assert done.out.strip() == opened.get(timeout=20)


def test_no_port_lists_the_likely_ones(run, monkeypatch):
    ports = [PortInfo("/dev/ttyUSB1", "iCEBreaker\x07")]
    monkeypatch.setattr("pulsegate.host.link.port.likely_ports", lambda: ports)
    assert run("live").out == "/dev/ttyUSB1  iCEBreaker\ufffd\n"
    assert json.loads(run("live", "--json").out)["port"] == "/dev/ttyUSB1"
    ports.clear()
    assert "--demo" in run("live").err


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        (["COM3", "--demo"], "takes no port"),
        (["--demo", "--json", "--terminal"], "choose one"),
        (["--demo", "--samples"], "goes with --json"),
        (["--demo", "--set", "pause_ms=1"], "1000 to 15000"),
        (["--demo", "--model", "absent.model"], "absent.model"),
        (["./absent"], "no such port"),
    ],
)
def test_bad_arguments_get_one_line(run, arguments, phrase):
    done = run("live", *arguments)
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert phrase in done.err
