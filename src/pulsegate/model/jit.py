"""Compiles the twin with numba, keeping the machine code on disk."""

import functools
import importlib.util
import os
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.runtime import rtsys

from pulsegate.errors import ToolError
from pulsegate.toolchain.cache import cache_folder, notices

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first use. Pass constants as arguments: numba's cache misses changed imports."""
    if numba.config.DISABLE_JIT:
        return function
    try:
        compiled = numba.njit(cache=True, nogil=True)(function)
    except RuntimeError:  # No folder can be written to.
        return cast(_Function, numba.njit(nogil=True)(function))
    try:
        _adapt_cache(compiled._cache)
    except (AttributeError, ValueError) as error:
        raise ToolError(
            f"numba {numba.__version__} keeps its cache in a way that Pulsegate does not know "
            f"({error}): reinstall Pulsegate, which brings a version that it does"
        ) from error
    return cast(_Function, compiled)


def _adapt_cache(cache: Any) -> None:
    """Make two changes for which numba has no public way. pyproject.toml bounds its version.

    Raises ``AttributeError`` or ``ValueError`` if the private parts are not as expected.
    """
    # Numba numbers its code files with no lock, so two processes can take the same name for
    # different code, and a later run then loads the wrong one. Each gets names of its own.
    files = cache._cache_file
    pattern = files._data_name_pattern
    at = pattern.rindex("{number")
    files._data_name_pattern = pattern[:at] + _unique() + pattern[at:]
    cache.load_overload = functools.partial(
        _load_alone, cache._load_overload, cache._guard_against_spurious_io_errors
    )


def _load_alone(load: Any, guard: Any, signature: Any, context: Any) -> Any:
    """Numba would first import its whole compiler and SciPy, which cached code does not need."""
    rtsys.initialize(context)
    with guard():
        return load(signature, context)


def _unique() -> str:
    """Unlike a process number, this also differs between machines that share a folder."""
    return os.urandom(4).hex()


@functools.cache
def load_source(source: str) -> ModuleType:
    """Import generated code from a file, because numba caches only what has one."""
    folder = cache_folder("twin", source)
    path = folder / "program.py"
    if not path.is_file() or path.read_bytes() != source.encode():
        draft = folder / f"{_unique()}.tmp"
        draft.write_bytes(source.encode())
        draft.replace(path)
    return _import(f"pulsegate_{folder.name.replace('-', '_')}", path)


def _import(name: str, path: Path) -> ModuleType:
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec is not None
    assert spec.loader is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


class _Announcer(event.Listener):
    announced = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if module.startswith("pulsegate") and not self.announced:
            self.announced = True
            notices.warning("Compiling the software twin: about 15 s, the first time only.")

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
