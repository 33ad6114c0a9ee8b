import asyncio
import http.client
import json
import re
from dataclasses import replace

import aiohttp
import pytest
from support.live_bench import HEALTHY, ScriptedSession, serving, vitals

from pulsegate.design.settings import Settings
from pulsegate.errors import InputError, ToolError
from pulsegate.host.link.events import SamplesEvent, SettingsEvent
from pulsegate.host.live import guard

JSON = {"Content-Type": "application/json"}
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


@pytest.fixture
def session():
    session = ScriptedSession(*HEALTHY)
    with serving(session) as session.address:
        session.batches.join()
        yield session


def ask(address, path, headers=None, body=None):
    """Whatever the headers say, the request goes to the test's own server."""
    connection = http.client.HTTPConnection(address.removeprefix("http://"), timeout=20)
    connection.request("GET" if body is None else "POST", path, body, headers or {})
    response = connection.getresponse()
    response.text = response.read().decode(errors="replace")
    connection.close()
    return response


def statuses(address, headers):
    return [
        ask(address, "/", headers).status,
        ask(address, "/assets/page.js", headers).status,
        ask(address, "/feed", UPGRADE | headers).status,
        ask(address, "/settings", JSON | headers, '{"tachycardia_bpm": 120}').status,
    ]


def test_its_own_page_is_let_in_by_either_name_or_through_a_tunnel(session):
    for host in (session.address.removeprefix("http://"), "localhost:9000"):
        headers = {"Host": host, "Origin": f"http://{host}"}
        assert statuses(session.address, headers) == [200, 200, 101, 200]


def test_foreign_hosts_and_origins_are_refused_everywhere(session):
    for headers in (
        {"Host": "other.invalid"},
        {"Host": "localhost.other.invalid"},
        {"Host": "other.invalid", "Origin": "http://other.invalid"},
        {"Origin": "http://other.invalid"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Origin": ""},
    ):
        assert statuses(session.address, headers) == [403] * 4, headers
    assert session.asked == []


def test_the_page_needs_only_this_server_and_runs_no_inline_script(session):
    page = ask(session.address, "/")
    policy = page.headers["Content-Security-Policy"].split("; ")
    assert {"default-src 'none'", "script-src 'self'", "frame-ancestors 'none'"} <= set(policy)
    for phrase in ("uncalibrated", "rule of thumb", "Not a medical device", 'role="alert"'):
        assert phrase in page.text
    paths = re.findall(r'(?:src|href)="([^"]*)"', page.text)
    for path in (*paths, "/assets/bokeh-api.min.js", "/assets/Roboto-Medium.ttf"):
        assert ask(session.address, path).status == 200
    assert ask(session.address, "/assets/..%2Fserver.py").status == 404


def test_a_limit_changes_alone_and_the_answer_is_the_read_back(session):
    session.say(SettingsEvent(Settings(average_beats=8)))
    session.batches.join()
    session.answer = lambda settings: replace(settings, bradycardia_bpm=49)
    response = ask(session.address, "/settings", JSON, '{"bradycardia_bpm": 50}')
    assert session.asked == [Settings(average_beats=8, bradycardia_bpm=50)]
    assert json.loads(response.text)["settings"]["bradycardia_bpm"] == 49


def test_bad_limits_are_explained_and_never_sent(session):
    for body, phrase in {
        '{"bradycardia_bpm": 120}': "“Low” (120) is above “High” (100)",
        '{"extreme_tachycardia_bpm": 301}': "“Very high” must be a whole number from 0 to 300",
        '{"pause_ms": null}': "“Pause” needs a whole number",
        '{"bradycardia_bpm": 50.5}': "“Low” needs a whole number",
        '{"refractory_ms": 300}': "any of",
        "[" * 4000: "JSON object",
    }.items():
        response = ask(session.address, "/settings", JSON, body)
        assert response.status == 400
        assert phrase in json.loads(response.text)["error"]
    assert ask(session.address, "/settings", {"Content-Type": "text/plain"}, "{}").status == 415
    assert session.asked == []


def test_a_board_that_does_not_answer_is_reported(session):
    def refuse(settings):
        raise ToolError("no read-back: check the cable")

    session.answer = refuse
    response = ask(session.address, "/settings", JSON, '{"bradycardia_bpm": 50}')
    assert (response.status, "check the cable" in response.text) == (503, True)
    with serving(ScriptedSession()) as address:
        assert ask(address, "/settings", JSON, "{}").status == 503


def test_a_stalled_browser_holds_nothing_up_and_wakes_to_the_present(session):
    async def watch():
        async with aiohttp.ClientSession() as client:
            stalled = await client.ws_connect(f"{session.address}/feed")
            await stalled.receive_json()
            for second in range(500):
                session.say(SamplesEvent(second, 100, ((0,) * 100,)), vitals(average_bpm=80))
            session.say(vitals(average_bpm=99))
            session.batches.join()
            other = await client.ws_connect(f"{session.address}/feed")
            await stalled.send_str("more")
            return await other.receive_json(), await stalled.receive_json()

    for news in asyncio.run(watch()):
        assert (news["view"]["readings"]["average_bpm"], news["end_s"]) == (99, 500)
        assert len(news["runs"][0]["channels"][0]) < 2000


def test_it_listens_on_loopback_and_steps_round_a_busy_port(monkeypatch):
    with guard.listen(0) as first:
        host, busy = first.getsockname()
        assert host == "127.0.0.1"
        with pytest.raises(InputError, match=r"another program uses it.*--http-port"):
            guard.listen(busy)
        monkeypatch.setattr(guard, "USUAL_HTTP_PORT", busy)
        with guard.listen(None) as second:
            assert second.getsockname()[1] != busy
