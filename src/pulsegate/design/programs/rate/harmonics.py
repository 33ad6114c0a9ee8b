"""The rate from a window's spectrum."""

from dataclasses import dataclass, field

from pulsegate.design.dsp.rates import FFT_BINS_IN_BAR, FFT_POINTS, POINT_HZ
from pulsegate.design.language.arithmetic import multiply
from pulsegate.design.language.program import Part, RingBuffer
from pulsegate.design.programs.rate.peaks import FRACTION_BITS, HALF, ONE, Shortlist, vertex
from pulsegate.design.programs.rate.tracking import Strengths
from pulsegate.design.wire.windowed import BPM_FRACTION_BITS, SPECTRUM_BINS

STRENGTHS = Strengths(sure=round(0.19 * ONE), clear=round(0.11 * ONE), weak=round(0.06 * ONE))

_BIN_BPM = 60 * POINT_HZ / FFT_POINTS
_RATE_SHIFT = 12
_PLACE_TO_RATE: int = round(_BIN_BPM * 2 ** (BPM_FRACTION_BITS + _RATE_SHIFT - FRACTION_BITS))
_FIRST_BIN = round(23 / _BIN_BPM)
# Beyond the fastest rate, so that a faster tone is not taken for half of itself.
_END_BIN = round(400 / _BIN_BPM)
_BAND_BINS = round(600 / _BIN_BPM)
_BAND_END = (_BAND_BINS << FRACTION_BITS) - HALF
_SCORED_HARMONICS = 5
_REFINING_HARMONICS = 3


@dataclass
class Harmonics(Part):
    """Scores each spectral peak as a fundamental, by a weighted sum over its harmonics.

    Peaks from 23 to 400 bpm count, if they have over an eighth of the tallest bin's magnitude.
    """

    magnitudes: RingBuffer
    powers: RingBuffer
    shortlist: Shortlist = field(default_factory=Shortlist)
    tallest: int = 0
    total_power: int = 0

    def find_tallest(self) -> None:
        """Call this first for each window."""
        self.tallest = 1
        for index in range(SPECTRUM_BINS * FFT_BINS_IN_BAR):
            self.tallest = max(self.tallest, self.magnitudes[index])

    def offer_peaks(self, track: int) -> None:
        self.total_power = 0
        for index in range(_BAND_BINS):
            self.total_power += self.powers[index]
        for index in range(_FIRST_BIN, _END_BIN):
            if self.magnitudes[index] > self.tallest >> 3 and self._is_peak(index):
                place = self._peak(index)
                self.shortlist.offer(place, self._score(place), track)

    def _is_peak(self, index: int) -> bool:
        magnitude = self.magnitudes[index]
        return magnitude > self.magnitudes[index - 1] and magnitude >= self.magnitudes[index + 1]

    def _peak(self, index: int) -> int:
        return (index << FRACTION_BITS) + vertex(
            self.magnitudes[index - 1], self.magnitudes[index], self.magnitudes[index + 1]
        )

    def _score(self, place: int) -> int:
        """Add five harmonics, each at 3/4 of the last one's weight, less the bins half way between.

        Twice the true rate has the odd harmonics against it; half of it has them all count less.
        """
        score = 0
        harmonic = place * _SCORED_HARMONICS
        while harmonic > 0:
            score -= score >> 2
            if harmonic < _BAND_END:
                score += self.magnitudes[(harmonic + HALF) >> FRACTION_BITS]
                score -= self.magnitudes[(harmonic - (place >> 1) + HALF) >> FRACTION_BITS]
            harmonic -= place
        return score

    def strength(self, place: int) -> int:
        """The power in the harmonics' bins, less that between. A steady rhythm has about 1/3."""
        place = self._refined_place(place)
        power = 0
        harmonic = place
        while harmonic < _BAND_END:
            power += self.powers[(harmonic + HALF) >> FRACTION_BITS]
            power -= self.powers[(harmonic - (place >> 1) + HALF) >> FRACTION_BITS]
            harmonic += place
        return max(power, 0) // ((self.total_power >> FRACTION_BITS) + 1)

    def _refined_place(self, place: int) -> int:
        """The fundamental as a mean over three harmonics, weighted by magnitude and number."""
        places = weights = 0
        for number in range(1, _REFINING_HARMONICS + 1):
            index = (multiply(place, number) + HALF) >> FRACTION_BITS
            if index >= _BAND_BINS:
                return place
            if self.magnitudes[index + 1] > self.magnitudes[index]:
                index += 1
            elif self.magnitudes[index - 1] > self.magnitudes[index]:
                index -= 1
            if self._is_peak(index):
                weight = (self.magnitudes[index] >> 6) + 1
                places += multiply(self._peak(index), weight)
                weights += multiply(weight, number)
                place = places // weights
        return place

    def rate(self, place: int) -> int:
        return (place * _PLACE_TO_RATE + (1 << (_RATE_SHIFT - 1))) >> _RATE_SHIFT

    def refined_rate(self, place: int) -> int:
        return self.rate(self._refined_place(place))
