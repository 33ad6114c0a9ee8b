"""Where compiled forms of the design are kept, each under a digest of what it was made from."""

import atexit
import functools
import hashlib
import logging
import os
import shutil
import tempfile
from pathlib import Path

from platformdirs import user_cache_path

# Slow first-time steps announce themselves here. Unless a program sets up logging, Python prints
# warnings on standard error.
notices = logging.getLogger("pulsegate")


def cache_folder(kind: str, *contents: str) -> Path:
    """The folder for the thing of this kind that is built from ``contents``."""
    digest = hashlib.sha256("\0".join(contents).encode()).hexdigest()[:20]
    root = Path(os.environ.get("PULSEGATE_CACHE") or user_cache_path("pulsegate", appauthor=False))
    folder = root.absolute() / f"{kind}-{digest}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        folder = _throwaway_root(root) / folder.name
        folder.mkdir(exist_ok=True)
    return folder


@functools.cache
def _throwaway_root(refused: Path) -> Path:
    notices.warning(
        "Cannot write to %s, so every run compiles anew: set PULSEGATE_CACHE to another folder.",
        refused,
    )
    root = tempfile.mkdtemp(prefix="pulsegate-")
    atexit.register(shutil.rmtree, root, ignore_errors=True)
    return Path(root)
