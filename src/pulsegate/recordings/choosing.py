"""Choose the channel to analyse, and say what it is taken for."""

from collections.abc import Sequence

from pulsegate.design.signals import SignalKind
from pulsegate.errors import InputError
from pulsegate.recordings.contents import Channel, ChannelKind
from pulsegate.recordings.names import listed, words

SIGNALS = {
    SignalKind.ECG: ChannelKind.ECG,
    SignalKind.PPG: ChannelKind.PPG,
    SignalKind.RR: ChannelKind.RR,
}
_LOWEST_ECG_RATE_HZ = 98  # 100 Hz, less the error of a rate taken from timestamps.
# Infrared has the strongest pulse in an oximeter, and red in a camera lit by its flash.
_INFRARED, _RED = ("ir", "infrared"), ("r", "red")
_COLOURS_BEST_FIRST = (*_INFRARED, *_RED, "g", "green", "b", "blue")


def choose_channel(
    channels: Sequence[Channel], wanted: str | None, signal: SignalKind | None
) -> Channel:
    """Return the channel that ``wanted`` names, or else the best one for ``signal``."""
    if wanted is not None:
        return _named_channel(channels, wanted, signal)
    asked = [SIGNALS[signal]] if signal else [ChannelKind.ECG, ChannelKind.PPG]
    for kinds in (asked, [ChannelKind.UNKNOWN], [] if signal else [ChannelKind.RR]):
        if matches := [channel for channel in channels if channel.kind in kinds]:
            return min(matches, key=_colour_rank) if _names_a_colour(matches[0]) else matches[0]
    waveforms = [channel for channel in channels if channel.kind.is_waveform]
    if (
        signal
        and len(channels) == 1
        and channels[0].kind in (ChannelKind.TIME, ChannelKind.COUNTER)
    ):
        return channels[0]  # A drift can pass for a clock.
    has_one_waveform = [c.kind for c in waveforms] in ([ChannelKind.ECG], [ChannelKind.PPG])
    if signal in (SignalKind.ECG, SignalKind.PPG) and has_one_waveform:
        return waveforms[0]
    missing = " or ".join(kind.value for kind in asked)
    remedy = "to use one anyway, pass --channel and --signal"
    if not waveforms:
        remedy = f"export the raw waveform or, {remedy}"
    elif any(channel.kind is ChannelKind.EEG for channel in waveforms):
        remedy = f"EEG is for 'eeg bands' and 'simulate --signal eeg'; {remedy}"
    raise InputError(f"holds no {missing}, only {describe(channels)}; {remedy}")


def choose_series(channels: Sequence[Channel], wanted: str | None) -> list[Channel]:
    """Return the waveforms for ``read``: all of a named channel, as ``motion_x`` to ``motion_z``.

    With no name, they are those at the rate of the first ECG or PPG channel.
    """
    waveforms = [channel for channel in channels if channel.kind.is_waveform]
    if not waveforms:
        found = describe(channels)
        raise InputError(f"holds no waveform, only {found}; export the raw waveform instead")
    main = main_waveform(waveforms)
    if wanted is not None:
        main = _find(waveforms, wanted, "channel=")
        parts = [c for c in waveforms if c.name.casefold().startswith(f"{wanted.casefold()}_")]
        waveforms = parts if main in parts else [main]
    return [channel for channel in waveforms if channel.rate_hz == main.rate_hz]


def main_waveform(waveforms: Sequence[Channel]) -> Channel:
    """Return the first ECG or PPG, or else the first."""
    return next(
        (c for c in waveforms if c.kind in (ChannelKind.ECG, ChannelKind.PPG)), waveforms[0]
    )


def choose_oximeter_channels(
    channels: Sequence[Channel], infrared: str | None, red: str | None
) -> tuple[Channel, Channel | None]:
    """Return the infrared channel and the red one, if any. The user has named at least one."""
    named_red = None if red is None else _named_channel(channels, red, SignalKind.PPG, "--red")
    if infrared is not None:
        chosen = _named_channel(channels, infrared, SignalKind.PPG, "--ir")
    else:
        others = [
            c
            for c in channels
            if c is not named_red and c.kind in (ChannelKind.PPG, ChannelKind.UNKNOWN)
        ]
        likely = [c for c in others if _is_named(c, _INFRARED)] or others
        if len(likely) != 1:
            remedy = f"pass --ir with one of: {list_names(likely)}" if likely else "leave out --red"
            raise InputError(f"has no channel that is plainly the infrared one; {remedy}")
        chosen = likely[0]
    if named_red is None:
        return chosen, _red_partner(channels, chosen)
    if named_red is chosen:
        raise InputError(f"{chosen.name} cannot be both lights; give --red and --ir one each")
    if named_red.rate_hz != chosen.rate_hz:
        raise InputError(
            f"{named_red.name} and {chosen.name} differ in rate; pass two channels of one sensor"
        )
    return chosen, named_red


