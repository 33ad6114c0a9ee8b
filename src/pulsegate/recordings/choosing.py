"""Choose the channel to analyse, and say what it is taken for."""

from collections.abc import Sequence

from pulsegate.design.errors import InputError
from pulsegate.recordings.contents import Channel, Kind
from pulsegate.recordings.names import words

SIGNALS = {"ecg": Kind.ECG, "ppg": Kind.PPG, "rr": Kind.RR}
_LOWEST_ECG_RATE_HZ = 98  # 100 Hz, less the error of a rate taken from timestamps.
_MOST_NAMES_LISTED = 40
# Infrared has the strongest pulse in an oximeter, and red in a camera lit by its flash.
_LIGHTS_BEST_FIRST = ("ir", "infrared", "r", "red", "g", "green", "b", "blue")


def choose_channel(channels: Sequence[Channel], wanted: str | None, signal: str | None) -> Channel:
    """Return the channel that ``wanted`` names, or else the best one for ``signal``."""
    if wanted is not None:
        return _named_channel(channels, wanted, signal)
    asked = [SIGNALS[signal]] if signal else [Kind.ECG, Kind.PPG]
    for kinds in (asked, [Kind.UNKNOWN], [] if signal else [Kind.RR]):
        if matches := [channel for channel in channels if channel.kind in kinds]:
            return min(matches, key=_light_rank) if _is_light(matches[0]) else matches[0]
    waveforms = [channel for channel in channels if channel.kind.is_waveform]
    if signal and len(channels) == 1 and channels[0].kind in (Kind.TIME, Kind.COUNTER):
        return channels[0]  # A drift can pass for a clock.
    if signal in ("ecg", "ppg") and [c.kind for c in waveforms] in ([Kind.ECG], [Kind.PPG]):
        return waveforms[0]
    missing = " or ".join(kind.value for kind in asked)
    remedy = "to use one anyway, pass --channel and --signal"
    if not waveforms:
        remedy = f"export the raw waveform or, {remedy}"
    raise InputError(f"holds no {missing}, only {describe(channels)}; {remedy}")


def choose_signal(channel: Channel, rate_hz: float, file_stem: str) -> tuple[str, str | None]:
    """Return ``"ecg"`` or ``"ppg"`` for a waveform, and a notice if that is a guess."""
    if channel.kind is not Kind.UNKNOWN:
        return channel.kind.name.lower(), None
    stem_words = set(words(file_stem).split())
    if rate_hz < _LOWEST_ECG_RATE_HZ:
        return "ppg", "Taken as PPG, because the rate is too low for ECG."
    if stem_words & {"ppg", "pleth", "bvp"} and not stem_words & {"ecg", "ekg"}:
        return "ppg", "Taken as PPG, from the file's name; for an ECG, pass --signal ecg."
    return "ecg", "The file does not name the signal: taken as ECG; for a pulse, pass --signal ppg."


def describe(channels: Sequence[Channel]) -> str:
    """List channels by kind: ``"time (timestamps); Fz, Cz (EEG)"``."""
    kinds = dict.fromkeys(channel.kind for channel in channels)
    return "; ".join(
        f"{list_names([channel for channel in channels if channel.kind is kind])} ({kind.value})"
        for kind in kinds
    )


def list_names(channels: Sequence[Channel]) -> str:
    """List the names of channels, up to a length that fits a message."""
    listed = ", ".join(channel.name for channel in channels[:_MOST_NAMES_LISTED])
    left_out = len(channels) - _MOST_NAMES_LISTED
    return f"{listed} and {left_out} more" if left_out > 0 else listed


def _named_channel(channels: Sequence[Channel], wanted: str, signal: str | None) -> Channel:
    numbered = [c for c in channels if c.kind.is_waveform or c.kind is Kind.RR]
    folded = wanted.strip().casefold()
    matches = (
        [c for c in channels if c.name == wanted]
        or [c for c in channels if c.name.casefold() == folded]
        or [c for c in channels if c.unit and c.name.casefold().rsplit(maxsplit=1)[0] == folded]
        or [c for index, c in enumerate(numbered) if str(index) == folded]
    )
    if not matches:
        known = list_names(numbered or channels)
        raise InputError(f"has no channel {wanted!r}; pass --channel with one of: {known}")
    channel = matches[0]
    if signal is None and channel.kind not in (Kind.UNKNOWN, *SIGNALS.values()):
        raise InputError(
            f"{channel.name} holds {channel.kind.value}, not ECG or PPG; "
            "pass another --channel, or --signal to use it anyway"
        )
    return channel


def _light_rank(channel: Channel) -> int:
    spelled = words(channel.name).split()
    ranks = (rank for rank, light in enumerate(_LIGHTS_BEST_FIRST) if light in spelled)
    return next(ranks, len(_LIGHTS_BEST_FIRST))


def _is_light(channel: Channel) -> bool:
    return channel.kind is Kind.PPG and _light_rank(channel) < len(_LIGHTS_BEST_FIRST)
