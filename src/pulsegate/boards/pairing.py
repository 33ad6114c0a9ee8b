"""Which sensor serves which signal, and which options suit them."""

from itertools import permutations

from pulsegate.boards.options import Options
from pulsegate.boards.sensors import find_sensor, sensor_names
from pulsegate.design.dsp.prefilters import checked_filter
from pulsegate.design.signals import SignalKind
from pulsegate.errors import InputError

_DEFAULT_SENSORS = {SignalKind.ECG: "demo", SignalKind.PPG: "demo", SignalKind.EEG: "uart"}


def pair_sensors(options: Options) -> dict[SignalKind, str]:
    """The sensor for each signal, with the heart's first. Refuses options that suit neither."""
    for sensor in options.sensors:
        find_sensor(sensor)
    asked = options.signals or find_sensor((*options.sensors, "demo")[0]).signals[:1]
    signals = tuple(dict.fromkeys(map(SignalKind, asked)))
    if {SignalKind.ECG, SignalKind.PPG} <= set(signals):
        raise InputError("a build watches one heart: use --signal ecg or --signal ppg, not both")
    if len(options.sensors) > len(signals):
        raise InputError("each --sensor needs a --signal of its own, such as ppg and eeg")
    pairs = {signal: _DEFAULT_SENSORS[signal] for signal in signals} | _assign(signals, options)
    pairs = dict(sorted(pairs.items(), key=lambda pair: pair[0] == SignalKind.EEG))
    first, *others = pairs.values()
    if first in others and find_sensor(first).is_on_chip:
        raise InputError(
            f"the one {first.upper()} cannot serve two signals: use mcp3008 for one of them"
        )
    _check_flags(pairs, options)
    return pairs


def _assign(signals: tuple[SignalKind, ...], options: Options) -> dict[SignalKind, str]:
    """Pair the sensors with signals that they can sense, trying the order given first."""
    for order in permutations(signals):
        pairs = dict(zip(order, options.sensors, strict=False))
        if all(signal in find_sensor(sensor).signals for signal, sensor in pairs.items()):
            return pairs
    pairs = dict(zip(signals, options.sensors, strict=False))
    signal = next(each for each in pairs if each not in find_sensor(pairs[each]).signals)
    able = ", ".join(name for name in sensor_names() if signal in find_sensor(name).signals)
    raise InputError(f"the sensor {pairs[signal]} cannot sense {signal.upper()}: use one of {able}")


def _check_flags(pairs: dict[SignalKind, str], options: Options) -> None:
    signal, sensor = next(iter(pairs.items()))
    # With two signals, the rate is the EEG's.
    takers = {
        "--swap": (options.swap, [sensor]),
        "--spo2": (options.spo2, [sensor]),
        "--rate": (options.rate_hz is not None, [pairs.get(SignalKind.EEG, sensor)]),
        "--no-feedback": (not options.feedback, list(pairs.values())),
    }
    for flag, (is_given, names) in takers.items():
        if is_given and not any(flag in find_sensor(name).flags for name in names):
            able = ", ".join(name for name in sensor_names() if flag in find_sensor(name).flags)
            raise InputError(f"{flag} is only for {able}, not for {names[0]}: leave it out")
    needs = {
        "--spo2": (options.spo2, signal == SignalKind.PPG, SignalKind.PPG),
        "--channels": (options.channels is not None, SignalKind.EEG in pairs, SignalKind.EEG),
        "--method": (options.method, signal != SignalKind.EEG, "ecg or ppg"),
        "--vga": (options.vga, signal != SignalKind.EEG, "ecg or ppg"),
        "--digits": (options.digits, signal != SignalKind.EEG, "ecg or ppg"),
    }
    for flag, (is_asked, is_possible, needed) in needs.items():
        if is_asked and not is_possible:
            raise InputError(f"{flag} needs --signal {needed}: add that, or leave it out")
    checked_filter(options.filter, signal)
