"""``pulsegate build``"""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pulsegate.boards.options import Options, ProgramStore
from pulsegate.boards.sensors import sensor_names
from pulsegate.cli.console import notify, print_json
from pulsegate.cli.options import (
    JsonOption,
    SensorSignal,
    SetOption,
    parse_settings,
    parse_signals,
)
from pulsegate.design.signals import FrontEndFilter, RateMethod
from pulsegate.errors import InputError, ToolError
from pulsegate.toolchain.shell import command_line

if TYPE_CHECKING:
    from pulsegate.boards.board import Board
    from pulsegate.boards.layout import Layout
    from pulsegate.host.virtual.verification import Verification


class Vga(StrEnum):
    VGA = "640x480"
    XGA = "1024x768"


def _option(panel: str | None, text: str, *names: str, **more: Any) -> Any:
    return typer.Option(*names, help=text, rich_help_panel=panel, **more)


_SENSOR, _CORES, _OUTPUTS = "Sensor", "Optional cores", "Outputs"
_BOARDS = "icebreaker, ulx3s, basys3, nexys-a7 or zybo."
_SENSORS = f"One of {', '.join(sensor_names())}. By default demo."
_SIGNALS = "By default ppg for a MAX3010x or uart, else ecg. Repeat it to add a channel, or eeg."
_STORES = "Where the monitor's program goes. By default rom, if it fits."
_RATES = "For mcp3008 and xadc (500; 250 with several channels), uart (100), or any EEG (250)."


def build(
    board: Annotated[str, _option(None, _BOARDS, metavar="NAME")],
    sensor: Annotated[list[str] | None, _option(None, _SENSORS, metavar="NAME")] = None,
    signal: Annotated[
        list[SensorSignal] | None, _option(None, _SIGNALS, case_sensitive=False)
    ] = None,
    out: Annotated[
        Path | None, _option(None, "Default: build/BOARD-SENSOR.", metavar="DIR")
    ] = None,
    program: Annotated[
        bool,
        _option(
            None,
            "Load the board, with openFPGALoader. On iCE40 this writes its flash.",
            "--program",
        ),
    ] = False,
    flash: Annotated[
        bool, _option(None, "Load its flash, which outlasts power.", "--flash")
    ] = False,
    verify: Annotated[
        bool, _option(None, "Simulate what was built, and compare it with the twin.", "--verify")
    ] = False,
    wiring: Annotated[
        bool, _option(None, "Print the wiring, and build nothing.", "--wiring")
    ] = False,
    as_json: JsonOption = False,
    assignments: SetOption = None,
    rate: Annotated[float | None, _option(_SENSOR, _RATES, metavar="HZ")] = None,
    channels: Annotated[int | None, _option(_SENSOR, "How many EEG channels.", metavar="N")] = None,
    swap: Annotated[bool, _option(_SENSOR, "Exchange red and infrared.", "--swap")] = False,
    no_feedback: Annotated[
        bool, _option(_SENSOR, "Make deltasigma plain oversampling.", "--no-feedback")
    ] = False,
    spo2: Annotated[
        bool | None, _option(_CORES, "Uncalibrated SpO2; by default, with an oximeter.")
    ] = None,
    method: Annotated[
        RateMethod, _option(_CORES, "Also send the rate by this method.", case_sensitive=False)
    ] = RateMethod.BEATS,
    filter: Annotated[
        FrontEndFilter, _option(_CORES, "Another front end for ECG.", case_sensitive=False)
    ] = FrontEndFilter.DEFAULT,
    program_in: Annotated[
        ProgramStore | None,
        _option(_CORES, _STORES, case_sensitive=False),
    ] = None,
    digits: Annotated[
        int | None, _option(_OUTPUTS, "Seven-segment digits: 0, 4 or 8.", metavar="N")
    ] = None,
    common_anode: Annotated[
        bool, _option(_OUTPUTS, "The digits' commons are anodes, not cathodes.", "--common-anode")
    ] = False,
    vga: Annotated[Vga | None, _option(_OUTPUTS, "Draw a monitor screen.")] = None,
    baud: Annotated[
        int | None, _option(_OUTPUTS, "For telemetry and the uart sensor (115200).", metavar="N")
    ] = None,
    vitals_only: Annotated[bool, _option(_OUTPUTS, "Send no samples.", "--vitals-only")] = False,
    bluetooth: Annotated[
        bool, _option(_OUTPUTS, "Telemetry on header pins: vitals only, 9600 baud.", "--bluetooth")
    ] = False,
) -> None:
    """Make a bitstream, or a Vivado project, for a board and a sensor."""
    from pulsegate.boards import building, loader
    from pulsegate.boards.known import find_board
    from pulsegate.boards.layout import lay_out
    from pulsegate.cli import build_view
    from pulsegate.toolchain.compiler import check_compiler

    options = Options(
        sensors=tuple(name.lower() for name in sensor or ()),
        signals=parse_signals(signal),
        rate_hz=rate,
        channels=channels,
        baud=baud,
        swap=swap,
        feedback=not no_feedback,
        spo2=spo2,
        method=None if method == RateMethod.BEATS else method,
        filter=None if filter == FrontEndFilter.DEFAULT else filter,
        digits=digits,
        common_anode=common_anode,
        vga=vga and vga.value,
        vitals_only=vitals_only,
        bluetooth=bluetooth,
        program_in=program_in,
        settings=parse_settings(assignments),
    )
    if wiring and (program or flash or verify):
        raise InputError("--wiring builds nothing to load or verify: leave out one of the two")
    layout = lay_out(find_board(board), options)
    if flash:
        loader.check_flash(layout.board)
    if verify:
        check_compiler()
    text = build_view.wiring_text(layout)
    if wiring:
        print_json(build_view.as_dict(layout, None, None)) if as_json else print(text)
        return
    folder = out or Path(
        "build", "-".join([layout.board.name, *(each.site.sensor for each in layout.fitted)])
    )
    building.make_folder(folder)
    if not as_json:
        print(text, end="\n\n", flush=True)
    # Before the build, while there is time to stop.
    for caution in loader.cautions(layout.board, flash=flash) * (program or flash):
        notify(caution)
    notify(f"Building in {folder}: a minute or two, and longer for a large design.")
    layout, outcome = building.build_to_fit(layout, folder, notify)
    (folder / "wiring.txt").write_text(text + "\n", "utf-8")
    if not as_json:
        print(build_view.outcome_text(layout, outcome), flush=True)
    verification = _verify(layout, folder, outcome.bitstream) if verify else None
    if as_json:
        print_json(build_view.as_dict(layout, outcome, str(folder), verification))
    elif verification:
        print(build_view.verification_text(verification), flush=True)
    needs_flash = flash or layout.plan.loads_program
    _hand_over(layout.board, folder, outcome.bitstream, load=program or flash, flash=needs_flash)


