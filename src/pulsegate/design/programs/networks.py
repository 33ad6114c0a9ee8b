"""The monitors that judge rhythms and manage alarms, each as the programs of one sequencer.

All send ``beats``, ``vitals``, ``af`` and ``alarms``, and take ``i_commands``.
"""

from pulsegate.design.language.network import Network
from pulsegate.design.language.program import MakeProgram
from pulsegate.design.programs.alarms.program import (
    EcgAlarmsProgram,
    IntervalAlarmsProgram,
    OximeterAlarmsProgram,
    PulseAlarmsProgram,
)
from pulsegate.design.programs.arrest.program import ArrestProgram
from pulsegate.design.programs.atrial.program import EcgAfProgram, IntervalAfProgram
from pulsegate.design.programs.classes.program import ClassesProgram
from pulsegate.design.programs.detector.program import pulse_detector, qrs_detector
from pulsegate.design.programs.patterns.program import PatternsProgram
from pulsegate.design.programs.rhythm.program import prompt_rhythm
from pulsegate.design.programs.spo2.program import Spo2Program

_TO_ALARMS = {
    "beats": "rhythm.beats",
    "vitals": "rhythm.vitals",
    "af": "af.o",
    "alarms": "alarms.o",
    "alarms.i_vitals": "rhythm.vitals",
    "alarms.i_af": "af.o",
}

# It also sends `classes`, `patterns` and `arrests`, and has the ring buffer `history`.
ECG_ALARMS = Network(
    {
        "detector": qrs_detector,
        "arrest": ArrestProgram,
        "rhythm": prompt_rhythm,
        "classes": ClassesProgram,
        "patterns": PatternsProgram,
        "af": EcgAfProgram,
        "alarms": EcgAlarmsProgram,
    },
    {
        # Whoever reads the history must know the time before a mark can reach it.
        **dict.fromkeys(("classes.i", "af.i", "arrest.i", "detector.i"), "i"),
        "arrest.i_marks": "detector.o",
        **dict.fromkeys(("rhythm.i", "classes.i_marks", "patterns.i_marks"), "arrest.o"),
        "af.i_marks": "arrest.o",
        **dict.fromkeys(("classes", "patterns.i"), "classes.o"),
        **dict.fromkeys(("patterns", "alarms.i_patterns"), "patterns.o"),
        **dict.fromkeys(("arrests", "alarms.i_arrest"), "arrest.rhythms"),
        "patterns.i_waves": "classes.waves",
        "alarms.i": "arrest.waits",
        **_TO_ALARMS,
    },
    has_multiplier=True,
)

_FROM_INTERVALS: dict[str, MakeProgram] = {"rhythm": prompt_rhythm, "af": IntervalAfProgram}
_FROM_PULSES = {
    **dict.fromkeys(("detector.i", "alarms.i"), "i"),
    **dict.fromkeys(("rhythm.i", "af.i"), "detector.o"),
    **_TO_ALARMS,
}
PPG_ALARMS = Network(
    {"detector": pulse_detector, **_FROM_INTERVALS, "alarms": PulseAlarmsProgram}, _FROM_PULSES
)
OXIMETER_ALARMS = Network(
    {**PPG_ALARMS.programs, "spo2": Spo2Program, "alarms": OximeterAlarmsProgram},
    {**_FROM_PULSES, "spo2.i": "i_counts", "spo2": "spo2.o", "alarms.i_spo2": "spo2.o"},
)
INTERVAL_ALARMS = Network({**_FROM_INTERVALS, "alarms": IntervalAlarmsProgram}, _TO_ALARMS)
