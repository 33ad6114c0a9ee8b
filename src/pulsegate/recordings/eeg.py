"""Open the EEG channels of a recording, in microvolts, a piece at a time."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from pulsegate.design.eeg.bands import ACCEPTED_HZ, MAX_CHANNELS
from pulsegate.errors import InputError
from pulsegate.recordings.choosing import describe, list_names
from pulsegate.recordings.contents import Channel, ChannelKind, Chunks, Contents, Samples
from pulsegate.recordings.decimation import decimated
from pulsegate.recordings.eeg_names import is_eeg, positions_of
from pulsegate.recordings.formats import failures_as_input_errors, label_of, read_contents
from pulsegate.recordings.names import words

_MICROVOLTS_PER_UNIT = {
    spelling: microvolts
    for microvolts, symbol, prefix in (
        (1e-3, "nv", "nano"),
        (1.0, "uv", "micro"),
        (1e3, "mv", "milli"),
        (1e6, "v", ""),
    )
    for spelling in (symbol, f"{prefix}volt", f"{prefix}volts")
}
_SLOWEST_WAVEFORM_HZ = 20
_SAMPLES_PER_ILLEGIBLE_RUN = 50
_FASTEST_DECIMATED_HZ = 100_000
# A real EEG spans more than this, peak to peak. If no channel does, the file is in mV or V.
_SMALLEST_SWING_UV = 0.5


@dataclass(frozen=True)
class EegSource:
    """The EEG of a file. ``chunks`` reads it from its start: samples × channels in µV, or NaN."""

    file: str
    channels: tuple[str, ...]
    rate_hz: float
    chunks: Callable[[], Iterator[Samples]]
    notices: tuple[str, ...] = ()


def open_eeg(
    file: str,
    *,
    channels: Sequence[str] | None = None,
    rate: float | None = None,
    unit: str | None = None,
) -> EegSource:
    """Open the named ``channels`` in that order, or else all that are EEG.

    ``rate`` in Hz and ``unit`` replace the file's own.
    """
    if unit is not None and not _size_uv(unit):
        raise InputError(
            f"{unit!r} is no unit of voltage; pass --unit uV, mV or V, or the µV of one count"
        )
    label = label_of(file)
    with failures_as_input_errors(label):
        contents = read_contents(file, rate)
        chosen, notices = _choose(contents, channels)
        rate_hz = _rate_hz(chosen, contents, rate)
        own_hz = chosen[0].rate_hz
        if own_hz and not math.isclose(rate_hz, own_hz, rel_tol=0.01):
            notices.append(f"--rate {rate_hz:g} replaces the file's {own_hz:g} Hz.")
        scales = np.array([_microvolts_per_unit(channel, unit) for channel in chosen])
        series = [channel.chunks for channel in chosen]
        if not unit and not any(channel.unit for channel in chosen):
            _check_microvolts(series)
    if ACCEPTED_HZ[1] < rate_hz <= _FASTEST_DECIMATED_HZ:
        factor = math.ceil(rate_hz / ACCEPTED_HZ[1])
        notices.append(f"Decimated from {rate_hz:g} Hz to {rate_hz / factor:g} Hz.")
        rate_hz, series = rate_hz / factor, [partial(decimated, each, factor) for each in series]

    def chunks() -> Iterator[Samples]:
        with failures_as_input_errors(label):
            yield from (block * scales for block in _side_by_side(series))

    names = tuple(channel.name for channel in chosen)
    return EegSource(file, names, rate_hz, chunks, (*notices, *contents.notices))


def _choose(contents: Contents, wanted: Sequence[str] | None) -> tuple[list[Channel], list[str]]:
    """Return the channels to use and notices: those wanted, else named as EEG, else unnamed."""
    waveforms = [channel for channel in contents.channels if channel.kind.is_waveform]
    named = [channel for channel in waveforms if is_eeg(channel)]
    unnamed = [c for c in waveforms if c.kind is ChannelKind.UNKNOWN and not is_eeg(c)]
    notices = []
    if wanted and waveforms:
        chosen = [waveforms[i] for i in positions_of(wanted, [c.name for c in waveforms])]
    elif named:
        usual_hz = Counter(channel.rate_hz for channel in named).most_common(1)[0][0]
        chosen = [channel for channel in named if channel.rate_hz == usual_hz]
    elif unnamed:
        chosen = unnamed
        _check_legible(chosen[0])
        notices.append(
            f"No name says EEG, so these are taken for it: {list_names(chosen)}; "
            "--channels picks others."
        )
    else:
        raise InputError(
            f"holds no EEG, only {describe(contents.channels)}; export the raw waveform "
            "or, to use a waveform anyway, name it with --channels"
        )
    if len(chosen) > MAX_CHANNELS:
        raise InputError(
            f"has {len(chosen)} EEG channels and the monitor takes {MAX_CHANNELS}; "
            f"choose with --channels from {list_names(chosen)}"
        )
    positions_of([c.name for c in chosen], [c.name for c in chosen])  # Refuses a repeated name.
    if left_out := [c for c in (named if wanted else named + unnamed) if c not in chosen]:
        notices.append(f"Channels left out: {list_names(left_out)}.")
    return chosen, notices


def _check_legible(channel: Channel) -> None:
    """Refuse a channel with so many runs of NaN that its number format must have been misread."""
    is_missing = np.isnan(next(channel.chunks(), np.empty(0)))
    if np.count_nonzero(np.diff(is_missing)) > 2 + len(is_missing) / _SAMPLES_PER_ILLEGIBLE_RUN:
        raise InputError(
            "many of its values cannot be read; save them as plain numbers, such as -0.25"
        )


def _rate_hz(chosen: Sequence[Channel], contents: Contents, rate: float | None) -> float:
    first = chosen[0]
    if others := [channel for channel in chosen if channel.rate_hz != first.rate_hz]:
        raise InputError(
            f"{first.name} and {list_names(others)} differ in rate; "
            "choose channels of one rate with --channels"
        )
    rate_hz = rate or first.rate_hz
    if not rate_hz or not 0 < rate_hz < math.inf:
        raise InputError(f"{contents.no_rate_cause}; pass --rate HZ")
    if rate is None and rate_hz < _SLOWEST_WAVEFORM_HZ:
        raise InputError(
            f"has {rate_hz:.3g} rows a second, which is no waveform; record every sample "
            "(in Mind Monitor, set the recording interval to Constant)"
        )
    return float(rate_hz)


def _unit_key(unit: str) -> str:
    # An EDF header is read as Latin-1, which puts a letter before the µ of UTF-8.
    return words(unit.replace("Âµ", "u").replace("Î¼", "u")).replace(" ", "")


def _microvolts_per_unit(channel: Channel, given: str | None) -> float:
    unit = given or channel.unit or "uV"
    if not (size_uv := _size_uv(unit) if given else _MICROVOLTS_PER_UNIT.get(_unit_key(unit))):
        raise InputError(
            f"{channel.name} is in {unit!r}, which is no voltage; say which with --unit uV, mV or V"
        )
    return size_uv


def _size_uv(unit: str) -> float | None:
    """Return the µV in a named unit, or in a count if ``unit`` is a number; else ``None``."""
    try:
        return float(unit) if 0 < float(unit) < math.inf else None
    except ValueError:
        return _MICROVOLTS_PER_UNIT.get(_unit_key(unit))


def _check_microvolts(series: Sequence[Chunks]) -> None:
    """Refuse a file with no unit whose values are too small to be µV."""
    largest = 0.0
    for chunks in series:
        opening = next(chunks(), np.empty(0))
        if len(present := opening[np.isfinite(opening)]):
            largest = max(largest, float(np.ptp(present)))
        if largest >= _SMALLEST_SWING_UV:
            return
    if largest:
        raise InputError(
            f"names no unit, and its swing of {largest:.2g} is too small for µV; "
            "pass --unit V, mV or uV"
        )


def _side_by_side(series: Sequence[Chunks]) -> Iterator[Samples]:
    """Join channels into columns, however each is cut into chunks. The shortest sets the end."""
    readers = [filter(len, chunks()) for chunks in series]
    pending: list[Samples] = [np.empty(0)] * len(readers)
    while True:
        pending = [
            rest if len(rest) else next(reader, rest)
            for rest, reader in zip(pending, readers, strict=True)
        ]
        length = min(map(len, pending))
        if not length:
            return
        yield np.column_stack([rest[:length] for rest in pending])
        pending = [rest[length:] for rest in pending]
