"""The page's form of alarm limits."""

import re
from dataclasses import replace

from pulsegate.design.alarms import ALARMS
from pulsegate.design.settings import SETTINGS, SettingRow, Settings
from pulsegate.errors import InputError


def limits() -> list[SettingRow]:
    """The setting behind each alarm. Those of one unit stand together, in rising order."""
    rows = {SETTINGS[alarm.limit] for alarm in ALARMS.values()}
    return sorted(rows, key=lambda row: (row.unit, row.default, row.number))


def with_limits(settings: Settings, changes: object) -> Settings:
    """Apply what the form sent. A refusal calls each limit by its label."""
    labels = {limit.name: limit.label for limit in limits()}
    if not isinstance(changes, dict) or not changes.keys() <= labels.keys():
        raise InputError(f"send a JSON object with any of {', '.join(labels)}")
    for name, value in changes.items():
        if type(value) is not int:
            raise InputError(f"“{labels[name]}” needs a whole number")
    try:
        return replace(settings, **changes)
    except InputError as error:
        in_words = re.sub("|".join(labels), lambda name: f"“{labels[name[0]]}”", str(error))
        raise InputError(in_words) from None
