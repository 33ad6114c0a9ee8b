from pathlib import Path

import pytest


def test_scores_labelled_records_and_skips_the_rest(run, record):
    done = run("score", ".")
    assert done.status == 0
    total = next(line for line in done.out.splitlines() if line.startswith("Total"))
    assert total.split()[1:7] == [str(len(record.beats_s)), "0", "0", *["100.00"] * 3]
    assert "bare skipped" in done.err


def test_json_follows_channel_and_start(run, record):
    (result,) = run("score", ".", "--json", "--channel", "V1", "--start", "10").objects
    assert [(each["record"], each["channel"]) for each in result["records"]] == [("ann", "V1")]
    assert result["total"]["hits"] == sum(record.beats_s >= 10)
    assert [each["record"] for each in result["skipped"]] == ["bare"]


def test_a_file_with_no_rate_is_scored_with_the_flag_that_it_asks_for(run, record):
    Path("bare.ecgbeats.csv").write_text("\n".join(["time_s", *map(str, record.beats_s)]))
    assert "pass --rate" in run("score", "bare.csv", "--signal", "ecg").err
    flags = ["--signal", "ecg", "--rate", "250", "--json"]
    assert run("score", "bare.csv", *flags).objects[0]["total"]["f1_percent"] == 100


def test_a_damaged_record_is_reported_and_the_rest_are_scored(run, record):
    Path("bare.atr").write_bytes(b"\1")
    done = run("score", ".", "--json")
    assert (done.status, done.objects[0]["total"]["f1_percent"]) == (2, 100)
    assert "bare.atr is damaged" in done.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [("nowhere", "nowhere"), (". --channel V9", "II, V1"), (". --start -1", "--start")],
)
def test_bad_input_gets_one_line(run, record, arguments, cause):
    done = run("score", *arguments.split())
    (line,) = done.err.splitlines()
    assert done.status == 2
    assert cause in line


@pytest.mark.parametrize("method", ["spectrum", "autocorrelation"])
@pytest.mark.slow
def test_a_method_is_scored_by_window(run, record, method):
    (result,) = run("score", ".", "--method", method, "--json", "--start", "5").objects
    assert (result["method"], result["records"][0]["record"]) == (method, "ann")
    assert result["total"]["windows"] == 14
    assert result["total"]["within_2_bpm_percent"] == 100
    lines = run("score", ".", "--method", method).out.splitlines()
    total = next(line for line in lines if line.startswith("Total"))
    assert total.split()[1:4] == ["19", "0", "100.00"]
