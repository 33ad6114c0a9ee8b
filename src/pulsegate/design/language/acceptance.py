"""Holds the twin to the gateware's limits, without compiling a ROM at every start."""

import functools
import hashlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from pulsegate.design.language.network import Runnable
from pulsegate.toolchain.cache import cache_folder


def require_accepted(programs: Sequence[Runnable], description: str) -> None:
    """Raise what assembling ``programs`` for a sequencer would raise.

    ``description`` must change whenever the programs do. A success is kept in the cache, under a
    digest of it and of the compiler's own source.
    """
    digest = hashlib.sha256(description.encode()).hexdigest()[:20]
    receipt = cache_folder("accepted", _compiler_source()) / digest
    if not receipt.exists():
        # A start that finds the receipt need not even import the compiler.
        from pulsegate.design.language.rom.assembler import assemble

        assemble(*programs)
        with suppress(OSError):  # A cache that cannot be written to only costs time.
            receipt.touch()


@functools.cache
def _compiler_source() -> str:
    return "".join(path.read_text("utf-8") for path in sorted(Path(__file__).parent.rglob("*.py")))
