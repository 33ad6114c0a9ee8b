import csv
import os
import shutil
import socket
import sys
import threading
from pathlib import Path

import pytest
from support import batch_tasks

from pulsegate.errors import ToolError
from pulsegate.host.batch import cluster
from pulsegate.host.batch.running import run_each


@pytest.fixture
def folders(run, record):
    """Two folders with a record `ann` each; the first also has a bad file."""
    for folder in ("one", "two"):
        Path(folder).mkdir()
        for path in Path().glob("ann.*"):
            shutil.copy(path, folder)
    Path("one/a_cut.hea").touch()
    shutil.copy("ann.atr", "one/a_cut.atr")
    return ["two", "one"]


def rows(path="t.csv"):
    return list(csv.DictReader(Path(path).read_text("utf-8").splitlines()))


def everything(run, *arguments):
    return vars(run(*arguments, "--table", "t.csv")), Path("t.csv").read_bytes()


def test_the_table_has_a_row_for_each_recording(run, folders, record):
    done = run("analyze", *folders, "--json", "--table", "one/t.csv")
    first, failed, last = rows("one/t.csv")
    assert done.status == 2
    assert [each["file"] for each in done.objects] == [first["file"], last["file"]]
    assert (Path(first["file"]), first["status"], first["cause"]) == (Path("two/ann.hea"), "ok", "")
    assert int(first["beat_count"]) == len(record.beats_s)
    assert float(first["rmssd_ms"]) == done.objects[0]["rmssd_ms"]
    assert (failed["status"], failed["beat_count"], failed["format_version"]) == ("failed", "", "1")
    assert f"error: {failed['cause']}" in done.err
    assert run("analyze", *folders, "--json", "--table", "one/t.csv") == done


def test_scores_of_several_folders(run, folders, record):
    done = run("score", *folders, "bare.csv", "nowhere", "--json", "--table", "t.csv")
    assert [row["status"] for row in rows()] == ["ok", "failed", "ok", "skipped", "failed"]
    assert rows()[0]["f1_percent"] == "100.0"
    assert (done.status, done.objects[0]["total"]["hits"]) == (2, 2 * len(record.beats_s))
    assert [Path(each["file"]).name for each in done.objects[0]["failed"]] == [
        "a_cut.hea",
        "nowhere",
    ]
    assert str(Path("two/ann.hea")) in run("score", *folders).out


def test_names_stay_text_in_a_spreadsheet(run):
    names = ["=1+1.csv", "+a.csv", "-b.csv", "@c.csv"]
    run("analyze", "--table", "t.csv", "--", *names)
    assert [row["file"] for row in rows()] == [f"'{name}" for name in names]
    assert all(row["cause"].startswith("'") for row in rows())


def test_one_file_gets_a_table_beside_its_other_outputs(run, record):
    assert run("analyze", "ann", "--table", "t.csv", "--beats", "b.csv").status == 0
    assert int(rows()[0]["beat_count"]) == len(rows("b.csv"))


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        ("analyze . --table bare.csv", "overwrite"),
        ("score . --table ann.atr", "overwrite"),
        ("score . --table reference.csv", "no summary table"),
        ("analyze --table bare.csv ann.hea", "no summary table"),
        ("analyze . --table nowhere/t.csv", "folder does not exist"),
        ("analyze ann --table t.csv --beats t.csv", "same name"),
        ("analyze . --beats b.csv", "only one"),
        ("analyze ann --jobs 0", "1 or more"),
        ("score . --jobs 2 --scheduler=", "only one"),
        ("analyze ann --beats b.csv --scheduler=", "drop --scheduler"),
        ("analyze ann --scheduler=", "tcp://HOST:PORT"),
    ],
)
def test_bad_arguments_get_one_line_and_lose_nothing(run, record, arguments, remedy):
    Path("reference.csv").write_text("record,lead\n")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    done = run(*arguments.split())
    (line,) = done.err.splitlines()
    assert (done.status, done.out) == (2, "")
    assert remedy in line
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.slow
@pytest.mark.parametrize("command", ["analyze", "score"])
def test_jobs_change_nothing_in_the_output(run, folders, command):
    run(command, "ann")  # The first run may say that it compiles.
    arguments = command, *folders, "--json"
    assert everything(run, *arguments, "--jobs", "2") == everything(run, *arguments)


