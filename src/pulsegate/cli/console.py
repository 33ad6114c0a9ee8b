"""Results go to standard output; notices, progress and errors go to standard error."""

import json
import sys
from typing import Any

from rich.console import Console

from pulsegate.host.output.text import printable

FAILED_TOOL = 1
BAD_INPUT = 2


def console(*, stderr: bool = False) -> Console:
    """Return a console with markup off, so that names from files are printed as they are."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def notify(message: str) -> None:
    print(printable(message), file=sys.stderr)


def complain(message: str) -> None:
    notify(f"error: {message}")


def print_json(value: Any) -> None:
    print(json.dumps(value, allow_nan=False), flush=True)
