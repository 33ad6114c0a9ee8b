"""Gives each of a board's channels its series of one recording."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pulsegate.design.channels import signal_named
from pulsegate.design.signals import SignalKind
from pulsegate.errors import InputError
from pulsegate.recordings import choosing
from pulsegate.recordings.contents import Channel, ChannelKind, Chunks, Samples
from pulsegate.recordings.formats import (
    STANDARD_INPUT,
    failures_as_input_errors,
    label_of,
    read_contents,
)
from pulsegate.recordings.reading import open_source
from pulsegate.recordings.source import Source, in_pairs

_SLOWEST_MOTION_HZ = 1


class Axes(NamedTuple):
    """An accelerometer's three series in ``file``, in any one unit."""

    file: str
    rate_hz: float
    series: tuple[Chunks, ...]

    def tables(self) -> Iterator[Samples]:
        """Read them from the start, as samples × 3."""
        x, y, z = self.series
        with failures_as_input_errors(label_of(self.file)):
            for pair, (_, along_z) in zip(in_pairs(x, y), in_pairs(x, z), strict=True):
                yield np.column_stack((*pair, along_z))


def is_pipe(file: str) -> bool:
    return file == STANDARD_INPUT or Path(file).is_fifo()


def open_channels(
    file: str,
    names: Sequence[str],
    wanted: Sequence[str] | None,
    rate: float | None,
    red: str | None,
    *,
    needs_all: bool,
) -> tuple[dict[str, Source | Axes], list[str]]:
    """A series of ``file`` for each named channel, and notices for the user.

    ``wanted`` names the series in the channels' order, three for motion. By default each channel
    takes the best unused ones of its kind. ``red`` goes with the first PPG. Unless ``needs_all``,
    a channel that has no series is left out.
    """
    if is_pipe(file):
        raise InputError("a pipe can be read for one channel only: save the recording as a file")
    with failures_as_input_errors(label_of(file)):
        series = read_contents(file, rate).channels
        if wanted is None:
            chosen = _by_kind(series, names, needs_all)
        else:
            chosen = _by_name(series, names, wanted, needs_all)
    sources: dict[str, Source | Axes] = {}
    for name, own in chosen.items():
        if heart := signal_named(name).heart:
            its_red = red if name == SignalKind.PPG else None
            label = _label(own[0], series)
            sources[name] = open_source(file, channel=label, signal=heart, rate=rate, red=its_red)
        else:
            sources[name] = _axes(file, own, rate)
    uses = "; ".join(f"{choosing.list_names(own)} as {name}" for name, own in chosen.items())
    notices = [f"Using {uses}. --channels picks others."] * (wanted is None)
    notices += [n for each in sources.values() if isinstance(each, Source) for n in each.notices]
    return sources, list(dict.fromkeys(notices))


def _label(chosen: Channel, series: Sequence[Channel]) -> str | int:
    """What finds ``chosen`` again: its name, or its index if two leads have one name."""
    if sum(each.name == chosen.name for each in series) == 1 or not chosen.kind.is_waveform:
        return chosen.name
    numbered = [each for each in series if each.kind.is_waveform or each.kind is ChannelKind.RR]
    return numbered.index(chosen)


def _axes(file: str, axes: Sequence[Channel], rate: float | None) -> Axes:
    rate_hz, *others = {rate or each.rate_hz or 0 for each in axes}
    if others or not rate_hz >= _SLOWEST_MOTION_HZ:
        raise InputError(
            f"{file}: the axes of motion need one rate, of {_SLOWEST_MOTION_HZ} Hz or more; "
            "pass --rate HZ, or other --channels"
        )
    return Axes(file, rate_hz, tuple(each.chunks for each in axes))


def _named(series: Sequence[Channel], name: str) -> Channel:
    try:
        # Any signal will do: it says that the user, and not the series' name, tells the kind.
        return choosing.choose_channel(series, name, SignalKind.ECG)
    except InputError:
        known = choosing.list_names([each for each in series if each.kind.is_waveform])
        raise InputError(
            f"has no channel {name!r}; pass --channels with some of: {known}"
        ) from None


def _by_name(
    series: Sequence[Channel], names: Sequence[str], wanted: Sequence[str], needs_all: bool
) -> dict[str, list[Channel]]:
    ends = np.cumsum([signal_named(name).axes for name in names]).tolist()
    if len(wanted) not in (ends[-1:] if needs_all else ends):
        raise InputError(f"--channels must name {ends[-1]}, for {', '.join(names)} in that order")
    named = [_named(series, each) for each in wanted]
    spans = zip(names, [0, *ends], ends, strict=False)
    return {name: named[start:end] for name, start, end in spans if end <= len(named)}


def _by_kind(
    series: Sequence[Channel], names: Sequence[str], needs_all: bool
) -> dict[str, list[Channel]]:
    chosen, unused = {}, list(series)
    for name in names:
        signal = signal_named(name)
        alike = [each for each in unused if each.kind is ChannelKind[signal.name]]
        if len(alike) >= signal.axes:
            best = [choosing.choose_channel(alike, None, signal.heart)] if signal.heart else alike
            chosen[name] = best[: signal.axes]
            unused = [each for each in unused if each not in chosen[name]]
        elif needs_all:
            raise InputError(
                f"has nothing to play as {name}, only {choosing.describe(series)}; "
                f"leave out --signal {name}, or name each series with --channels"
            )
    return chosen
