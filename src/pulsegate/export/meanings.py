"""What each payload field and plain port means, unless a core's entry says otherwise."""

from collections.abc import Iterable
from enum import IntEnum

from pulsegate.design.dsp.rates import BIN_HZ
from pulsegate.design.eeg.bands import BANDS, LEVELS_PER_OCTAVE, BandQuality
from pulsegate.design.eeg.neighbours import CLASSES
from pulsegate.design.reading_rows import ReadingGroup
from pulsegate.design.readings import EEG, OPTIONAL, RATE, SPO2, VITALS
from pulsegate.design.settings import SETTINGS
from pulsegate.design.streams.payloads import Status
from pulsegate.design.streams.sensors import Fault
from pulsegate.design.wire.heart import Alarm, Quality
from pulsegate.design.wire.registers import STEP_MEANING


def _codes(kind: Iterable[IntEnum]) -> str:
    return ", ".join(f"{code.value} {code.name.lower().replace('_', ' ')}" for code in kind)


def _of_readings(*groups: ReadingGroup) -> dict[str, str]:
    readings = (each for group in groups for each in group.readings)
    return {each.field: _codes(each.codes) if each.codes else each.meaning for each in readings}


# By the name of an optional group's stream, since two groups may have fields of one name.
STREAM_MEANINGS = {group.name: _of_readings(group) for group in OPTIONAL}
BAND_MEANINGS = {"quality": _codes(BandQuality), "last": "a window's last level"}
MEANINGS = {
    "value": "The sample",
    "status": f"{_codes(Status)}; the value counts only at 0",
    "red": "A PPG's red count",
    "unfiltered": "The sample as it came in",
    "real": "Real part, in natural order",
    "imaginary": "Imaginary part",
    "exponent": "The transform is the word times 2 to this power",
    "time_ms": "Milliseconds of signal since the reset",
    "quality": _codes(Quality),
    "beat": "A beat lies at `time_ms`",
    "sharpness": "Of the beat, in 256ths of an octave",
    "interval_ms": "Since the beat before; 0 if there is none in this stretch of good signal",
    "normal": "0 for an ectopic or doubtful beat",
    "alarm": _codes(Alarm),
    "pause": "No beat for `pause_ms` of good signal",
    **_of_readings(VITALS, RATE, SPO2, EEG),
    "valid": "The other readings are known",
    "number": f"The bar, from 0 Hz up in steps of {BIN_HZ:.4f} Hz",
    "channel": "From 0, in the order of the input",
    "band": ", ".join(f"{number} {band.name}" for number, band in enumerate(BANDS)),
    "level": f"Power as a logarithm, in {LEVELS_PER_OCTAVE}ths of an octave",
    "usable": "If 0, the feature is left out of every distance",
    "address": "Where in the model's memory, whose map is in the manual",
    "byte": "What is written there",
    **{f"votes_{label}": "The neighbours of each class" for label in range(CLASSES)},
    "window": "Its number, from 0 at the reset",
    "irq": "High while an enabled event is pending",
    "step": STEP_MEANING,
    "inverse": "Transform back; read with a block's first word",
    "uses_red": "While low, red is ignored",
    **dict.fromkeys(SETTINGS, "The setting of this name"),
    "fault": _codes(Fault),
    "comparator": "Pin: high while the capacitor is above half the supply",
    "feedback": "Pin: to the capacitor, through 10 kΩ",
    "scl": "Pin: the level of SCL",
    "sda": "Pin: the level of SDA",
    "scl_low": "Pin: 1 to pull SCL low, else leave it floating",
    "sda_low": "Pin: the same for SDA",
    "interrupt": "Pin: the level of INT, which is active low; tie it high if that is not wired",
}