@pytest.fixture
def dead_address():
    """A port on loopback that is ours, and where nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"tcp://127.0.0.1:{held.getsockname()[1]}"


@pytest.mark.parametrize("has_dask", [True, False])
def test_no_cluster_is_one_line(run, record, monkeypatch, dead_address, has_dask):
    monkeypatch.setattr(cluster, "_CONNECT_TIMEOUT_S", 0.3)
    if not has_dask:
        monkeypatch.setitem(sys.modules, "distributed", None)
    done = run("analyze", "ann", "--scheduler", dead_address, "--table", "t.csv")
    (line,) = done.err.splitlines()
    assert (done.status, Path("t.csv").exists()) == (1, False)
    assert (f"answers at {dead_address}" if has_dask else "pulsegate[cluster]") in line


def start_cluster(workers, **options):
    from distributed import LocalCluster

    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        # Even with no dashboard, a scheduler serves its health over HTTP.
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0", **options},
    )


@pytest.fixture(scope="module")
def address():
    """A cluster whose workers start in another folder than the tests'."""
    import dask.config

    # Otherwise a busy machine has 15 s to restart a worker, or it is given up.
    patience = {"distributed.deploy.lost-worker-timeout": "10m"}
    with dask.config.set(patience), start_cluster(2, allowed_failures=1) as local:
        yield local.scheduler_address


@pytest.mark.slow
@pytest.mark.parametrize("command", ["analyze", "score"])
def test_a_cluster_changes_nothing_in_the_output(address, run, folders, command):
    run(command, "ann")
    arguments = command, *folders, "--json"
    assert everything(run, *arguments, "--scheduler", address) == everything(run, *arguments)


@pytest.mark.slow
def test_a_worker_killed_midway_loses_and_doubles_nothing(address, run, record):
    import psutil
    from distributed import Client

    Path("many").mkdir()
    timed = "".join(f"{n / 250},{mv:.4f}\n" for n, mv in enumerate(record.ecg_mv))
    for number in range(8):
        Path(f"many/{number}.csv").write_text("time_s,ecg\n" + timed)
        Path(f"many/{number}.ecgbeats.csv").write_text(
            "\n".join(["time_s", *map(str, record.beats_s)])
        )
    arguments = "score", "many", "--signal", "ecg", "--json"
    run(*arguments)
    expected = everything(run, *arguments)

    def hold_the_fifth_once(mark):
        """Runs on each worker: the first to open that recording signs the mark, and hangs."""

        def hook(event, details):
            if event == "open" and str(details[0]).endswith("4.csv") and not mark.exists():
                mark.write_text(str(os.getpid()))
                threading.Event().wait()

        sys.addaudithook(hook)

    def kill_its_worker():
        batch_tasks.wait_until(lambda: mark.exists() and mark.read_text())
        psutil.Process(int(mark.read_text())).kill()

    mark = Path("held").absolute()
    with Client(address, set_as_default=False) as client:
        client.run(hold_the_fifth_once, mark)
    killer = threading.Thread(target=kill_its_worker)
    killer.start()
    found, table = everything(run, *arguments, "--scheduler", address)
    killer.join()
    assert not psutil.pid_exists(int(mark.read_text()))
    assert [row["record"] for row in rows()] == list("01234567")
    assert (found["status"], found["out"], table) == (0, expected[0]["out"], expected[1])


@pytest.mark.slow
def test_a_recording_that_kills_workers_fails_alone(address, run):
    names = ["a", "fatal", "b", "c"]
    outcomes = dict(run_each(batch_tasks.act, dict.fromkeys(names), scheduler=address))
    assert "died" in outcomes.pop("fatal").cause
    assert outcomes == {"a": "A", "b": "B", "c": "C"}


@pytest.mark.slow
def test_a_worker_of_another_version_is_refused(address, run, monkeypatch):
    version = cluster.metadata.version
    monkeypatch.setattr(
        cluster.metadata, "version", lambda n: "0" if n == "pulsegate" else version(n)
    )
    with pytest.raises(ToolError, match="not 0; install the same Pulsegate"):
        list(run_each(batch_tasks.act, {"a": None}, scheduler=address))


@pytest.mark.slow
def test_a_lost_scheduler_fails_what_is_left_and_keeps_the_rest(run):
    with start_cluster(2) as local:
        outcomes = run_each(
            batch_tasks.act, dict.fromkeys(["a", "stuck"]), scheduler=local.scheduler_address
        )
        assert next(outcomes) == ("a", "A")
    ((_, failure),) = outcomes
    assert "stopped" in failure.cause
