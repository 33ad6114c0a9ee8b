from pathlib import Path

import pytest


@pytest.mark.parametrize("signal", ["ecg", "ppg"])
def test_demo_shows_every_episode_and_writes_the_report(run, signal):
    done = run("demo", "--signal", signal, "--json")
    (result,) = done.objects
    assert [alarm["kind"] for alarm in result["alarms"]] == ["tachycardia", "pause", "bradycardia"]
    assert "flat" in [span["reason"] for span in result["unusable"]]
    assert "The gateware found" in done.err
    assert "and 0 false" in done.err
    assert "Synthetic patient" in Path("pulsegate-demo.html").read_text("utf-8")
