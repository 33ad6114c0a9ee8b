"""What the name of a channel or column says about it."""

import re
from collections.abc import Sequence

from pulsegate.recordings.contents import ChannelKind

MAX_NAME_CHARACTERS = 64
_MAX_NAMES_LISTED = 40

SECONDS_PER_UNIT = {
    word: seconds
    for seconds, words in {
        1e-9: "ns nanos nanoseconds",
        1e-6: "us usec micros microseconds",
        1e-3: "ms msec millis millisecond milliseconds timer",
        1.0: "s sec secs second seconds",
        60.0: "min minutes",
    }.items()
    for word in words.split()
}

# Names of red and infrared channels that run two words together, as in "IRLED" or "redraw".
_JOINED_COLOUR_NAMES = re.compile(r"\b(ir|red)(led|raw|value|val|data|counts?|buffer)\b")
_SCALP_SITE = r"(fp|af|f|fc|ft|c|cp|t|tp|p|po|o)(z| \d{1,2})"
_LEAD = r"(ml ?)?(i|ii|iii)|a ?v[rlf]|v( [1-9] ?r?)?|mcl( \d)?|(cm|cc|cs) \d"
# Matched in order against whole words, so "ECG heart rate" is a bpm series and "ECG time" a time.
_KIND_PATTERNS = [
    (kind, re.compile(rf"(?<!\S)({pattern})(?!\S)"))
    for kind, pattern in (
        (ChannelKind.COUNTER, r"^sample interval$"),
        (ChannelKind.RR, r"rri?|r r|ibi|nni?|ppi|pp interval|^intervals?( m?s)?$"),
        (
            ChannelKind.TIME,
            r"time(?! series)|times|timestamps?|timer|datetime|date|elapsed|millis|micros|epoch"
            r"|zeit\w*|uhrzeit|temps|tiempo|^(t|ts)( [mun]?s)?$"
            r"|^([mun]?s|secs?|(milli|micro)?seconds)$",
        ),
        (
            ChannelKind.COUNTER,
            r"index|idx|counter|n ?seq|seq|sequence|packet|^frames?$|^(n|no|nr|row|#|unnamed 0)$"
            r"|(sample|frame) (#|no|nr|num|number|count|id)",
        ),
        (
            ChannelKind.READING,
            r"sp ?o 2|\w*valid|status|quality|battery|marker|events?|labels?|annotations?|id|flags?"
            r"|trigger|digital|delta|theta|alpha|beta|gamma|hsi|head band on|contact|hrv|age|fs"
            r"|sampl(e|ing) (rate|frequency)|leads? off|^lo$|birth|dob"
            r"|peaks?|blocker|error",
        ),
        (ChannelKind.BPM, r"hr|bpm|(heart|pulse|ecg|ppg) ?rate|^pulse$"),
        (ChannelKind.AMBIENT, r"ambient"),
        (ChannelKind.ECG, rf"ecg\w*|ekg|electrocardiogram|lead|^({_LEAD})( [mu] ?v)?$"),
        (ChannelKind.EEG, rf"eeg|^(raw )?{_SCALP_SITE}( {_SCALP_SITE}| [am] [12]| ref)?( u ?v)?$"),
        (
            ChannelKind.PPG,
            r"ppg|pleth\w*|bvp|photopleth\w*|ir|infrared|red|green|blue|^[rgb]$|pulse",
        ),
        (ChannelKind.RESPIRATION, r"resp\w*|breath\w*|\w*flow|thor\w*|abdo\w*|pzt|rip|co 2"),
        (ChannelKind.PRESSURE, r"abp|art|n?i?bp|cvp|pap|icp|pressure|mm ?hg"),
        (ChannelKind.MOTION, r"acc[xyz]?|accel\w*|gyro?\w*|magnet\w*|^motion( \d)? [xyz]$"),
        (ChannelKind.OTHER, r"emg|eog|eda|gsr|temp|temperature|aux|other|snore|sound"),
    )
]


def words(name: str) -> str:
    """Return a name as lower-case words: ``"ecgLead_2 [µV]"`` gives ``"ecg lead 2 uv"``."""
    name = re.sub("[µμ]", "u", name)
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[a-z]{3})(?=[A-Z])", " ", name)
    spelled = " ".join(re.findall(r"[^\W\d_]+|\d+|#", name.lower()))
    return _JOINED_COLOUR_NAMES.sub(r"\1 \2", spelled.replace("infra red", "infrared"))


def kind_of(name: str) -> ChannelKind:
    """Tell what a channel holds from its name alone."""
    spelled = words(name)
    return next(
        (kind for kind, pattern in _KIND_PATTERNS if pattern.search(spelled)), ChannelKind.UNKNOWN
    )


def unit_of(name: str) -> str | None:
    """Return the unit in a name such as ``"ecg [uV]"`` or ``"ecg_mV"``."""
    found = re.search(r"[\[(]\s*([^\W\d]{1,7})\s*[\])]$|[_ /]([mµμu]V)$", name)
    return (found[1] or found[2]) if found else None


def seconds_per_unit(name: str) -> float | None:
    """Return the time unit that a name or a unit mentions last, in seconds."""
    units = (SECONDS_PER_UNIT.get(word) for word in reversed(words(name).split()))
    return next(filter(None, units), None)


def short_name(name: str) -> str:
    """Make a name from a file fit for one line of a terminal."""
    text = "".join(character if character.isprintable() else " " for character in name)
    return " ".join(text.split())[:MAX_NAME_CHARACTERS]


def listed(names: Sequence[str]) -> str:
    """List names, up to a length that fits a message."""
    shown = ", ".join(names[:_MAX_NAMES_LISTED])
    left_out = len(names) - _MAX_NAMES_LISTED
    return f"{shown} and {left_out} more" if left_out > 0 else shown
