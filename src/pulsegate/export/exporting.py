"""Makes all the files of an export, and writes them."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path

from pulsegate.errors import InputError
from pulsegate.export.c_driver import c_files
from pulsegate.export.core import Core
from pulsegate.export.datasheet import datasheet
from pulsegate.export.design import Design
from pulsegate.export.latency import measure_latency
from pulsegate.export.parameters import Setting
from pulsegate.export.rendering import MARK
from pulsegate.export.testbench import testbench_files
from pulsegate.export.verilog import verilog


def chosen(
    core: Core,
    changes: Mapping[str, Setting] | None = None,
    name: str | None = None,
    ports: Collection[str] = (),
) -> Design:
    name = core.module_name if name is None else name
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,99}", name):
        raise InputError(
            f"{name!r} cannot name a module: use a letter, "
            "then up to 99 letters, digits and underscores"
        )
    return Design(core, changes or {}, name, ports)


def source_files(design: Design) -> dict[str, str]:
    """Return the text of each file by name, except the datasheet, which is slow to measure."""
    name, testbench = design.name, testbench_files(design)
    return {
        f"{name}.core": design.render("fusesoc.core", testbench=sorted(testbench)),
        f"{name}.v": verilog(design, design.top, name, design.core.summary),
        **(c_files(design.registers, name) if design.registers else {}),
        **testbench,
    }


def export(design: Design, folder: Path) -> list[Path]:
    """Write all the files of ``design`` into ``folder``, and return their paths.

    An earlier export of the same name is replaced. Any other file in the way is an ``InputError``.
    """
    if any(path.exists() and not path.is_dir() for path in (folder, *folder.parents)):
        raise InputError(
            f"{folder} cannot be a folder, as a file is in the way; choose another --out"
        )
    files = source_files(design)
    page = f"{design.name}.md"
    paths = [folder / name for name in (*files, page)]
    for path in paths:
        # Vectors carry no mark. The core file, which is written first, vouches for them.
        if path.exists() and not _is_marked(paths[0] if path.suffix == ".mem" else path):
            raise InputError(f"{path} is not from an export; move it, or change --out or --name")
    files[page] = datasheet(design, None if design.core.sensor else measure_latency(design))
    folder.mkdir(parents=True, exist_ok=True)
    for path, text in zip(paths, files.values(), strict=True):
        path.write_bytes(text.encode())
    return paths


def _is_marked(path: Path) -> bool:
    return path.is_file() and MARK.encode() in path.read_bytes()