def red_beside(channels: Sequence[Channel], chosen: Channel) -> Channel | None:
    """Return the red channel that goes with ``chosen``, if its name says that it is infrared."""
    return _red_partner(channels, chosen) if _is_named(chosen, _INFRARED) else None


def choose_signal(
    channel: Channel, rate_hz: float, file_stem: str
) -> tuple[SignalKind, str | None]:
    """Return ``"ecg"`` or ``"ppg"`` for a waveform, and a notice if that is a guess."""
    if channel.kind is not ChannelKind.UNKNOWN:
        return SignalKind[channel.kind.name], None
    stem_words = set(words(file_stem).split())
    if rate_hz < _LOWEST_ECG_RATE_HZ:
        return SignalKind.PPG, "Taken as PPG, because the rate is too low for ECG."
    if stem_words & {"ppg", "pleth", "bvp"} and not stem_words & {"ecg", "ekg"}:
        return SignalKind.PPG, "Taken as PPG, from the file's name; for an ECG, pass --signal ecg."
    return (
        SignalKind.ECG,
        "The file does not name the signal: taken as ECG; for a pulse, pass --signal ppg.",
    )


def describe(channels: Sequence[Channel]) -> str:
    """List channels by kind: ``"time (timestamps); Fz, Cz (EEG)"``."""
    kinds = dict.fromkeys(channel.kind for channel in channels)
    return "; ".join(
        f"{list_names([channel for channel in channels if channel.kind is kind])} ({kind.value})"
        for kind in kinds
    )


def list_names(channels: Sequence[Channel]) -> str:
    return listed([channel.name for channel in channels])


def _named_channel(
    channels: Sequence[Channel], wanted: str, signal: SignalKind | None, option: str = "--channel"
) -> Channel:
    channel = _find(channels, wanted, option)
    if signal is None and channel.kind not in (ChannelKind.UNKNOWN, *SIGNALS.values()):
        raise InputError(
            f"{channel.name} holds {channel.kind.value}, not ECG or PPG; "
            "pass another --channel, or --signal to use it anyway"
        )
    return channel


def _find(channels: Sequence[Channel], wanted: str, option: str) -> Channel:
    """Find ``wanted`` by exact name, in any case, without its unit, or by index, in that order.

    A capture's channel that has several series is found by the first: ``ppg_infrared`` for ``ppg``.
    """
    numbered = [c for c in channels if c.kind.is_waveform or c.kind is ChannelKind.RR]
    folded = wanted.strip().casefold()
    matches = (
        [c for c in channels if c.name == wanted]
        or [c for c in channels if c.name.casefold() == folded]
        or [c for c in channels if c.unit and c.name.casefold().rsplit(maxsplit=1)[0] == folded]
        or [c for index, c in enumerate(numbered) if str(index) == folded]
        or [c for c in channels if c.name.casefold() in (f"{folded}_infrared", f"{folded}_x")]
    )
    if not matches:
        known = list_names(numbered or channels)
        raise InputError(f"has no channel {wanted!r}; pass {option} with one of: {known}")
    return matches[0]


def _red_partner(channels: Sequence[Channel], infrared: Channel) -> Channel | None:
    """Return the red channel whose name is most like the infrared one's: "red 2" for "ir 2"."""
    alike = [c for c in channels if c.kind is ChannelKind.PPG and c.rate_hz == infrared.rate_hz]
    reds = [c for c in alike if c is not infrared and _is_named(c, _RED)]
    spelled = set(words(infrared.name).split())
    return min(reds, key=lambda c: len(spelled ^ set(words(c.name).split())), default=None)


def _is_named(channel: Channel, colours: Sequence[str]) -> bool:
    return any(word in colours for word in words(channel.name).split())


def _colour_rank(channel: Channel) -> int:
    spelled = words(channel.name).split()
    ranks = (rank for rank, colour in enumerate(_COLOURS_BEST_FIRST) if colour in spelled)
    return next(ranks, len(_COLOURS_BEST_FIRST))


def _names_a_colour(channel: Channel) -> bool:
    return channel.kind is ChannelKind.PPG and _colour_rank(channel) < len(_COLOURS_BEST_FIRST)
