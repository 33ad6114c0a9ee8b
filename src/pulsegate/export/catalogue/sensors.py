"""The cores with pins. They have no twin: their words are what a model of the sensor was given."""

import numpy as np

from pulsegate.design.devices.oximeters import OXIMETERS
from pulsegate.design.streams.payloads import Status
from pulsegate.design.streams.sensors import RED_BITS
from pulsegate.export.core import Core, Rows, SensorModel, Words
from pulsegate.export.parameters import Parameter, Values
from pulsegate.export.stimuli import as_rows
from pulsegate.gateware.axi.queued_adc import QueuedAdc
from pulsegate.gateware.sensors.max3010x import Max3010x
from pulsegate.sim.sensors.deltasigma import DeltaSigmaModel
from pulsegate.sim.sensors.max3010x import Max3010xModel

# How often the model of the ADC's input takes a new level, if one waits.
LEVELS_HZ = 1000

_CLOCK = Parameter("clock_hz", 12e6, "The frequency of `aclk`", span=(460_800, 1e9))
# In the middle of a sixteenth of the range, so that noise leaves the top four bits alone.
_LEVEL, _STEADY_BITS = 0xA800, 0xF000
_SETTLING_SAMPLES = 6
# Infrared and red. They stay the same, as a part drops what comes before it is set up.
_COUNTS = (0xA5C3, 0x5A3C)
_SAMPLES = 3


def _settled(_: Values) -> Rows:
    settling = np.tile([0, 0, -1, -1], (_SETTLING_SAMPLES, 1))
    return np.vstack((settling, [_STEADY_BITS, -1, -1, -1]))


def _counted(p: Values, rows: Rows) -> Words:
    infrared, red = rows[:_SAMPLES].T << RED_BITS - OXIMETERS[p.part].count_bits
    return {
        "o": as_rows(red if p.swap else infrared, Status.PRESENT, 1, infrared if p.swap else red)
    }


CORES = (
    Core(
        name="delta-sigma",
        summary="A 16-bit ADC at 256 Hz from a comparator, two resistors and a capacitor",
        own_parameters=(_CLOCK, Parameter("feedback", True, "If false, plain oversampling")),
        build=lambda p: QueuedAdc(clock_hz=p.clock_hz, feedback=p.feedback),
        stimulus=lambda _: {"i": as_rows([_LEVEL])},
        twin=lambda _, rows: {
            "o": as_rows(rows[0].repeat(_SETTLING_SAMPLES + 1), Status.PRESENT, 1, 0)
        },
        omitted=lambda _: ("last", "red"),
        meanings={"value": "0 V to the supply, as 0 to 65,535"},
        sensor=SensorModel(
            lambda p: DeltaSigmaModel(clock_hz=p.clock_hz, input_hz=LEVELS_HZ, feedback=p.feedback),
            {"comparator": "sensor_comparator", "sensor_feedback": "feedback"},
            _settled,
        ),
    ),
    Core(
        name="max3010x",
        summary="Sets up a MAX30102 or MAX30100 over I2C, and reads it at 100 Hz",
        own_parameters=(
            _CLOCK,
            Parameter("part", "max30102", "The part", tuple(OXIMETERS)),
            Parameter("swap", False, "Exchange red and infrared"),
        ),
        build=lambda p: Max3010x(clock_hz=p.clock_hz, part=p.part, swap=p.swap),
        stimulus=lambda _: {"i": np.tile(_COUNTS, (4 * _SAMPLES, 1))},
        twin=_counted,
        omitted=lambda _: ("last",),
        meanings={"value": "The infrared count, of 18 bits for either part"},
        sensor=SensorModel(
            lambda p: Max3010xModel(clock_hz=p.clock_hz, part=p.part),
            {
                "scl": "!(scl_low || sensor_scl_low)",
                "sda": "!(sda_low || sensor_sda_low)",
                "interrupt": "sensor_interrupt",
                "sensor_scl": "scl",
                "sensor_sda": "sda",
            },
        ),
    ),
)
