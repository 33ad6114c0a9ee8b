import sys

import pytest

from pulsegate.errors import ToolError
from pulsegate.toolchain import compiler as tools


def test_cxx_comes_first_and_may_have_arguments(monkeypatch):
    monkeypatch.setenv("CXX", "ccache 'my g++' -O1")
    assert tools.find_compiler() == ["ccache", "my g++", "-O1"]


@pytest.mark.parametrize("cxx", ["", " "])
def test_no_compiler_at_all_names_the_remedy(monkeypatch, tmp_path, cxx):
    monkeypatch.setenv("CXX", cxx)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setitem(sys.modules, "ziglang", None)
    with pytest.raises(ToolError, match="pip install ziglang"):
        tools.find_compiler()


def test_the_messages_of_a_failed_tool_are_kept_in_the_file_it_names(tmp_path):
    with pytest.raises(ToolError) as caught:
        tools.compile_library([sys.executable, "-c", "exit('no good')"], "a.cpp", "a", tmp_path)
    log = tmp_path / "failure.log"
    assert str(log) in str(caught.value)
    assert "no good" in log.read_text()


@pytest.mark.parametrize(
    ("cxx", "words"),
    [
        (r"C:\mingw64\bin\g++.exe -O1", [r"C:\mingw64\bin\g++.exe", "-O1"]),
        (r'"C:\Program Files\g++.exe" -IC:\c#', [r"C:\Program Files\g++.exe", r"-IC:\c#"]),
        (r"'C:\my tools\g++.exe'", [r"C:\my tools\g++.exe"]),
        (r'"\\server\tools\g++.exe"', [r"\\server\tools\g++.exe"]),
    ],
)
def test_cxx_keeps_its_backslashes_on_windows(monkeypatch, cxx, words):
    monkeypatch.setattr(tools, "_IS_WINDOWS", True, raising=False)
    monkeypatch.setenv("CXX", cxx)
    assert tools.find_compiler() == words


def test_cxx_may_be_a_bare_path_with_spaces(monkeypatch, tmp_path):
    compiler = tmp_path / "Ann's own g++.exe"
    compiler.touch(0o755)
    monkeypatch.setenv("CXX", str(compiler))
    assert tools.find_compiler() == [str(compiler)]


@pytest.mark.parametrize(
    ("is_windows", "compiler", "flags"),
    [
        (True, ["g++"], {"-static"}),
        (True, ["python", "-m", "ziglang", "c++"], set()),
        (False, ["g++"], {"-fPIC"}),
    ],
)
def test_a_dll_has_the_compilers_runtime_in_it(monkeypatch, tmp_path, is_windows, compiler, flags):
    commands = []
    monkeypatch.setattr(tools, "_IS_WINDOWS", is_windows, raising=False)
    monkeypatch.setattr(tools, "run_tool", lambda name, command, *_: commands.append(command))
    (tmp_path / "a.dll").touch()
    tools.compile_library(compiler, "a.cpp", "a.dll", tmp_path)
    assert {"-static", "-fPIC"} & set(commands[0]) == flags
