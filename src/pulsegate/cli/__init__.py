"""The command line. Each command loads its libraries only when it runs."""

import os
import sys
import warnings
from importlib import metadata
from typing import Annotated

import typer

from pulsegate.cli import (
    analyze,
    build,
    capture,
    demo,
    eeg,
    export,
    listing,
    live,
    replay,
    score,
    screen,
    simulate,
)
from pulsegate.cli.console import BAD_INPUT, FAILED_TOOL, complain
from pulsegate.errors import InputError, ToolError

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(demo.demo)
app.command()(analyze.analyze)
app.command()(score.score)
app.command()(live.live)
app.command()(capture.capture)
app.command()(replay.replay)
app.command()(simulate.simulate)
app.command()(screen.screen)
app.add_typer(eeg.app, name="eeg")
app.command()(build.build)
app.command()(export.export)
app.command()(listing.listing)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"pulsegate {metadata.version('pulsegate')}")
        raise typer.Exit


@app.callback()
def _pulsegate(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Vitals from ECG or PPG, and mental state from EEG, by FPGA gateware or its software twin.

    Not a medical device.
    """


def main() -> None:
    # A name that the terminal cannot spell is no reason to fail.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    # Amaranth says this of each core that a Ctrl-C leaves half built.
    warnings.filterwarnings("ignore", message=".* created but never used")
    try:
        app(prog_name="pulsegate")
    except InputError as error:
        complain(str(error))
        sys.exit(BAD_INPUT)
    except ToolError as error:
        complain(str(error))
        sys.exit(FAILED_TOOL)
    except OSError as error:
        complain(f"{error.filename or 'input or output'}: {error.strerror or error}; try again")
        # What could not be written would fail once more on the way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(FAILED_TOOL)
