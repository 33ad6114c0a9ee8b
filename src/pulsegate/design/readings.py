"""The table of readings. Events, JSON, frames, registers, displays and the manual all read it.

``docs/extending.md`` tells how to add one.
"""

from collections.abc import Iterable

from pulsegate.design.eeg.neighbours import CLASSES, WindowVerdict
from pulsegate.design.programs.heart import FASTEST_BPM, SLOWEST_BPM, SLOWEST_INTERVAL_MS
from pulsegate.design.reading_rows import OptionalGroup, Reading, ReadingGroup
from pulsegate.design.wire.heart import Trend, Vitals
from pulsegate.design.wire.windowed import BPM_FRACTION_BITS, RateReading, Spo2Reading
from pulsegate.errors import InputError

_BPM = (SLOWEST_BPM, FASTEST_BPM)
_MS = (0, SLOWEST_INTERVAL_MS)

# A reading gives its name, label, unit, span and meaning, and when it is first known.
# fmt: off
VITALS = ReadingGroup(
    name="vitals",
    payload=Vitals,
    fresh_s=5,  # Vitals can be 3 s apart.
    readings=(
        Reading("instant_bpm", "Instant rate", "bpm", _BPM, "From the last interval",
                "1 interval", valid="instant_valid", is_displayed=False),
        Reading("average_bpm", "Heart rate", "bpm", _BPM, "Over `average_beats`",
                "3 intervals", valid="average_valid"),
        Reading("minute_bpm", "Last minute", "bpm", _BPM, "Over the last minute",
                "1 minute", valid="minute_valid"),
        Reading("beats_in_10s", "Beat count", "", (0, 63), "Beats counted in 10 s",
                "10 s", valid="count_valid", is_displayed=False),
        Reading("min_bpm", "Lowest rate", "bpm", _BPM, "The lowest average since the reset",
                "3 intervals", valid="extremes_valid", short_title="Lowest"),
        Reading("max_bpm", "Highest rate", "bpm", _BPM, "The highest average since the reset",
                "3 intervals", valid="extremes_valid", short_title="Highest"),
        Reading("trend", "Trend", "", (0, max(Trend)), "The average against the last minute",
                "1 minute", valid="minute_valid", codes=Trend),
        Reading("mean_nn_ms", "Mean NN", "ms", _MS,
                "Mean normal interval, over `variability_beats`",
                "3 differences", valid="variability_valid", is_displayed=False),
        Reading("sdnn_ms", "SDNN", "ms", _MS, "Standard deviation of those intervals",
                "3 differences", valid="variability_valid"),
        Reading("rmssd_ms", "RMSSD", "ms", _MS, "Root mean square of their differences",
                "3 differences", valid="variability_valid", title="HRV", note="RMSSD"),
        Reading("pnn50_percent", "pNN50", "%", (0, 100), "Share of differences above 50 ms",
                "3 differences", valid="variability_valid"),
        Reading("stress", "Stress", "of 3", (0, 3), "0 to 3, by a rule of thumb",
                "3 differences", valid="variability_valid", note="rule of thumb"),
    ),
)
RATE = ReadingGroup(
    name="rate",
    payload=RateReading,
    fresh_s=5,
    readings=(
        Reading("second_bpm", "Second method", "bpm", _BPM, "The rate, in 16ths of a bpm",
                "1 window", field="bpm_16ths", key="bpm", fraction_bits=BPM_FRACTION_BITS,
                short_title="2nd method"),
    ),
)
SPO2 = ReadingGroup(
    name="spo2",
    payload=Spo2Reading,
    fresh_s=3,  # It comes each second, and a stale one may hide a fall.
    need_beats=False,
    readings=(
        Reading("spo2_percent", "SpO2", "%", (0, 100), "SpO2, uncalibrated",
                "4.6 s", field="percent", note="uncalibrated"),
        Reading("spo2_ratio", "Ratio of ratios", "", (0, 2.5), "The ratio of ratios, in 256ths",
                "4.6 s", field="ratio_256ths", key="ratio", fraction_bits=8, is_displayed=False),
    ),
)
EEG = ReadingGroup(
    name="eeg",
    payload=WindowVerdict,
    fresh_s=5,
    need_beats=False,
    readings=(
        Reading("eeg_class", "EEG", "", (0, CLASSES - 1), "The class with the most votes",
                "1 window", field="label", key="class_number"),
    ),
)
# fmt: on

# The groups above are released, and their payloads frozen. New readings go here.
OPTIONAL: list[OptionalGroup] = []


def all_groups() -> tuple[ReadingGroup, ...]:
    return (VITALS, RATE, SPO2, EEG, *OPTIONAL)


def all_readings() -> dict[str, Reading]:
    """Every reading, by its name."""
    return {reading.name: reading for group in all_groups() for reading in group.readings}


def optional_names() -> tuple[str, ...]:
    return tuple(group.name for group in OPTIONAL)


def optional_groups(names: Iterable[str]) -> list[OptionalGroup]:
    """The optional groups that a build asks for, in the table's order."""
    wanted, known = set(names), optional_names()
    if unknown := sorted(wanted - set(known)):
        remedy = f"use one of {', '.join(known)}" if known else "this release has none"
        raise InputError(f"there is no optional reading {unknown[0]!r}; {remedy}")
    return [group for group in OPTIONAL if group.name in wanted]
