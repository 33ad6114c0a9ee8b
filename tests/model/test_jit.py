from types import SimpleNamespace

import numba
import pytest

from pulsegate.errors import ToolError
from pulsegate.model.jit import kernel


def twice(value):
    return 2 * value


def test_each_kernel_names_its_code_files_apart():
    names = {kernel(twice)._cache._cache_file._data_name(1) for _ in range(2)}
    assert len(names) == 2


def test_a_numba_with_another_cache_is_refused(monkeypatch):
    changed = SimpleNamespace(_cache=SimpleNamespace())
    monkeypatch.setattr(numba, "njit", lambda **options: lambda function: changed)
    with pytest.raises(ToolError, match=f"numba {numba.__version__}.*_cache_file"):
        kernel(twice)


def test_with_the_jit_disabled_a_kernel_is_plain_python(monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", 1)
    assert kernel(twice) is twice
