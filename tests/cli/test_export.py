import re
from pathlib import Path

import pytest
from support import exports

from pulsegate.export.catalogue import CORES


def test_list(run):
    listed = run("export", "--list").out
    assert all(name in listed for name in CORES)
    assert "cutoff_hz=40" in run("export", "low-pass", "--list").out
    described = {each["core"]: each for each in run("export", "--list", "--json").objects}
    assert described.keys() == CORES.keys()
    assert described["monitor"]["parameters"][0]["choices"] == ["ecg", "ppg"]


def test_an_export_replaces_only_an_export(run):
    Path("ip").mkdir()
    Path("ip/top.v").write_text("mine")
    refused = run("export", "mains", "--out", "ip", "--name", "top")
    assert (refused.status, [path.read_text() for path in Path("ip").iterdir()]) == (2, ["mine"])
    for rate_hz in (250, 500):
        (made,) = run(
            "export", "mains", "--out", "ip", f"--set=rate_hz={rate_hz}", "--json"
        ).objects
        assert made["parameters"]["rate_hz"] == rate_hz
    assert all(Path(file).is_file() for file in made["files"])
    assert "`rate_hz` = 500 (" in Path("ip/pulsegate_mains.md").read_text("utf-8")
    Path("ip/pulsegate_mains_tb.v").write_text("mine")
    assert run("export", "mains", "--out", "ip").status == 2
    assert Path("ip/pulsegate_mains_tb.v").read_text() == "mine"


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("", "--list"),
        ("nothing", "use one of monitor"),
        ("mains --set colour=red", "use one of bits, rate_hz"),
        ("mains --set rate_hz", "must be a number"),
        ("mains --set rate_hz=nan", "must be a number"),
        ("mains --set rate_hz=50", "120 to 1000"),
        ("mains --set bits=40", "from 2 to 26"),
        ("mains --set packet_length=0", "must be 1 to"),
        ("mains --name ../up", "cannot name a module"),
        ("mains --name 2fast", "cannot name a module"),
        ("mains --name wire", "keyword"),
        ("mains --port step", "this core has none"),
        ("monitor --port step", "its settings are registers"),
        ("max3010x --port sda", "this core has none"),
        ("detrend --set window_ms=0", "must span 1 to"),
        ("float-biquads --set high_hz=200", "below 125"),
        ("fft --set inverse=maybe", "true or false"),
        ("monitor --set signal=eeg", "ecg or ppg"),
        ("monitor --set rate_hz=10", "needs a rate"),
        ("rhythm --set bradycardia_bpm=200", "is above"),
        ("autocorrelation --set signal=ecg --set has_red=true", "only a PPG"),
    ],
)
@pytest.mark.usefixtures("unbuilt_cores")
def test_bad_input_gets_one_line_and_writes_nothing(run, arguments, said):
    result = run("export", *arguments.split())
    assert (result.status, result.err.count("\n")) == (2, 1)
    assert said in result.err
    assert not list(Path().iterdir())


@pytest.mark.slow
def test_every_run_gives_the_same_bytes_and_no_local_path(tmp_path):
    contents = []
    for seed in ("1", "2"):
        # With no C++ compiler to be found.
        command = [exports.TOOLS / "pulsegate", "export", "monitor", "--out", tmp_path / seed]
        status, said = exports.run(tmp_path, *command, PYTHONHASHSEED=seed, PATH="")
        assert status == 0, said
        contents.append({path.name: path.read_bytes() for path in (tmp_path / seed).iterdir()})
    assert contents[0] == contents[1]
    assert {Path(name).suffix for name in contents[0]} == {".v", ".md", ".core", ".mem", ".c", ".h"}
    local = re.compile(rb"\.py\b|\.cc:|/tmp|" + re.escape(bytes(Path(__file__).parents[2])))
    assert not [name for name, content in contents[0].items() if local.search(content)]
