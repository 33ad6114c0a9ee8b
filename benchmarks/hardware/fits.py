"""Which builds fit which board, by building them."""

from dataclasses import replace
from typing import Any

from benchmarks.hardware import synthesis
from benchmarks.remembering import remembered
from pulsegate.boards.building import build_to_fit
from pulsegate.boards.known import find_board
from pulsegate.boards.layout import lay_out
from pulsegate.boards.options import Options
from pulsegate.boards.sensors import sensor_names
from pulsegate.boards.top import platform_for
from pulsegate.errors import InputError
from pulsegate.toolchain.tools import scratch_folder

_OXIMETER, _ADC = Options(sensors=("max30102",)), Options(sensors=("mcp3008",))
_TWO_HEARTS = Options(sensors=("mcp3008", "max30102"), signals=("ecg", "ppg"))
_WITH_EEG = Options(sensors=("max30102", "mcp3008"), signals=("ppg", "eeg"), channels=8)
_SCREEN = "640x480"

# The smaller boards of each larger family get only the largest builds.
BUILDS = [
    *(("icebreaker", Options(sensors=(sensor,))) for sensor in sensor_names()),
    ("icebreaker", Options(sensors=("uart",), spo2=True)),
    ("icebreaker", replace(_OXIMETER, method="autocorrelation")),
    ("icebreaker", replace(_ADC, filter="float")),
    ("icebreaker", replace(_ADC, vga=_SCREEN)),
    ("icebreaker", _TWO_HEARTS),
    ("icebreaker", _WITH_EEG),
    ("ulx3s-25f", _TWO_HEARTS),
    ("ulx3s-25f", replace(_TWO_HEARTS, vga=_SCREEN)),
    ("ulx3s-45f", replace(_TWO_HEARTS, vga=_SCREEN)),
    ("basys3", replace(_TWO_HEARTS, vga=_SCREEN)),
    ("basys3", _WITH_EEG),
]


def fits() -> dict[str, Any]:
    return {f"{board} {flags_of(options)}": attempt(board, options) for board, options in BUILDS}


def flags_of(options: Options) -> str:
    flags = [f"--sensor {each}" for each in options.sensors]
    flags += [f"--signal {each}" for each in options.signals] + ["--spo2"] * bool(options.spo2)
    named = {name: getattr(options, name) for name in ("method", "filter", "vga", "channels")}
    named["rate"] = options.rate_hz
    return " ".join(flags + [f"--{name} {value}" for name, value in named.items() if value])


def attempt(name: str, options: Options) -> dict[str, Any] | None:
    """A build's size, clock and place of its program; or else why it is ``refused``."""
    board = find_board(name)
    try:
        layout = lay_out(board, options)
    except InputError as error:
        return _refusal(error)

    def measure() -> dict[str, Any]:
        with scratch_folder() as folder:
            try:
                built, outcome = build_to_fit(lay_out(board, options), folder)
            except InputError as error:
                return _refusal(error)
        top_mhz = outcome.clocks["system"].top_mhz
        return {
            "size": outcome.size,
            "runs_mhz": round(outcome.clocks["system"].runs_mhz, 1),
            "top_mhz": top_mhz and round(top_mhz, 1),
            "program_in": "flash" if built.plan.loads_program else "ROM",
        }

    platform = platform_for(board, layout.wires, file_templates={"top.il": "{{emit_rtlil()}}"})
    netlist = platform.prepare(layout.top(), emit_src=False).files["top.il"]
    versions = synthesis.tool_versions(None if board.family == "xc7" else board.family)
    return remembered(measure, name, netlist, versions)


def _refusal(error: InputError) -> dict[str, Any]:
    return {"refused": str(error).partition(": ")[0]}
