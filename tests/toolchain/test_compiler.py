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