def _verify(layout: "Layout", folder: Path, bitstream: Path | None) -> "Verification":
    """Verify the built netlist in simulation, and show the progress.

    A bitstream that fails is renamed, so that it is not loaded by mistake.
    """
    from pulsegate.cli.stages import shown_stages
    from pulsegate.host.virtual.netlist_board import NetlistError
    from pulsegate.host.virtual.verification import verify

    notify("Verifying the netlist: about a minute, and longer for a large design.")
    try:
        with shown_stages() as progress:
            return verify(layout, folder, progress)
    except NetlistError:
        if bitstream:
            bitstream.replace(bitstream.with_suffix(".failed"))
        raise


def _hand_over(
    board: "Board", folder: Path, bitstream: Path | None, *, load: bool, flash: bool
) -> None:
    from pulsegate.boards import loader
    from pulsegate.boards.vivado import VIVADO_ARGUMENTS

    if not bitstream:
        command = command_line(["vivado", *VIVADO_ARGUMENTS, str(folder / "top.tcl")])
        advice = f"Vivado is not on the path, so there is no bitstream yet: run `{command}`"
        if load:
            raise ToolError(advice)
        notify(f"Wrote the project to {folder}. {advice}.")
    elif load:
        loader.program(board, bitstream, flash=flash)
        notify(f"Loaded {bitstream}.")
    else:
        command = loader.loader_command(board, bitstream, flash=flash)
        notify(f"Wrote {bitstream}. Load it with `{command}`.")
        for caution in loader.cautions(board, flash=flash):
            notify(caution)
