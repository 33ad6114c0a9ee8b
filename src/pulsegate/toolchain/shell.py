"""Spells a command so that the user can paste it into their shell."""

import re
import shlex
import sys
from collections.abc import Iterable

IS_WINDOWS = sys.platform == "win32"


def command_line(words: Iterable[str]) -> str:
    """On Windows with double quotes, which both cmd.exe and PowerShell take."""
    if not IS_WINDOWS:
        return shlex.join(words)
    # No file's name on Windows has a double quote, so none needs escaping.
    return " ".join(word if re.fullmatch(r"[\w.:/\\-]+", word) else f'"{word}"' for word in words)
