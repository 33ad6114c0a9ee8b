"""The page's form of alarm limits."""

import re
from dataclasses import fields, replace
from typing import NamedTuple

from pulsegate.design.settings import Settings
from pulsegate.errors import InputError

_LABELS = {
    "extreme_bradycardia_bpm": "Very low",
    "bradycardia_bpm": "Low",
    "tachycardia_bpm": "High",
    "extreme_tachycardia_bpm": "Very high",
    "pause_ms": "Pause",
}


class Limit(NamedTuple):
    name: str
    label: str
    unit: str
    lowest: int
    highest: int


def limits() -> list[Limit]:
    ranges = {setting.name: setting.metadata["range"] for setting in fields(Settings)}
    return [
        Limit(name, label, name.rpartition("_")[2], *ranges[name])
        for name, label in _LABELS.items()
    ]


def with_limits(settings: Settings, changes: object) -> Settings:
    """Apply what the form sent. A refusal calls each limit by its label."""
    if not isinstance(changes, dict) or not changes.keys() <= _LABELS.keys():
        raise InputError(f"send a JSON object with any of {', '.join(_LABELS)}")
    for name, value in changes.items():
        if type(value) is not int:
            raise InputError(f"“{_LABELS[name]}” needs a whole number")
    try:
        return replace(settings, **changes)
    except InputError as error:
        in_words = re.sub("|".join(_LABELS), lambda name: f"“{_LABELS[name[0]]}”", str(error))
        raise InputError(in_words) from None
