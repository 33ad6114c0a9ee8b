"""Which sensor serves which signal, and which options suit them."""

from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple

from pulsegate.boards.options import Options
from pulsegate.boards.sensors import find_sensor, sensor_names
from pulsegate.design.channels import MAX_CHANNELS, channel_names, signal_named, signal_of
from pulsegate.design.dsp.prefilters import checked_filter
from pulsegate.design.signals import SignalKind
from pulsegate.errors import InputError

_DEMO, _EEG_SENSOR = "demo", "uart"


class Pairing(NamedTuple):
    """A sensor, and the ``names`` of the channels that it serves, or ``"eeg"``."""

    sensor: str
    names: tuple[str, ...]


def ordered_signals(options: Options) -> list[str]:
    """The channels' names as given, but with a heart first, and then any EEG."""
    names = sorted(_asked(options), key=lambda name: name == SignalKind.EEG)
    channels = [name for name in names if name != SignalKind.EEG]
    for name, due in zip(channels, channel_names(map(signal_named, channels)), strict=True):
        if name != due:
            raise InputError(f"--signal {name} needs --signal {due} before it: add that, or use it")
    if len(channels) > MAX_CHANNELS:
        raise InputError(f"a build has at most {MAX_CHANNELS} channels: leave some out")
    hearts = [name for name in channels if signal_named(name).heart]
    if channels and not hearts:
        raise InputError("motion goes beside a heart: add --signal ecg or --signal ppg")
    return list(dict.fromkeys([*hearts[:1], *names]))


def pair_sensors(options: Options) -> list[Pairing]:
    """Each sensor, in the order of its first signal. Refuses options that suit none."""
    names = ordered_signals(options)
    if len(options.sensors) > len(names):
        raise InputError("each --sensor needs a --signal of its own, such as ppg and eeg")
    own = _assign(_asked(options), options)
    served: dict[str, list[str]] = {}
    for name in names:
        owner = name if name in own else _owner(name, names, own)
        served.setdefault(owner, []).append(name)
    pairings = [
        Pairing(own.get(owner, _EEG_SENSOR if owner == SignalKind.EEG else _DEMO), tuple(each))
        for owner, each in served.items()
    ]
    sensors = [each.sensor for each in pairings]
    for sensor in sensors:
        if sensors.count(sensor) > 1 and find_sensor(sensor).is_on_chip:
            raise InputError(
                f"the one {sensor.upper()} cannot serve two signals: use mcp3008 for one of them"
            )
    _check_flags({name: each.sensor for each in pairings for name in each.names}, options)
    return pairings


def _asked(options: Options) -> tuple[str, ...]:
    for sensor in options.sensors:
        find_sensor(sensor)
    asked = options.signals or find_sensor((*options.sensors, _DEMO)[0]).signals[:1]
    return tuple(dict.fromkeys(map(str, asked)))


def _senses(sensor: str, name: str) -> bool:
    return signal_of(name) in find_sensor(sensor).signals


def _able(name: str) -> str:
    return ", ".join(sensor for sensor in sensor_names() if _senses(sensor, name))


def _assign(names: tuple[str, ...], options: Options) -> dict[str, str]:
    """Pair the sensors with signals that they can sense, trying the order given first."""
    for order in permutations(names, len(options.sensors)):
        pairs = dict(zip(order, options.sensors, strict=True))
        if all(_senses(sensor, name) for name, sensor in pairs.items()):
            return pairs
    pairs = dict(zip(names, options.sensors, strict=False))
    name = next(each for each in pairs if not _senses(pairs[each], each))
    raise InputError(
        f"the sensor {pairs[name]} cannot sense {signal_of(name).upper()}: use one of {_able(name)}"
    )


def _owner(name: str, names: Sequence[str], own: dict[str, str]) -> str:
    """The signal whose sensor serves ``name``, for which none was given.

    That is the nearest before it that has inputs to share, or else after it. A signal that has
    a default sensor owns that, but the demo's patient is never put beside a real one unasked.
    """
    named = {each: sensor for each, sensor in own.items() if each != SignalKind.EEG}
    if name == SignalKind.EEG or (set(named.values()) <= {_DEMO} and _senses(_DEMO, name)):
        return name
    place = names.index(name)
    for other in (*reversed(names[:place]), *names[place:]):
        if other in named and find_sensor(named[other]).shares_inputs:
            return other
    raise InputError(f"--signal {name} needs a --sensor of its own: use one of {_able(name)}")


def _check_flags(pairs: dict[str, str], options: Options) -> None:
    signals = set(map(signal_of, pairs))
    has_heart = signals != {SignalKind.EEG}
    sensors = [sensor for name, sensor in pairs.items() if name != SignalKind.EEG or not has_heart]
    pulses = [sensor for name, sensor in pairs.items() if signal_of(name) == SignalKind.PPG]
    # Beside EEG, the rate is the EEG's.
    paced = [pairs[SignalKind.EEG]] if SignalKind.EEG in pairs else sensors
    takers = {
        "--swap": (options.swap, sensors),
        "--spo2": (options.spo2, pulses or sensors),
        "--rate": (options.rate_hz is not None, paced),
        "--no-feedback": (not options.feedback, list(pairs.values())),
    }
    for flag, (is_given, names) in takers.items():
        if is_given and not any(flag in find_sensor(name).flags for name in names):
            able = ", ".join(name for name in sensor_names() if flag in find_sensor(name).flags)
            raise InputError(f"{flag} is only for {able}, not for {names[0]}: leave it out")
    needs = {
        "--spo2": (options.spo2, SignalKind.PPG in signals, SignalKind.PPG),
        "--channels": (options.channels is not None, SignalKind.EEG in signals, SignalKind.EEG),
        "--method": (options.method, has_heart, "ecg or ppg"),
        "--vga": (options.vga, has_heart, "ecg or ppg"),
        "--digits": (options.digits, has_heart, "ecg or ppg"),
    }
    for flag, (is_asked, is_possible, needed) in needs.items():
        if is_asked and not is_possible:
            raise InputError(f"{flag} needs --signal {needed}: add that, or leave it out")
    if SignalKind.ECG not in signals:
        checked_filter(options.filter, next(iter(pairs)))
