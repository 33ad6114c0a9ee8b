"""Tells a signal that has become unusable from a heart that has paused."""

from dataclasses import dataclass

from pulsegate.design.dsp.frontend import FRACTION_BITS, FrontEnd
from pulsegate.design.language.arithmetic import log2
from pulsegate.design.language.program import Part
from pulsegate.design.programs.detector.candidates import LONG_AGO_MS, CandidateList
from pulsegate.design.programs.detector.flat_line import FlatLine
from pulsegate.design.programs.detector.gap import Gap
from pulsegate.design.programs.detector.intervals import (
    SETTLED_BEATS,
    SLOW_INTERVAL_MS,
    IntervalModel,
)
from pulsegate.design.programs.detector.levels import LevelTracker
from pulsegate.design.programs.detector.lock import Lock
from pulsegate.design.programs.detector.noise_floor import NoiseFloor
from pulsegate.design.programs.detector.outliers import AmplitudeOutlier
from pulsegate.design.programs.detector.samples import RecentSamples
from pulsegate.design.programs.detector.tuning import Tuning
from pulsegate.design.streams.payloads import SAMPLE_BITS
from pulsegate.design.wire.heart import Quality

# An outlier up to this long before the last beat may be why the beats stopped.
_ARTEFACT_REACH_MS = 1000
_FULL_SCALE = ((1 << (SAMPLE_BITS - 1)) - 1) << FRACTION_BITS


@dataclass
class QualityJudge(Part):
    """Compares the noise floor and the raw signal with what they were at the last good beats."""

    front_end: FrontEnd
    tuning: Tuning
    samples: RecentSamples
    candidates: CandidateList
    floor: NoiseFloor
    levels: LevelTracker
    intervals: IntervalModel
    lock: Lock
    outlier: AmplitudeOutlier
    flat_line: FlatLine
    gap: Gap
    floor_at_beat: int = 0
    raw_at_beat: int = 0
    # The last beat may have been the step to a rail, so the value at the one before is kept too.
    raw_at_earlier_beat: int = 0

    def restart(self) -> None:
        self.floor_at_beat = self.floor.level

    def learn_from_last_beat(self) -> None:
        if self.candidates.amplitude[0] - self.floor.level >= self.tuning.lock_snr:
            self.floor_at_beat += (self.floor.level - self.floor_at_beat) >> 1
        if self.candidates.age_ms[0] < self.front_end.latency_ms or self.intervals.beats < 3:
            self.raw_at_earlier_beat = self.raw_at_beat
            self.raw_at_beat = self.samples.raw[self.samples.cursor]

    def is_noise(self, has_path: bool) -> bool:
        """Whether the SNR is too low to go on. ``has_path`` says that some candidates would do.

        With no path, a floor that has risen or a step artefact means noise, and anything else a
        pause. With one, a risen floor calls for a candidate that stands well clear of it.
        """
        if self.levels.signal - self.floor.level < self.tuning.min_snr:
            return True
        rise = self.floor.level - self.floor_at_beat
        if not has_path:
            return not self.gap.reason and (
                rise >= self.tuning.noise_rise or self.suspects_step_artefact()
            )
        if rise < self.tuning.noise_rise:
            return False
        # Noise has tall peaks too, so the further the floor rose, the more a beat must stand out.
        needed = self.floor.level + self.tuning.noise_peak + (rise >> 1)
        for index in range(1, self.candidates.count + 1):
            if self.candidates.amplitude[index] >= needed:
                return False
        return True

    def suspects_step_artefact(self) -> bool:
        """Whether silence from now on would be a sensor that came off, and not a pause.

        So it is after an amplitude outlier, at a rail once a beat is overdue, and in the first
        beats of a lock, which may rest on such steps itself.
        """
        expected_ms = self.intervals.expected_ms
        if self.intervals.beats < SETTLED_BEATS and expected_ms < SLOW_INTERVAL_MS:
            return True
        if (
            self.candidates.age_ms[0] - self.front_end.delay_ms > expected_ms + (expected_ms >> 1)
            and not self.flat_line.age_ms
            and self.is_at_rail()
        ):
            return True
        reach_ms = min(self.candidates.age_ms[0] + _ARTEFACT_REACH_MS, LONG_AGO_MS)
        return self.outlier.age_ms < reach_ms

    def is_at_rail(self) -> bool:
        """The ADC's range is not known, so a value further out than the beats reach is a rail."""
        value = self.samples.raw[self.samples.cursor]
        if abs(value) >= _FULL_SCALE:
            return True
        distance = log2(abs(value - self.raw_at_earlier_beat))
        return (
            self.lock.quality == Quality.GOOD
            and distance > self.levels.signal + self.tuning.rail_distance
        )
