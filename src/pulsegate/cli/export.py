"""``pulsegate export``"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pulsegate.cli.console import console, print_json
from pulsegate.cli.options import JsonOption
from pulsegate.errors import InputError

if TYPE_CHECKING:
    from pulsegate.export.core import Core


def export(
    core: Annotated[str | None, typer.Argument(metavar="CORE", help="One of --list.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Default: build/MODULE.")] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="NAME=VALUE", help="A parameter, such as rate_hz=500. Repeatable."
        ),
    ] = None,
    name: Annotated[
        str | None, typer.Option(metavar="MODULE", help="Default: pulsegate_CORE.")
    ] = None,
    ports: Annotated[
        list[str] | None,
        typer.Option("--port", metavar="NAME", help="Make a run-time input a port. Repeatable."),
    ] = None,
    listing: Annotated[
        bool, typer.Option("--list", help="Describe the cores, or CORE's parameters.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Write a core as Verilog with AXI ports, with a datasheet and a testbench."""
    if core is None and not listing:
        raise InputError("name a core; `pulsegate export --list` shows them")
    from pulsegate.export import exporting
    from pulsegate.export.catalogue import CORES, core_named

    if listing or core is None:
        _list([core_named(core)] if core else list(CORES.values()), as_json)
        return
    pairs = (assignment.partition("=") for assignment in assignments or [])
    changes = {key.strip(): value.strip() for key, _, value in pairs}
    design = exporting.chosen(core_named(core), changes, name, ports or [])
    paths = exporting.export(design, out or Path("build", design.name))
    if as_json:
        facts = {"core": design.core.name, "module": design.name, "parameters": vars(design.values)}
        print_json(facts | {"files": [str(path) for path in paths]})
    else:
        for path in sorted(paths):
            console().print(str(path), soft_wrap=True)


def _list(cores: list["Core"], as_json: bool) -> None:
    from rich.table import Table

    from pulsegate.export.index import described
    from pulsegate.export.parameters import spelled

    if as_json:
        for core in cores:
            print_json(described(core))
        return
    table = Table.grid(padding=(0, 2))
    table.add_column(no_wrap=True)
    for core in cores:
        table.add_row(core.name, core.summary)
        for each in core.parameters if len(cores) == 1 else ():
            choices = f": {' or '.join(each.choices)}" if each.choices else ""
            table.add_row(f"  {each.name}={spelled(each.default)}", each.help + choices)
    console().print(table)
    if len(cores) > 1:
        console().print("\n`pulsegate export CORE --list` shows a core's parameters.")
