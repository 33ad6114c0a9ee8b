"""The patient's own beat shapes, and which of them is the normal one."""

from dataclasses import dataclass, field

from pulsegate.design.language.arithmetic import OCTAVE, clamp, log2
from pulsegate.design.language.program import Part
from pulsegate.design.programs.classes.beat import (
    AMPLITUDE,
    NOVELTY,
    P_WAVE,
    QRS_POINTS,
    SHARPNESS,
    TEMPLATE,
    WIDTH,
    BeatValues,
    distance_of,
)
from pulsegate.design.programs.classes.timing import FAST_MS, LocalRhythm

TEMPLATES = 6
# After a beat's values, a template has: its share of the recent beats; its number of beats; and
# the means of how early they came, and of how far their P waves were from the normal one.
SHARE, BEATS, EARLINESS, P_DISTANCE, TEMPLATE_WORDS = range(P_WAVE, P_WAVE + 5)
_WORDS = TEMPLATES * TEMPLATE_WORDS
# Means are kept times 8.
_MEAN_BEATS = 8
_ESTABLISHED_BEATS, _MAX_BEATS = 3, 64
# A correlation of 0.95.
_MATCH_SQUARES = 23_000
# A share fades by 1/64 with each beat, so that all of them add up to 64 times this.
_SHARE_A_BEAT = 256
# 14 % wider.
_WIDER = 8 * 24
_LOYALTY = OCTAVE // 4


@dataclass
class TemplateBank(Part):
    """Clusters beats as they come. A template is named by the place of its first word.

    The ``normal`` one is frequent, narrow, and has longer intervals before its beats than after
    them. So it is found in bigeminy too, and in bundle-branch block, where all beats are wide.
    """

    beat: BeatValues
    rhythm: LocalRhythm
    words: list[int] = field(default_factory=lambda: [0] * _WORDS)
    normal: int = 0
    latest: int = 0
    # While the latest template is young, how far its means move, of 256; and else 0.
    step: int = 0

    def doubt(self) -> None:
        """Let a new shape take over within a few beats."""
        for template in range(0, _WORDS, TEMPLATE_WORDS):
            self.words[template + SHARE] >>= 5

    def squares(self, template: int) -> int:
        """The summed squared differences between the QRS curves of ``beat`` and a template."""
        total = 0
        for point in range(QRS_POINTS):
            difference = self.beat.values[point] - (self.words[template + point] >> 3)
            total += difference * difference
        return total

    def excess(self, template: int, place: int) -> int:
        """How far a value of ``beat`` lies above a template's."""
        return self.beat.values[place] - (self.words[template + place] >> 3)

    def add(self, interval_ms: int) -> None:
        """Let ``beat`` join the nearest template, or else replace the rarest."""
        nearest = rarest = -1
        least = 1 << 24
        for template in range(0, _WORDS, TEMPLATE_WORDS):
            if self.words[template + BEATS]:
                gain = clamp(self.excess(template, AMPLITUDE), -32, 32)
                squares = self.squares(template) + 24 * gain * gain
                if template == self.normal:
                    squares -= squares >> 2
                if squares < least:
                    least = squares
                    nearest = template
                if template == self.normal or template == self.latest:
                    continue
            if rarest < 0 or self.words[template + SHARE] < self.words[rarest + SHARE]:
                rarest = template
        if least > _MATCH_SQUARES:
            nearest = rarest
            self.words[nearest + SHARE] = self.words[nearest + BEATS] = 0
            self.words[nearest + EARLINESS] = 0
        self.latest = nearest
        self.beat.put(NOVELTY, min(distance_of(least), 256))
        self.beat.put(TEMPLATE, nearest)
        beats = self.words[nearest + BEATS] = min(self.words[nearest + BEATS] + 1, _MAX_BEATS)
        self.step = 256 // beats if beats < _MEAN_BEATS else 0
        for place in range(P_WAVE):
            self.average(place, self.beat.values[place])
        self._count(interval_ms)

    def average(self, place: int, value: int) -> None:
        """Move a mean of the latest template towards ``value``."""
        at = self.latest + place
        error = (value << 3) - self.words[at]
        if self.step:
            self.words[at] += error * self.step >> 8
        else:
            self.words[at] += (error + 4) >> 3

    def _count(self, interval_ms: int) -> None:
        """Count the latest beat, and choose the normal template anew.

        Above 100 bpm, a shape that is wider than the normal one, or that came with a jump in rate,
        may be a ventricular tachycardia. However long it lasts, it earns half the normal share at
        most, and changes no choice.
        """
        is_suspect = (
            0 < interval_ms < FAST_MS
            and self.latest != self.normal
            and self.words[self.normal + BEATS] >= _ESTABLISHED_BEATS
            and (
                self.rhythm.has_jumped(interval_ms)
                or self._width(self.latest) > self._width(self.normal) + _WIDER
            )
        )
        if not is_suspect or self.words[self.latest + SHARE] < self.words[self.normal + SHARE] >> 1:
            for template in range(0, _WORDS, TEMPLATE_WORDS):
                self.words[template + SHARE] -= (self.words[template + SHARE] + 63) >> 6
            self.words[self.latest + SHARE] += _SHARE_A_BEAT
        if is_suspect:
            return
        best = self._merit(self.normal) + _LOYALTY
        least_share = self.words[self.normal + SHARE] >> 2
        for template in range(0, _WORDS, TEMPLATE_WORDS):
            if template == self.normal or self.words[template + SHARE] < least_share:
                continue
            merit = self._merit(template)
            if merit > best:
                best = merit
                self.normal = template

    def _width(self, template: int) -> int:
        """The mean of two measures: log2, in 1/1024 octave."""
        return (self.words[template + WIDTH] - self.words[template + SHARPNESS]) >> 1

    def _merit(self, template: int) -> int:
        """In 1/256 octave of share. A template of a beat or two may be an artefact."""
        beats = self.words[template + BEATS]
        if not beats:
            return -(1 << 20)
        lateness = clamp(-self.words[template + EARLINESS] >> 2, -2 * OCTAVE, OCTAVE >> 1)
        merit = log2(self.words[template + SHARE]) + lateness - self._width(template)
        return merit - 2 * OCTAVE if beats < _ESTABLISHED_BEATS else merit
