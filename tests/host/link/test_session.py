import os
import socket
from types import SimpleNamespace

import pytest
from support.virtual_port import Cable, virtual_port  # noqa: F401
from support.wires import board_seconds, of_kind, poll_until

from pulsegate import Settings
from pulsegate.design.wire.telemetry import BoardSettings
from pulsegate.errors import InputError, ToolError
from pulsegate.host.analysis.events import BeatEvent
from pulsegate.host.link import port as ports
from pulsegate.host.link import session as sessions
from pulsegate.host.link.events import RestartEvent, SamplesEvent, SettingsEvent
from pulsegate.host.link.port import likely_ports
from pulsegate.host.link.session import demo_session, open_session
from pulsegate.host.telemetry import Decoder


@pytest.fixture
def cable(tmp_path):
    cable = Cable(tmp_path)
    yield cable
    cable.close()


def test_a_port_that_cannot_be_opened_gets_its_cause_and_remedy(cable, tmp_path):
    (tmp_path / "file").touch()
    with open_session(cable.name), socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        for name, told in [
            (cable.name, "another program has it open"),
            (f"{tmp_path}/absent", "no such port"),
            (f"{tmp_path}/file", "no serial port"),
            (f"socket://127.0.0.1:{deaf.getsockname()[1]}", "nothing listens"),
        ]:
            with pytest.raises(InputError, match=told):
                open_session(name)


def test_a_missing_permission_gets_its_remedy(cable, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    # No mode of the file would keep root out.
    with monkeypatch.context() as patch:
        patch.setattr(os, "open", refuse)
        with pytest.raises(InputError, match="dialout"):
            open_session(cable.name)


def test_the_likely_ports_start_with_an_fpga_boards_second(monkeypatch):
    class Found(SimpleNamespace):
        def __lt__(self, other):
            return self.device < other.device

    vendors = {"ttyS0": None, "rfcomm0": None, "ttyACM0": 0x2341, "ttyUSB0": 1027, "ttyUSB1": 1027}
    found = [Found(device=name, vid=vid, description="n/a") for name, vid in vendors.items()]
    monkeypatch.setattr(ports.list_ports, "comports", lambda: found)
    assert [each.name for each in likely_ports()] == ["ttyUSB1", "ttyUSB0", "ttyACM0", "rfcomm0"]


@pytest.mark.parametrize("on_socket", [False, True])
def test_a_session_reopens_after_a_replug(tmp_path, on_socket):
    cable = Cable(None if on_socket else tmp_path)
    with open_session(cable.name) as session:
        for _ in range(2):
            poll_until(session, lambda _: cable.has_client())
            cable.send(b"".join(board_seconds(2)))
            poll_until(session, lambda events: len(of_kind(events, BeatEvent)) == 2)
            cable.unplug()
            poll_until(session, lambda _: session.link.state == "unplugged")
            assert "plug the cable" in session.link.problem
            cable.plug()
    cable.close()


def test_settings_that_a_board_does_not_read_back_are_not_confirmed(cable, monkeypatch):
    monkeypatch.setattr(sessions, "_CONFIRMATION_S", 0.2)
    with open_session(cable.name) as session:
        cable.send(b"".join(board_seconds(2)))
        poll_until(session, lambda events: of_kind(events, SettingsEvent))
        future = session.change_settings(Settings(pause_ms=3000))
        assert not of_kind(poll_until(session, lambda _: future.done()), SettingsEvent)
    for each in (future, session.change_settings(Settings())):
        assert isinstance(each.exception(0), ToolError)


def test_settings_from_the_start_that_are_not_confirmed_are_told(cable, monkeypatch, caplog):
    monkeypatch.setattr(sessions, "_CONFIRMATION_S", 0.2)
    with open_session(cable.name, settings=Settings(pause_ms=3000)) as session:
        cable.send(b"".join(board_seconds(2)))
        poll_until(session, lambda _: "did not confirm the settings" in caplog.text)


def test_the_demo_gives_samples_and_takes_settings():
    with demo_session("ppg") as session:
        future = session.change_settings(Settings(pause_ms=3000))
        events = poll_until(session, lambda events: of_kind(events, SamplesEvent))
    assert (events[0].state, events[0].source, future.result(0).pause_ms) == ("live", "demo", 3000)
    assert of_kind(events, SamplesEvent)[0].red


@pytest.mark.slow
def test_a_board_takes_settings_and_gets_them_again_after_a_power_cut(virtual_port):  # noqa: F811
    wanted = Settings(bradycardia_bpm=110, tachycardia_bpm=120, spo2_r050_permille=990)
    with open_session(virtual_port.name) as session:
        poll_until(session, lambda events: of_kind(events, SettingsEvent))
        future = session.change_settings(wanted)
        events = poll_until(session, lambda _: future.done())
        assert (future.result(), of_kind(events, SettingsEvent)) == (
            wanted,
            [SettingsEvent(wanted)],
        )
        poll_until(session, lambda _: virtual_port.board.time_s > 2.5)
        virtual_port.power_off()
        poll_until(session, lambda _: session.link.state == "silent")
        sent, heard = [], []
        virtual_port.to_board = lambda data: sent.append(data) or data
        virtual_port.to_host = lambda data: heard.append(data) or data
        virtual_port.power_on()
        events = poll_until(session, lambda events: of_kind(events, BeatEvent))
        assert len(of_kind(events, RestartEvent)) == 1
        assert b"".join(sent).count(0) >= 6
        # The board says that it has them again, and the host sees no change.
        payloads = [frame.payload for frame in Decoder().decode(b"".join(heard))]
        assert of_kind(payloads, BoardSettings)[-1].bradycardia_bpm == 110
        assert of_kind(events, SettingsEvent) == []
        virtual_port.switch(no_finger=1)
        poll_until(session, lambda _: session.link.fault == "no_finger")
