"""Keeps each slow measurement under a digest of what it measured."""

import json
import math
import time
from collections.abc import Callable
from typing import Any

from pulsegate.toolchain.cache import cache_folder

_deadline_s = math.inf


def start_nothing_after(minutes: float) -> None:
    global _deadline_s
    _deadline_s = time.monotonic() + 60 * minutes


def remembered(measure: Callable[[], Any], *subject: str) -> Any:
    """The figures of ``subject``, or ``None`` if they are not known and the time is up."""
    path = cache_folder("benchmark", *subject) / "figures.json"
    if not path.is_file():
        if time.monotonic() >= _deadline_s:
            return None
        draft = path.with_suffix(f".{time.time_ns()}")
        draft.write_text(json.dumps(measure()), "utf-8")
        draft.replace(path)
    return json.loads(path.read_text("utf-8"))
