import pytest
from support.toy_fit import toy_problem

from benchmarks.fit import running
from pulsegate.toolchain.cache import cache_folder


@pytest.fixture(autouse=True)
def fresh_checkpoints(tmp_path, monkeypatch):
    """No search takes up that of an earlier run, while compiled twins stay in the usual cache."""

    def folder(*subject):
        with monkeypatch.context() as patch:
            patch.setenv("PULSEGATE_CACHE", str(tmp_path / "cache"))
            return cache_folder(*subject)

    monkeypatch.setattr(running, "cache_folder", folder)


@pytest.fixture
def toy(tmp_path):
    return toy_problem(tmp_path / "line.py")
