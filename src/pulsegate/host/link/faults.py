"""A board's faults in words. All come from the table of technical alarms."""

from pulsegate.design.alarms import TECHNICAL_ALARMS, TechnicalAlarm
from pulsegate.design.streams.sensors import Fault
from pulsegate.host.analysis.events import word_for

_UNKNOWN = TechnicalAlarm("unknown", "unknown fault", "Update pulsegate to learn what it is.")
_NAMES = {int(fault): word_for(fault) for fault in Fault}


def fault_name(number: int) -> str | None:
    """``None`` for no fault. A number of a later release is still a fault: ``"unknown"``."""
    return _NAMES.get(number, _UNKNOWN.name) if number != Fault.NONE else None


def technical_alarm(name: str) -> TechnicalAlarm:
    """The cause and the remedy of a fault or of a poor quality."""
    return TECHNICAL_ALARMS.get(name, _UNKNOWN)
