"""Two made-up groups of readings. Importing this adds them to the table.

Outlets read the table as they are imported, so this must come first, in a process of its own.
"""

from dataclasses import dataclass

from pulsegate.design.language.program import Program
from pulsegate.design.reading_rows import OptionalGroup, Reading
from pulsegate.design.readings import OPTIONAL
from pulsegate.design.streams.payloads import TIME_BITS, Payload, bit_field, setting_field
from pulsegate.design.wire.heart import Beat, Quality, Vitals


@dataclass
class Spare(Payload):
    time_ms: int = bit_field(TIME_BITS)
    valid: int = bit_field(1)
    ms: int = bit_field(14)


@dataclass
class SpareControls(Payload):
    pause_ms: int = setting_field("pause_ms")


class SpareProgram(Program):
    """How much longer each interval could have been without a pause."""

    def __init__(self):
        self.i, self.controls, self.o = Beat(), SpareControls(), Spare()

    def step(self):
        self.o.time_ms = self.i.time_ms
        self.o.valid = self.i.interval_ms != 0
        self.o.ms = max(self.controls.pause_ms - self.i.interval_ms, 0)
        self.send(self.o)


@dataclass
class Copy(Payload):
    time_ms: int = bit_field(TIME_BITS)
    valid: int = bit_field(1)
    state: int = bit_field(3)


class CopyProgram(Program):
    def __init__(self):
        self.i, self.o = Vitals(), Copy()

    def step(self):
        self.o.time_ms = self.i.time_ms
        self.o.valid = True
        self.o.state = self.i.quality
        self.send(self.o)


SPARE = OptionalGroup(
    name="spare",
    payload=Spare,
    program=SpareProgram,
    frame_kind=30,
    register_offset=0xE00,
    fresh_s=4,
    readings=(Reading("spare_ms", "Time to spare", "ms", (0, 15000), "Left over", "1 s", "ms"),),
)
COPY = OptionalGroup(
    name="copy",
    payload=Copy,
    program=CopyProgram,
    frame_kind=31,
    register_offset=0xF00,
    fresh_s=5,
    readings=(Reading("copy_state", "Copy", "", (0, 6), "Quality", "0 s", "state", codes=Quality),),
)
OPTIONAL += [SPARE, COPY]
