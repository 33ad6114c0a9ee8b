"""``pulsegate listing``"""

from typing import TYPE_CHECKING, Annotated

import typer

from pulsegate.cli.console import console, print_json
from pulsegate.cli.options import JsonOption
from pulsegate.errors import InputError

if TYPE_CHECKING:
    from pulsegate.host.listing.lines import Passage

_INDENT = " " * 4


def listing(
    program: Annotated[
        str | None, typer.Argument(metavar="PROGRAM", help="Without it, name the programs.")
    ] = None,
    part: Annotated[
        str | None, typer.Option(metavar="NAME", help="List only this part, such as rhythm.")
    ] = None,
    summary: Annotated[bool, typer.Option("--summary", help="Only the table of parts.")] = False,
    multiplier: Annotated[
        bool, typer.Option("--multiplier", help="Compile for a sequencer with DSP blocks.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """List a sequencer's program beside its source, with each part's size and worst cycles."""
    from pulsegate.design.language.rom.assembler import assemble
    from pulsegate.host.listing import lines, parts, programs

    if program is None:
        _name_programs(multiplier, as_json)
        return
    image = assemble(programs.network_named(program, has_multiplier=multiplier))
    passages = [each for each in lines.passages(image) if _is_within(each.part, part)]
    if not passages:
        raise InputError(f"{program} has no part {part!r}: --summary names its parts")
    costs, total = parts.costs(image, programs.stress_feeds(program, image))
    costs = [each for each in costs if _is_within(each.part, part)]
    passages = [] if summary else passages
    if as_json:
        code = [
            each._asdict() | {"instructions": [listed._asdict() for listed in each.instructions]}
            for each in passages
        ]
        sizes = {"parts": [each._asdict() for each in costs], "total": total._asdict()}
        print_json({"program": program, **sizes, "code": code})
        return
    _print_code(passages)
    _print_table(["Part", "Instructions", "Words of RAM", "Worst cycles"], [*costs, total])
    minutes = programs.STRESS_S // 60
    print(f"\nCycles are the most for one input word, in {minutes} minutes of a stress signal.")
    print("A plain function's cycles count for the part that calls it.")


def _is_within(part: str, asked: str | None) -> bool:
    return asked is None or f"{part.removesuffix('()')}.".startswith(f"{asked.removesuffix('()')}.")


def _name_programs(multiplier: bool, as_json: bool) -> None:
    from pulsegate.design.language.rom.assembler import assemble
    from pulsegate.host.listing.programs import network_named, networks

    images = {each: assemble(network_named(each, has_multiplier=multiplier)) for each in networks()}
    rows = [(name, len(image.rom), len(image.ram)) for name, image in images.items()]
    if as_json:
        for row in rows:
            print_json(dict(zip(("program", "instructions", "words"), row, strict=True)))
    else:
        _print_table(["Program", "Instructions", "Words of RAM"], [*rows])


def _print_code(passages: list["Passage"]) -> None:
    for part, place, source, instructions in passages:
        print(f"{source}  # {part} {place}".rstrip())
        for address, word, operation, argument in instructions:
            print(f"{_INDENT}{address:5}  {word:04x}  {operation:<15} {argument}".rstrip())
    print(end="\n" * bool(passages))


def _print_table(heads: list[str], rows: list[tuple[str | int | None, ...]]) -> None:
    from rich.table import Column, Table

    columns = [Column(head, justify="right") for head in heads[1:]]
    table = Table(heads[0], *columns, box=None, pad_edge=False)
    for name, *figures in rows:
        table.add_row(str(name), *("" if each is None else f"{each:,}" for each in figures))
    console().print(table)
