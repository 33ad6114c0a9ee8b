"""Run this file as a script to renew the tables in docs/registers.md."""

import re
from pathlib import Path

from support.peripherals import compile_c

from pulsegate.design.wire.registers import Access
from pulsegate.design.wire.registers_eeg import (
    BAND_FIFO_DEPTH,
    Capacity,
    classifier_registers,
    eeg_registers,
)
from pulsegate.design.wire.registers_monitor import BEAT_FIFO_DEPTH, monitor_registers
from pulsegate.export.datasheet import bit_span

PAGE = Path(__file__).parents[2] / "docs/registers.md"
MAPS = [
    monitor_registers(rate_hz=360),
    classifier_registers(Capacity()),
    eeg_registers(Capacity(), rate_hz=128),
]


def register_table(registers):
    """A row for each register, then the values of the fields that hold a code."""
    lines = [
        "| Offset | Register | Access | Fields and their bits | After reset | Meaning |",
        "|---|---|---|---|--:|---|",
        *(f"| {' | '.join(cells(each))} |" for each in registers),
        "",
        "| Field | Values |",
        "|---|---|",
    ]
    for name, codes in registers.codes.items():
        values = ", ".join(f"{code.value} {code.name.lower()}" for code in codes)
        lines.append(f"| `{name}` | {values} |")
    return "\n".join(lines) + "\n"


def cells(register):
    fields = []
    for (name, bits, signed), shift in register.placed():
        fields.append(f"`{name}` {bit_span(shift, bits)}{', signed' if signed else ''}")
    is_packed = register.access == Access.READ and register.init > 0xFF
    limits = ": {} to {}".format(*register.limits) if register.limits else ""
    return [
        f"0x{register.offset:03X}",
        f"`{register.name}`",
        register.access.value,
        "; ".join(fields),
        f"0x{register.init:08X}" if is_packed else str(register.init),
        register.about + limits,
    ]


def renewed(text):
    prose = re.split(r"(?s)<!-- table -->.*?<!-- end -->", text)
    tables = [f"<!-- table -->\n\n{register_table(each)}\n<!-- end -->" for each in MAPS]
    return "".join(words + table for words, table in zip(prose, [*tables, ""], strict=True))


def test_the_manual_is_current():
    text = PAGE.read_text("utf-8")
    assert text == renewed(text), f"run: PYTHONPATH=tests python {__file__}"
    assert f"{BEAT_FIFO_DEPTH} beats, or {BAND_FIFO_DEPTH} band levels" in text


def test_the_manuals_example_compiles(tmp_path):
    [example] = re.findall(r"(?s)```c\n(.*?)```", PAGE.read_text("utf-8"))
    (tmp_path / "example.c").write_text(example)
    compile_c(tmp_path, {"heart": MAPS[0]}, "example.c", "-fsyntax-only")


if __name__ == "__main__":
    PAGE.write_text(renewed(PAGE.read_text("utf-8")), "utf-8")
