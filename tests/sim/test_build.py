import shlex
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from support.streams import as_rows, hard_samples

from pulsegate.errors import ToolError
from pulsegate.gateware import Resampler
from pulsegate.sim import build
from pulsegate.sim.simulation import Simulation
from pulsegate.toolchain import compiler as tools


def compile_small_core(rate_hz=250):
    return build.compile_core(Resampler(input_hz=360, rate_hz=rate_hz))


def assert_same_answers(core, other):
    rows = as_rows(hard_samples(24))
    np.testing.assert_equal(Simulation(core).run(rows), Simulation(other).run(rows))


@pytest.fixture
def library(small_core, tmp_path, monkeypatch):
    """The small core's library, in a copy of its cache entry that a test may spoil."""
    original = Path(small_core.library._name)
    folder = shutil.copytree(original.parent, tmp_path / original.parent.name)
    monkeypatch.setenv("PULSEGATE_CACHE", str(tmp_path))
    return folder / original.name


@pytest.fixture
def tool_runs(small_core, monkeypatch):
    """Stands in for both tools where the library is already known, and lists their runs."""
    runs = []

    def compile_library(compiler, source, name, folder):
        runs.append("compiler")
        shutil.copy(small_core.library._name, folder / name)

    monkeypatch.setattr(build, "run_yosys", lambda script, folder: runs.append("yosys"))
    monkeypatch.setattr(build, "compile_library", compile_library)
    return runs


@pytest.mark.slow
def test_a_cached_core_needs_no_tool_and_no_notice(small_core, library, tool_runs, caplog):
    assert_same_answers(compile_small_core(), small_core)
    assert tool_runs == []
    assert caplog.messages == []


def test_another_design_is_not_taken_from_the_cache(library, monkeypatch):
    folders = []
    monkeypatch.setattr(build, "_build", lambda folder, sources: folders.append(folder))
    compile_small_core(rate_hz=125)
    assert [folder == library.parent for folder in folders] == [False]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda whole: None,
        lambda whole: b"",
        lambda whole: whole[: len(whole) // 2],
        lambda whole: whole[:4096] + bytes(4096) + whole[8192:],
    ],
    ids=["absent", "empty", "cut off", "a page lost"],
)
def test_a_damaged_library_is_rebuilt_once(small_core, library, tool_runs, caplog, spoil):
    spoiled = spoil(library.read_bytes())
    library.unlink()
    if spoiled is not None:
        library.write_bytes(spoiled)
    compile_small_core()
    assert_same_answers(compile_small_core(), small_core)
    assert tool_runs == ["yosys", "compiler"]
    assert ["Compiling the gateware" in message for message in caplog.messages] == [True]


def test_a_compiler_that_adds_exe_to_a_bare_name_will_do(small_core, library, monkeypatch):
    def compile_as_mingw_does(compiler, source, name, folder):
        shutil.copy(small_core.library._name, folder / (name if "." in name else f"{name}.exe"))

    library.unlink()
    monkeypatch.setattr(build, "run_yosys", lambda script, folder: None)
    monkeypatch.setattr(build, "compile_library", compile_as_mingw_does)
    assert_same_answers(compile_small_core(), small_core)


def python_command(code):
    return shlex.join([sys.executable, "-c", code])


@pytest.mark.parametrize(
    ("compiler", "cause"),
    [
        (python_command("print('two\\nlines'); raise SystemExit(3)"), "failed with status 3"),
        (python_command("pass"), "made no library.*CXX"),
        ("no-such-compiler", "cannot run the C.. compiler .no-such-compiler.*CXX"),
        ("g++ 'unclosed", "CXX"),
    ],
    ids=["fails", "does nothing", "absent", "bad quotes"],
)
def test_a_broken_compiler_is_one_line(library, monkeypatch, compiler, cause):
    library.unlink()
    monkeypatch.setattr(build, "run_yosys", lambda script, folder: None)
    monkeypatch.setenv("CXX", compiler)
    with pytest.raises(ToolError, match=cause) as caught:
        compile_small_core()
    assert "\n" not in str(caught.value)
    assert not library.exists()


@pytest.mark.slow
def test_builds_with_no_system_compiler(small_core, tmp_path, monkeypatch):
    pytest.importorskip("ziglang")
    monkeypatch.setenv("PULSEGATE_CACHE", str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CXX", raising=False)
    assert "ziglang" in tools.find_compiler()
    assert_same_answers(compile_small_core(), small_core)
