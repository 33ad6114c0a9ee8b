"""Describes a beat against the patient's normal shape and the local rhythm."""

from dataclasses import dataclass, field
from enum import IntEnum, auto

from pulsegate.design.language.arithmetic import OCTAVE, clamp, log2
from pulsegate.design.language.program import Part
from pulsegate.design.programs.classes.beat import (
    AMPLITUDE,
    CHANGE,
    NOISE,
    NOVELTY,
    P_SIZE,
    SHARPNESS,
    SPREAD,
    TEMPLATE,
    WIDTH,
    BeatValues,
    distance_of,
)
from pulsegate.design.programs.classes.p_wave import PWaveTemplate
from pulsegate.design.programs.classes.templates import BEATS, P_DISTANCE, TemplateBank
from pulsegate.design.programs.classes.timing import LocalRhythm, log_interval

MAX_FEATURE = 320


class Feature(IntEnum):
    """Most are the logarithm of a ratio. Each is scaled so that 128 is a large difference."""

    # The intervals before and after the beat, against the sinus interval.
    BEFORE = 0
    AFTER = auto()
    # The interval before it against: the last one; the shorter of its two neighbours; the median
    # of nine; and the mean of 128.
    JUMP = auto()
    ALTERNATION = auto()
    MEDIAN = auto()
    MEAN = auto()
    # The rhythm, as `LocalRhythm` has it.
    SINUS = auto()
    RUN = auto()
    SCATTER = auto()
    IRREGULARITY = auto()
    STEADINESS = auto()
    # The distance between QRS curves: of this beat and of the last from the normal template; of
    # this beat from the last and from the next; and of recent beats from any template.
    DISTANCE = auto()
    LAST_DISTANCE = auto()
    CHANGE = auto()
    NEXT_CHANGE = auto()
    DISORDER = auto()
    # Its measures against the normal template's.
    AMPLITUDE = auto()
    WIDTH = auto()
    SPREAD = auto()
    # Its measures by themselves. Noise and the P wave are against the size of its QRS complex.
    OWN_WIDTH = auto()
    OWN_SPREAD = auto()
    OWN_SHARPNESS = auto()
    NOISE = auto()
    P_SIZE = auto()
    # The distance from the normal P wave: its own; that of normal beats; that of beats like it.
    P_DISTANCE = auto()
    USUAL_P_DISTANCE = auto()
    KIND_P_DISTANCE = auto()
    # How many beats like it there have been.
    KIND_BEATS = auto()


@dataclass
class Features(Part):
    """Call the three ``describe`` methods in turn, for each beat in order."""

    beat: BeatValues
    bank: TemplateBank
    p_wave: PWaveTemplate
    rhythm: LocalRhythm
    values: list[int] = field(default_factory=lambda: [0] * len(Feature))
    # Times 8.
    disorder: int = 0

    def describe_next(self) -> None:
        """``beat`` is the one after, or else the beat itself."""
        self._put(Feature.NEXT_CHANGE, self.beat.values[CHANGE])

    def describe_timing(self, before_ms: int, after_ms: int) -> None:
        """An interval of 0 is unknown, and passes for the sinus interval."""
        sinus = self.rhythm.sinus
        previous = self.values[Feature.BEFORE] >> 1
        before = log_interval(before_ms) - sinus if before_ms else 0
        after = log_interval(after_ms) - sinus if after_ms else 0
        self._put(Feature.BEFORE, 2 * before)
        self._put(Feature.AFTER, 2 * after)
        self._put(Feature.JUMP, 8 * (before - previous))
        self._put(Feature.ALTERNATION, 4 * (min(after, previous) - before))
        self._put(Feature.MEDIAN, 4 * (before + sinus - self.rhythm.median))
        self._put(Feature.MEAN, 2 * (before + sinus - log_interval(self.rhythm.mean_ms >> 8)))
        self._put(Feature.SINUS, sinus)
        self._put(Feature.RUN, 48 * self.rhythm.run)
        self._put(Feature.SCATTER, self.rhythm.scatter)
        self._put(Feature.IRREGULARITY, (log2((self.rhythm.change >> 6) + 8) >> 2) - OCTAVE)
        self._put(Feature.STEADINESS, self.rhythm.steadiness >> 8)

    def describe_shape(self) -> None:
        normal = self.bank.normal
        own = self.beat.values[TEMPLATE]
        self.disorder += self.beat.values[NOVELTY] - (self.disorder >> 3)
        self._put(Feature.LAST_DISTANCE, self.values[Feature.DISTANCE])
        self._put(Feature.DISTANCE, distance_of(self.bank.squares(normal)))
        self._put(Feature.CHANGE, self.beat.values[CHANGE])
        self._put(Feature.DISORDER, self.disorder >> 2)
        self._put(Feature.AMPLITUDE, 8 * self.bank.excess(normal, AMPLITUDE))
        self._put(Feature.WIDTH, 2 * self.bank.excess(normal, WIDTH))
        self._put(Feature.SPREAD, 2 * self.bank.excess(normal, SPREAD))
        self._put(Feature.OWN_WIDTH, 2 * self.beat.values[WIDTH])
        self._put(Feature.OWN_SPREAD, 2 * self.beat.values[SPREAD])
        self._put(Feature.OWN_SHARPNESS, self.beat.values[SHARPNESS])
        self._put(Feature.NOISE, 2 * self.beat.values[NOISE])
        self._put(Feature.P_SIZE, self.beat.values[P_SIZE])
        self._put(Feature.P_DISTANCE, self.p_wave.distance())
        self._put(Feature.USUAL_P_DISTANCE, self.p_wave.usual_distance >> 8)
        self._put(Feature.KIND_P_DISTANCE, self.bank.words[own + P_DISTANCE] >> 3)
        self._put(Feature.KIND_BEATS, log2(self.bank.words[own + BEATS]) >> 3)

    def _put(self, feature: int, value: int) -> None:
        self.values[feature] = clamp(value, -MAX_FEATURE, MAX_FEATURE)
