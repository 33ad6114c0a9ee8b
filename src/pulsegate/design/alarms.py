"""The table of alarms. The LEDs, the VGA screen, the host's displays and the manual all read it.

Physiological alarms are about the patient. Technical ones say why there is no signal.
"""

from dataclasses import dataclass
from enum import IntEnum

from pulsegate.design.wire.heart import Alarm


class Priority(IntEnum):
    """How urgent an alarm is. Displays show these as blue, amber and flashing red."""

    LOW = 1
    MEDIUM = 2
    HIGH = 3


@dataclass(frozen=True)
class PhysiologicalAlarm:
    """A condition of the patient's. ``name`` is what events and JSON call it.

    ``limit`` is the setting that it is judged against. ``rule`` says how, for the manual, and
    ``detail`` says so on a display; both have a place for the limit, in bpm or in seconds. ``code``
    is its value in the ``alarm`` field of the vitals, unless it has a flag of its own name there.
    """

    name: str
    label: str
    priority: Priority
    limit: str
    rule: str
    detail: str
    code: Alarm | None = None
    hint: str = ""

    @property
    def banner(self) -> str:
        """The label for a display that has no room for ``detail``."""
        return f"{self.label}: {self.hint}" if self.hint else self.label

    def shown_limit(self, value: int) -> str:
        return f"{value / 1000:g}" if self.limit.endswith("_ms") else str(value)


@dataclass(frozen=True)
class TechnicalAlarm:
    """A poor :class:`Quality` or a sensor's :class:`Fault`, by that code's name in lower case."""

    name: str
    cause: str
    remedy: str
    priority: Priority = Priority.LOW

    @property
    def label(self) -> str:
        return f"No signal: {self.cause}"


_TOO_SLOW = "Low heart rate: the limit is {} bpm"
_TOO_FAST = "High heart rate: the limit is {} bpm"

# Name, label, priority, limit, rule and detail.
# fmt: off
_PHYSIOLOGICAL = (
    PhysiologicalAlarm("bradycardia", "Bradycardia", Priority.MEDIUM, "bradycardia_bpm",
                       "The average is below {} bpm", _TOO_SLOW, Alarm.BRADYCARDIA),
    PhysiologicalAlarm("tachycardia", "Tachycardia", Priority.MEDIUM, "tachycardia_bpm",
                       "The average is above {} bpm", _TOO_FAST, Alarm.TACHYCARDIA),
    PhysiologicalAlarm("extreme_bradycardia", "Extreme bradycardia", Priority.HIGH,
                       "extreme_bradycardia_bpm", "The average is {} bpm or less", _TOO_SLOW,
                       Alarm.EXTREME_BRADYCARDIA),
    PhysiologicalAlarm("extreme_tachycardia", "Extreme tachycardia", Priority.HIGH,
                       "extreme_tachycardia_bpm", "The average is {} bpm or more", _TOO_FAST,
                       Alarm.EXTREME_TACHYCARDIA),
    PhysiologicalAlarm("pause", "Pause", Priority.HIGH, "pause_ms",
                       "A good signal has had no beat for {} s", "No beat for {} s or more",
                       hint="no beat"),
)
# fmt: on
_TECHNICAL = (
    TechnicalAlarm("missing", "samples missing", "Check the cable."),
    TechnicalAlarm("sensor_off", "sensor off", "Put the sensor back on."),
    TechnicalAlarm("flat", "flat line", "Check the sensor and its wires."),
    TechnicalAlarm("saturated", "at the rail", "Check the contact, or lower the gain."),
    TechnicalAlarm("noise", "noise", "Keep still, and check the contact."),
    TechnicalAlarm("silent", "sensor silent", "Check its power and wiring."),
    TechnicalAlarm("wrong_part", "wrong sensor", "Build for the part that is fitted."),
    TechnicalAlarm("stuck_bus", "bus stuck", "Check the wiring and the pull-ups."),
    TechnicalAlarm("leads_off", "leads off", "Put the electrodes back on."),
    TechnicalAlarm("no_finger", "no finger", "Rest a finger on the sensor."),
    TechnicalAlarm("load_failed", "program not loaded", "Write the whole top.bin to the flash."),
)

ALARMS = {alarm.name: alarm for alarm in _PHYSIOLOGICAL}
TECHNICAL_ALARMS = {alarm.name: alarm for alarm in _TECHNICAL}


def codes_of(priority: Priority) -> list[Alarm]:
    """The values of the vitals' ``alarm`` field that have this priority."""
    return [each.code for each in ALARMS.values() if each.code and each.priority is priority]
