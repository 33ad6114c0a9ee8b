"""Open a recording of any supported format: whole, or one channel a piece at a time."""

import math
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.dsp.frontend import HIGHEST_RATE_HZ
from pulsegate.design.signals import SignalKind
from pulsegate.errors import InputError
from pulsegate.recordings import choosing
from pulsegate.recordings.contents import Channel, ChannelKind, Chunks, Contents, Samples, whole
from pulsegate.recordings.decimation import decimated
from pulsegate.recordings.formats import failures_as_input_errors, label_of, read_contents
from pulsegate.recordings.source import Source

_LOWEST_WAVEFORM_RATE_HZ = 10
_DECIMATED_RATES_HZ = (1020, 400_000)
_TYPICAL_INTERVALS_MS = (200, 3000)


@dataclass(frozen=True, eq=False)
class Recording:
    """Evenly spaced ``samples`` (samples × channels) in the file's units, NaN where missing.

    ``notices`` tell what was guessed, mended or passed over in reading, a line each.
    """

    samples: NDArray[np.float64] = field(repr=False)
    rate_hz: float
    channels: list[str]
    notices: tuple[str, ...] = ()


def read(
    path: str | os.PathLike[str], *, rate: float | None = None, channel: str | int | None = None
) -> Recording:
    """Read the waveforms of a file into memory.

    Parameters
    ----------
    path : str or path
        A file in one of the formats of ``docs/formats.md``, or ``"-"`` for standard input.
    rate : float, optional
        The sample rate in Hz. Needed if the file gives none; otherwise it replaces the file's.
    channel : str or int, optional
        Read only this channel, at its own rate. Of a capture's ``"ppg"`` that is infrared and red,
        and of its ``"motion"`` the three axes.

    Returns
    -------
    Recording
        If the channels differ in rate, those at the rate of the first ECG or PPG channel.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must name a file, not be a {type(path).__name__}")
    file = os.fspath(path)
    with failures_as_input_errors(label_of(file)):
        contents = read_contents(file, rate)
        series = choosing.choose_series(
            contents.channels, None if channel is None else str(channel)
        )
        rate_hz = _rate_of(choosing.main_waveform(series), contents, rate)
        columns = [(each.name, whole(each.chunks)) for each in series]
        length = max(len(samples) for _, samples in columns)
        names, kept = zip(*(column for column in columns if len(column[1]) == length), strict=True)
        return Recording(np.column_stack(kept), rate_hz, list(names), contents.notices)


def open_source(
    path: str | os.PathLike[str],
    *,
    channel: str | int | None = None,
    signal: SignalKind | None = None,
    rate: float | None = None,
    red: str | None = None,
    infrared: str | None = None,
) -> Source:
    """Open one channel of a file. The file decides whatever the arguments leave open.

    ``channel`` is a name in any letter case, or else an index from 0 among the file's signals.
    So are ``red`` and ``infrared``, an oximeter's channels.
    """
    if red is not None or infrared is not None:
        if signal not in (None, SignalKind.PPG):
            raise InputError(f"--red and --ir are for PPG; leave them out, or --signal {signal}")
        if infrared is not None and channel is not None:
            raise InputError("--ir and --channel both name the channel to analyse; pass only one")
    file = os.fspath(path)
    label = label_of(file)
    with failures_as_input_errors(label):
        if signal is not None and signal not in choosing.SIGNALS:
            raise InputError(f"{signal!r} is no kind of signal; pass --signal ecg, ppg or rr")
        contents = read_contents(file, rate)
        wanted = None if channel is None else str(channel)
        if red is None and infrared is None:
            chosen = choosing.choose_channel(contents.channels, wanted, signal)
            is_pulse = chosen.kind is ChannelKind.PPG and signal in (None, SignalKind.PPG)
            chosen_red = choosing.red_beside(contents.channels, chosen) if is_pulse else None
        else:
            wanted, signal = wanted if infrared is None else infrared, SignalKind.PPG
            chosen, chosen_red = choosing.choose_oximeter_channels(contents.channels, wanted, red)
        notices = [*_choice_notices(chosen, chosen_red, contents, wanted, signal)]
        if chosen_red and (red is None or wanted is None):
            pair = f"{chosen.name} as infrared and {chosen_red.name} as red"
            notices.insert(0, f"Using {pair}; --ir and --red pick others.")
        elif infrared is not None and not chosen_red:
            notices.append("No SpO2: no channel is named as red; pass --red.")
        notices += contents.notices

        if signal == SignalKind.RR or (signal is None and chosen.kind is ChannelKind.RR):
            chunks = partial(_guarded, label, _intervals_ms(chosen))
            return Source(file, chosen.name, SignalKind.RR, None, chunks, "ms", tuple(notices))

        rate_hz = _rate_of(chosen, contents, rate)
        series = [each.chunks for each in (chosen, chosen_red) if each]
        if rate is None and rate_hz < _LOWEST_WAVEFORM_RATE_HZ:
            raise InputError(
                f"{chosen.name} comes at {rate_hz:.3g} Hz, so it is a series of readings "
                "(such as bpm) and no waveform; export the raw waveform, or correct it with --rate"
            )
        if rate and chosen.rate_hz and not math.isclose(rate, chosen.rate_hz, rel_tol=0.01):
            notices.append(f"--rate {rate:g} replaces the file's {chosen.rate_hz:g} Hz.")
        if signal is None:
            signal, guess = choosing.choose_signal(chosen, rate_hz, Path(file).stem)
            notices += [guess] if guess else []
        if rate_hz == chosen.rate_hz and _DECIMATED_RATES_HZ[0] < rate_hz <= _DECIMATED_RATES_HZ[1]:
            factor = math.ceil(rate_hz / HIGHEST_RATE_HZ)
            notices.append(f"Decimated from {rate_hz:g} Hz to {rate_hz / factor:g} Hz.")
            rate_hz, series = rate_hz / factor, [partial(decimated, s, factor) for s in series]
        chunks, *reds = (partial(_guarded, label, each) for each in series)
        return Source(
            file, chosen.name, signal, rate_hz, chunks, chosen.unit, tuple(notices), *reds
        )


def _rate_of(channel: Channel, contents: Contents, rate: float | None) -> float:
    rate_hz = rate or channel.rate_hz
    if rate_hz and 0 < rate_hz < math.inf:
        return float(rate_hz)
    remedy = "pass --rate HZ"
    if channel.kind is ChannelKind.UNKNOWN and _ms_per_interval_unit(channel):
        remedy += ", or --signal rr if these are beat intervals"
    raise InputError(f"{contents.no_rate_cause}; {remedy}")


def _choice_notices(
    chosen: Channel,
    red: Channel | None,
    contents: Contents,
    wanted: str | None,
    signal: SignalKind | None,
) -> Iterator[str]:
    others = [c for c in contents.channels if c is not chosen and c.kind is not ChannelKind.TIME]
    if others and wanted is None and red is None:
        yield f"Using {chosen.name}; --channel picks another: {choosing.describe(others)}."
    if signal and chosen.kind not in (ChannelKind.UNKNOWN, choosing.SIGNALS[signal]):
        yield f"{chosen.name} seems to hold {chosen.kind.value}, but --signal says {signal}."


def _ms_per_interval_unit(channel: Channel) -> float | None:
    """Return 1 or 1000 if the values could be beat intervals in ms or in seconds."""
    values = next(channel.chunks(), np.empty(0))
    positive = values[values > 0]
    if len(positive) <= np.count_nonzero(values < 0) * 10:
        return None
    typical = float(np.median(positive))
    shortest, longest = _TYPICAL_INTERVALS_MS
    return next((scale for scale in (1.0, 1000.0) if shortest <= typical * scale <= longest), None)


def _intervals_ms(channel: Channel) -> Chunks:
    """Return a reader of RR intervals in ms, with NaN for any that is not positive."""
    scale = _ms_per_interval_unit(channel)
    if scale is None:
        raise InputError(
            f"{channel.name} does not hold beat intervals in ms or seconds; "
            "pass another --channel, or --signal ecg or ppg for a waveform"
        )
    return lambda: (np.where(values > 0, values * scale, np.nan) for values in channel.chunks())


def _guarded(label: str, chunks: Chunks) -> Iterator[Samples]:
    with failures_as_input_errors(label):
        yield from chunks()
