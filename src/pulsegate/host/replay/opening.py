"""Works out, from the board and the user's options, what a replay plays where."""

from collections.abc import Sequence
from dataclasses import dataclass

from pulsegate.design.channels import signal_named
from pulsegate.design.signals import SignalKind
from pulsegate.errors import InputError
from pulsegate.host.eeg.model_file import TrainedModel
from pulsegate.host.inputs.assigning import Axes, is_pipe, open_channels
from pulsegate.host.replay.build import BoardInput
from pulsegate.host.replay.tracks import Track, eeg_track, heart_track, motion_track
from pulsegate.recordings.eeg import open_eeg
from pulsegate.recordings.reading import open_source
from pulsegate.recordings.source import Source

Opened = tuple[list[Track], list[str]]


@dataclass(frozen=True)
class Choices:
    """The command's options of these names."""

    channel: str | None = None
    channels: Sequence[str] | None = None
    red: str | None = None
    infrared: str | None = None
    rate: float | None = None
    unit: str | None = None


def open_tracks(
    file: str, inputs: Sequence[BoardInput], choices: Choices, model: TrainedModel | None
) -> Opened:
    """The tracks to play, and notices for the user. With a ``model`` the recording is an EEG."""
    if model:
        return _open_eeg(file, inputs, choices, model)
    channels = {each.name: each for each in inputs if each.name != SignalKind.EEG}
    if not channels:
        raise InputError("this board watches only EEG: pass --model, with what 'eeg train' wrote")
    if choices.unit is not None:
        raise InputError("--unit is for EEG: add --model, or leave it out")
    sources, notices = _open_channels(file, list(channels), choices)
    notices = [each.replace("--signal says", "the board takes it as") for each in notices]
    if idle := [name for name in channels if name not in sources]:
        notices.append(f"Nothing is played into {', '.join(idle)}, so that is not checked.")
    return [
        motion_track(channels[name], each)
        if isinstance(each, Axes)
        else heart_track(channels[name], each)
        for name, each in sources.items()
    ], notices


def _open_channels(
    file: str, names: list[str], choices: Choices
) -> tuple[dict[str, Source | Axes], list[str]]:
    names_one = choices.channel is not None or choices.infrared is not None
    if choices.channels and names_one:
        raise InputError("--channels names every series: leave out --channel and --ir")
    if choices.red is not None and SignalKind.PPG not in names:
        raise InputError("--red is for a PPG, and this board has none: leave it out")
    if choices.channels or (len(names) > 1 and not names_one and not is_pipe(file)):
        sources, notices = open_channels(
            file, names, choices.channels, choices.rate, choices.red, needs_all=False
        )
        if choices.channels or any(isinstance(each, Source) for each in sources.values()):
            return sources, notices
    is_light = choices.infrared is not None or choices.red is not None
    name = str(SignalKind.PPG) if is_light and SignalKind.PPG in names else names[0]
    source = open_source(
        file,
        channel=choices.channel,
        signal=signal_named(name).heart,
        rate=choices.rate,
        red=choices.red,
        infrared=choices.infrared,
    )
    return {name: source}, list(source.notices)


def _open_eeg(
    file: str, inputs: Sequence[BoardInput], choices: Choices, model: TrainedModel
) -> Opened:
    eeg = next((each for each in inputs if each.name == SignalKind.EEG), None)
    if eeg is None:
        raise InputError("this board has no EEG monitor: leave out --model")
    if choices != Choices(rate=choices.rate, unit=choices.unit):
        raise InputError("the model names the EEG's channels: leave out the options that do")
    if not model.channels:
        raise InputError("this is a model of ready-made features: train one on recordings")
    source = open_eeg(file, channels=model.channels, rate=choices.rate, unit=choices.unit)
    return [eeg_track(eeg, source)], list(source.notices)
