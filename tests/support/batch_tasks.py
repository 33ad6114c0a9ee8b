"""Tasks for worker processes, which must be able to import them. A file's name says what to do."""

import os
import time
from pathlib import Path

from pulsegate.errors import InputError, ToolError
from pulsegate.toolchain.cache import notices


def wait_until(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def act(file):
    path = Path(file)
    is_first_try = not path.exists()
    with path.open("a") as log:
        log.write(f"{os.getpid()}\n")
    notices.warning("Warming up.")
    if path.name == "fatal" or (path.name == "unlucky" and is_first_try):
        os._exit(9)
    if path.name == "stuck" and is_first_try:
        time.sleep(600)
    if path.name == "slow":
        wait_until(path.with_name("last").exists)
    if error := {"bad": InputError, "tool": ToolError, "bug": KeyError}.get(path.name):
        raise error(f"{path.name} it is")
    return path.name.upper()
