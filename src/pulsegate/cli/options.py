"""The options that commands share."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pulsegate.cli.console import notify
from pulsegate.design.signals import Engine, FrontEndFilter, RateMethod, SignalKind
from pulsegate.errors import InputError

if TYPE_CHECKING:
    from pulsegate.design.settings import Settings


# Typer offers every member of an enum, so each set of choices is an enum of its own.
class Waveform(StrEnum):
    ECG = SignalKind.ECG
    PPG = SignalKind.PPG


class RecordedSignal(StrEnum):
    ECG = SignalKind.ECG
    PPG = SignalKind.PPG
    RR = SignalKind.RR


class SensorSignal(StrEnum):
    ECG = SignalKind.ECG
    PPG = SignalKind.PPG
    EEG = SignalKind.EEG
    ECG2 = "ecg2"
    PPG2 = "ppg2"
    MOTION = "motion"


MethodOption = Annotated[
    RateMethod, typer.Option(case_sensitive=False, help="How the rate is tracked over time.")
]
FilterOption = Annotated[
    FrontEndFilter,
    typer.Option(case_sensitive=False, show_default=False, help="Another band-pass for ECG."),
]
EngineOption = Annotated[
    Engine,
    typer.Option(
        case_sensitive=False,
        help="The software twin (model), or the gateware in simulation (rtl). Same result.",
    ),
]
ChannelOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="A channel's name, or its index from 0.")
]
RedOption = Annotated[
    str | None, typer.Option("--red", metavar="NAME", help="An oximeter's red channel, for SpO2.")
]
InfraredOption = Annotated[
    str | None,
    typer.Option("--ir", metavar="NAME", help="Its infrared channel, which gives the beats."),
]
RateOption = Annotated[
    float | None, typer.Option(metavar="HZ", help="The sample rate. By default the file's.")
]
LineRateOption = Annotated[
    float | None,
    typer.Option(metavar="HZ", help="An Arduino's sample rate. By default it is measured."),
]
ChannelsOption = Annotated[
    str | None, typer.Option(metavar="A,B,...", help="Use only these channels of EEG.")
]
UnitOption = Annotated[
    str | None,
    typer.Option(
        metavar="uV|mV|V|N",
        help="The EEG's unit, or the µV of a count. By default the file's, or uV.",
    ),
]
PortArgument = Annotated[
    str, typer.Argument(metavar="PORT", help="A serial port, such as /dev/ttyUSB1 or COM4.")
]
ReportOption = Annotated[
    Path | None, typer.Option(metavar="OUT.html", help="Write a report that opens offline.")
]
BaudOption = Annotated[int, typer.Option(metavar="N", help="The serial line's baud rate.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]
JobsOption = Annotated[int, typer.Option(metavar="N", help="Work on N recordings at once.")]
SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Work on the Dask cluster at this address.")
]
TableOption = Annotated[
    Path | None, typer.Option(metavar="OUT.csv", help="Write a table with one row a recording.")
]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="NAME=N", help="Change a setting, such as bradycardia_bpm=50. Repeatable."
    ),
]


def parse_channels(option: str | None) -> list[str] | None:
    if option is None:
        return None
    if names := [name.strip() for name in option.split(",") if name.strip()]:
        return names
    raise InputError("--channels names none; list them with commas, as in --channels Fp1,Fp2")


def parse_signals(signals: list[SensorSignal] | None) -> tuple[str, ...]:
    """A signal that is named twice counts once, which may not be what was meant."""
    names = [each.value for each in signals or ()]
    for name in Waveform:
        if names.count(name) > 1:
            notify(f"--signal {name} counts only once: a second channel is --signal {name}2.")
    return tuple(dict.fromkeys(names))


def parse_settings(assignments: list[str] | None) -> "Settings":
    from pulsegate.design.settings import Settings

    known = vars(Settings())
    changes = {}
    for assignment in assignments or []:
        name, _, value = (part.strip() for part in assignment.partition("="))
        if name not in known:
            raise InputError(f"there is no setting {name!r}; use one of {', '.join(known)}")
        try:
            changes[name] = int(value)
        except ValueError:
            raise InputError(
                f"{name} needs a whole number, not {value!r}; write --set {name}={known[name]}"
            ) from None
    return Settings(**changes)
