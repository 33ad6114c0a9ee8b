"""Decode a text file of any common encoding into batches of lines."""

import codecs
import io
import re
from collections.abc import Iterator
from typing import IO

from pulsegate.errors import InputError

MAX_LINE_CHARACTERS = 1 << 20
_BATCH_BYTES = 1 << 18
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # Before UTF-16, whose mark it starts with.
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1f]")
# Drop stray byte-order marks, DOS's end of file and NUL padding; read a typeset minus as "-".
_TIDIED = str.maketrans("\u2212", "-", "\ufeff\u200b\x1a\0")
_TIDIED |= {0xFEE0 + code: code for code in range(ord("!"), ord("~"))}  # Full-width forms.
_LINES_COMPARED_WITH_LAST = 50
_MIN_LINES_COMPARED = 8


def line_batches(head: bytes, stream: IO[bytes]) -> Iterator[list[str]]:
    """Yield the lines of ``head`` and the rest of ``stream`` in batches.

    A last line that seems cut short, as by a logger that lost power, is dropped.
    """
    encoding = encoding_of(head)
    sample = head.decode(encoding, errors="replace")
    sample = sample.rstrip("\0") or sample
    # A serial log may open with a few bytes of noise.
    if len(_CONTROL.findall(sample)) > 0.05 * len(sample):
        raise InputError(
            "is neither text nor a known format; export it as CSV or EDF, "
            "or put a WFDB record's .hea file beside it"
        )
    decoder = io.IncrementalNewlineDecoder(
        codecs.getincrementaldecoder(encoding)(errors="replace"), translate=True
    )
    block, unfinished = head + stream.read(_BATCH_BYTES), ""
    recent: list[str] = []
    while block:
        following = stream.read(_BATCH_BYTES)
        text = unfinished + decoder.decode(block, final=not following)
        lines = tidied(text).split("\n")
        if max(map(len, lines)) > MAX_LINE_CHARACTERS:
            raise InputError(
                f"has a line of more than {MAX_LINE_CHARACTERS:,} characters; "
                "save it with one sample a line"
            )
        unfinished = lines.pop()
        recent = (recent + lines)[-_LINES_COMPARED_WITH_LAST:]
        if not following and unfinished and not _is_cut(unfinished, recent):
            lines.append(unfinished)
        yield lines
        block = following


def tidied(text: str) -> str:
    """Drop invisible characters, and spell digits and signs in ASCII."""
    return text.translate(_TIDIED)


def encoding_of(head: bytes) -> str:
    """Guess the encoding from a file's first bytes.

    A byte-order mark decides. Otherwise alternating zero bytes mean UTF-16, and what is not valid
    UTF-8 is taken as Windows-1252.
    """
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    even_zeros, odd_zeros = head[0::2].count(0), head[1::2].count(0)
    if abs(even_zeros - odd_zeros) > 0.4 * len(head):
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"  # Digits are the same in all code pages, so only a name can come out wrong.
    return "utf-8"


def _is_cut(last: str, before: list[str]) -> bool:
    """Tell whether a last line with no line end stops sooner than the lines before it do."""
    before = [line for line in before if re.search(r"\d", line)]
    before = before[len(before) // 2 :]  # In a short file the first half may be the header.
    if len(before) < _MIN_LINES_COMPARED:
        return False
    shapes = [re.findall(r"\d+", line) for line in before]
    runs = re.findall(r"\d+", last)
    if last.count('"') % 2 or last.endswith(("-", "+", ".", "e")):
        return True
    if len(runs) < min(map(len, shapes)):
        return True
    return len(runs) <= max(map(len, shapes)) and len(runs[-1]) < min(len(s[-1]) for s in shapes)
