"""What each payload field and plain port means, unless a core's entry says otherwise."""

from collections.abc import Iterable
from enum import IntEnum

from pulsegate.design.dsp.rates import BIN_HZ
from pulsegate.design.eeg.bands import BANDS, LEVELS_PER_OCTAVE, BandQuality
from pulsegate.design.eeg.neighbours import CLASSES
from pulsegate.design.settings import Settings
from pulsegate.design.streams.payloads import Status
from pulsegate.design.streams.sensors import Fault
from pulsegate.design.wire.heart import Alarm, Quality, Trend
from pulsegate.design.wire.registers import STEP_MEANING


def _codes(kind: Iterable[IntEnum]) -> str:
    return ", ".join(f"{code.value} {code.name.lower().replace('_', ' ')}" for code in kind)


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
    "instant_bpm": "From the last interval",
    "average_bpm": "Over `average_beats`",
    "minute_bpm": "Over the last minute",
    "trend": _codes(Trend),
    "beats_in_10s": "Beats counted in 10 s",
    **dict.fromkeys(("min_bpm", "max_bpm"), "The extremes of the average since the reset"),
    "mean_nn_ms": "Mean normal interval, over `variability_beats`",
    **dict.fromkeys(
        ("sdnn_ms", "rmssd_ms"),
        "Their standard deviation; the root mean square of their differences",
    ),
    "pnn50_percent": "Share of differences above 50 ms",
    "stress": "0 to 3, by a rule of thumb",
    "valid": "The other readings are known",
    "bpm_16ths": "The rate, in 16ths of a bpm",
    "number": f"The bar, from 0 Hz up in steps of {BIN_HZ:.4f} Hz",
    "percent": "SpO2, uncalibrated",
    "ratio_256ths": "The ratio of ratios, in 256ths",
    "channel": "From 0, in the order of the input",
    "band": ", ".join(f"{number} {band.name}" for number, band in enumerate(BANDS)),
    "level": f"Power as a logarithm, in {LEVELS_PER_OCTAVE}ths of an octave",
    "usable": "If 0, the feature is left out of every distance",
    "address": "Where in the model's memory, whose map is in the manual",
    "byte": "What is written there",
    "label": "The class with the most votes",
    **{f"votes_{label}": "The neighbours of each class" for label in range(CLASSES)},
    "window": "Its number, from 0 at the reset",
    "irq": "High while an enabled event is pending",
    "step": STEP_MEANING,
    "inverse": "Transform back; read with a block's first word",
    "uses_red": "While low, red is ignored",
    **dict.fromkeys(vars(Settings()), "The setting of this name"),
    "fault": _codes(Fault),
    "comparator": "Pin: high while the capacitor is above half the supply",
    "feedback": "Pin: to the capacitor, through 10 kΩ",
    "scl": "Pin: the level of SCL",
    "sda": "Pin: the level of SDA",
    "scl_low": "Pin: 1 to pull SCL low, else leave it floating",
    "sda_low": "Pin: the same for SDA",
    "interrupt": "Pin: the level of INT, which is active low; tie it high if that is not wired",
}
