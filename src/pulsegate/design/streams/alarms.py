"""The alarm manager's own words. They stay on the chip."""

from dataclasses import dataclass
from enum import IntFlag

from pulsegate.design.streams.payloads import TIME_BITS, Payload, bit_field, setting_field


class AlarmFlag(IntFlag):
    """A bit for each alarm, the most urgent first."""

    ASYSTOLE = 1 << 0
    VENTRICULAR_FIBRILLATION = 1 << 1
    VENTRICULAR_TACHYCARDIA = 1 << 2
    EXTREME_BRADYCARDIA = 1 << 3
    EXTREME_TACHYCARDIA = 1 << 4
    PAUSE = 1 << 5
    LOW_SPO2 = 1 << 6
    BRADYCARDIA = 1 << 7
    TACHYCARDIA = 1 << 8
    ATRIAL_FIBRILLATION = 1 << 9
    SIGNAL_LOST = 1 << 10


ALARM_COUNT = len(AlarmFlag)
HIGH_ALARMS = AlarmFlag.PAUSE - 1
MEDIUM_ALARMS = AlarmFlag.SIGNAL_LOST - AlarmFlag.PAUSE


@dataclass
class AlarmState(Payload):
    """How the alarms stand at ``time_ms``, which is the present.

    ``active`` has the :class:`AlarmFlag` of each alarm that is on. ``shown`` adds those that have
    ended but must still be seen. ``priority`` is the highest :class:`Priority` that is shown, and
    ``sound`` the highest that is to be heard; 0 is none. Until ``is_judged``, a lack of alarms
    says nothing of the heart.
    """

    time_ms: int = bit_field(TIME_BITS)
    active: int = bit_field(ALARM_COUNT)
    shown: int = bit_field(ALARM_COUNT)
    priority: int = bit_field(2)
    sound: int = bit_field(2)
    is_silenced: int = bit_field(1)
    is_judged: int = bit_field(1)


@dataclass
class AlarmCommand(Payload):
    """A user has seen the alarms, or wants no sound for ``silence_s``, if that is not 0."""

    acknowledge: int = bit_field(1)
    silence_s: int = bit_field(9)


@dataclass
class AlarmControls(Payload):
    """The limits. ``alarms_off`` has the :class:`AlarmFlag` of each alarm that is switched off."""

    bradycardia_bpm: int = setting_field("bradycardia_bpm")
    tachycardia_bpm: int = setting_field("tachycardia_bpm")
    extreme_bradycardia_bpm: int = setting_field("extreme_bradycardia_bpm")
    extreme_tachycardia_bpm: int = setting_field("extreme_tachycardia_bpm")
    hysteresis_bpm: int = setting_field("hysteresis_bpm")
    pause_ms: int = setting_field("pause_ms")
    low_spo2_percent: int = bit_field(7)
    alarms_off: int = bit_field(ALARM_COUNT)


DEFAULT_LOW_SPO2_PERCENT = 90
