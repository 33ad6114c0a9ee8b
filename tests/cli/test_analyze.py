from pathlib import Path

import numpy as np
import pytest
import wfdb


def test_prints_vitals_for_people(run, record):
    done = run("analyze", "ann.hea")
    assert done.status == 0
    assert "ann.hea (channel II, ECG, 250 Hz, 30.0 s)" in done.out
    assert f"{60 / np.diff(record.beats_s).mean():.1f}  bpm" in done.out
    assert "Not a medical device" in done.out


def test_both_engines_print_the_same(run, record):
    model, rtl = (run("analyze", "ann", "--json", "--engine", name) for name in ("model", "rtl"))
    assert model.out == rtl.out
    np.testing.assert_allclose(model.objects[0]["beats_s"], record.beats_s, atol=0.003)


def test_a_bad_file_does_not_stop_the_rest(run, record):
    done = run("analyze", "ann.hea", "absent.csv", "bare.csv", "--rate", "250", "--json")
    assert done.status == 2
    assert [each["file"] for each in done.objects] == ["ann.hea", "bare.csv"]
    assert "error: absent.csv" in done.err


def test_a_flat_file_is_a_result(run):
    Path("flat.csv").write_text("ecg\n" + "512\n" * 2500)
    done = run("analyze", "flat.csv", "--rate", "250")
    assert done.status == 0
    assert "no signal" in done.out
    assert "bpm" not in done.out


def test_set_changes_a_limit(run, record):
    (result,) = run("analyze", "ann", "--json", "--set", "tachycardia_bpm=65").objects
    assert [alarm["kind"] for alarm in result["alarms"]] == ["tachycardia"]


def test_writes_report_beats_and_intervals(run, record):
    outputs = ["--report", "r.html", "--beats", "ann.qrs", "--intervals", "rr.txt"]
    (result,) = run("analyze", "ann", "--json", *outputs).objects
    assert "Not a medical device".lower() in Path("r.html").read_text("utf-8").lower()
    np.testing.assert_allclose(wfdb.rdann("ann", "qrs").sample / 250, record.beats_s, atol=0.005)
    (again,) = run("analyze", "rr.txt", "--signal", "rr", "--json").objects
    assert again["rmssd_ms"] == result["rmssd_ms"]


def test_names_are_printed_as_text(run, record):
    Path("bare.csv").rename("[red]x\x1b.csv")
    done = run("analyze", "[red]x\x1b.csv", "--rate", "250")
    assert "[red]x\N{REPLACEMENT CHARACTER}.csv" in done.out


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        ("absent.hea", "absent.hea"),
        ("empty.csv", "empty"),
        ("cut.hea", "cut"),
        ("ann.hea --channel V9", "II, V1"),
        ("bare.csv", "--rate"),
        ("bare.csv --rate 40 --signal ecg", "bare.csv: ECG needs a rate of 100 to 1000 Hz"),
        ("ann.hea --set pulse=3", "bradycardia_bpm"),
        ("ann.hea --set pause_ms=long", "pause_ms=2000"),
        ("ann.hea --set pause_ms=5", "1000 to 15000"),
        ("ann.hea --beats ann.atr", "overwrite"),
        ("ann.hea --beats b.txt", "ending in .csv"),
        ("ann.hea --report bare.csv", "no .html file"),
        ("ann.hea --report nowhere/r.html", "folder does not exist"),
        ("ann.hea --beats o.csv --intervals o.csv", "same name"),
        ("ann.hea bare.csv --beats o.csv", "only one"),
    ],
)
def test_bad_input_gets_one_line_and_loses_nothing(run, record, arguments, remedy):
    Path("empty.csv").touch()
    Path("cut.hea").write_text(Path("ann.hea").read_text().replace("ann", "cut"))
    Path("cut.dat").write_bytes(Path("ann.dat").read_bytes()[:999])
    before = {path: path.read_bytes() for path in Path().iterdir()}
    done = run("analyze", *arguments.split())
    assert (done.status, done.out) == (2, "")
    (line,) = done.err.splitlines()
    assert remedy in line
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
