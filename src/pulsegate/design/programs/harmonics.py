"""The rate from a window's spectrum, and the bars that show it."""

from pulsegate.design.dsp.rates import (
    BAR_PAIRS,
    FFT_BINS_IN_BAR,
    FFT_POINTS,
    MAGNITUDE_BITS,
    POINT_HZ,
    POWER_BITS,
    BarPair,
)
from pulsegate.design.programs.arithmetic import multiply
from pulsegate.design.programs.language import History
from pulsegate.design.programs.tracking import (
    FRACTION_BITS,
    HALF,
    ONE,
    Strengths,
    Tracking,
    vertex,
)
from pulsegate.design.streams.windowed import BPM_FRACTION_BITS, SPECTRUM_BINS

_STRENGTHS = Strengths(sure=round(0.19 * ONE), clear=round(0.11 * ONE), weak=round(0.06 * ONE))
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


class Harmonics(Tracking):
    def __init__(self) -> None:
        super().__init__(_STRENGTHS)
        self.magnitudes = History(MAGNITUDE_BITS)
        self.powers = History(POWER_BITS)
        self.bars = BarPair()
        self.tallest = 0
        self.total_power = 0

    def step(self) -> None:
        self.tallest = 1
        for index in range(SPECTRUM_BINS * FFT_BINS_IN_BAR):
            self.tallest = max(self.tallest, self.magnitudes[index])
        for pair in range(BAR_PAIRS):
            self.bars.lower = self._bar(pair << 1)
            self.bars.upper = self._bar((pair << 1) + 1)
            self.send(self.bars)
        self._read_rate()

    def _bar(self, number: int) -> int:
        index = number * FFT_BINS_IN_BAR
        height = max(self.magnitudes[index], self.magnitudes[index + 1])
        return ((height << 8) - height) // self.tallest if self.i.usable else 0

    def _offer_peaks(self) -> None:
        self.total_power = 0
        for index in range(_BAND_BINS):
            self.total_power += self.powers[index]
        for index in range(_FIRST_BIN, _END_BIN):
            if self.magnitudes[index] > self.tallest >> 3 and self._is_peak(index):
                place = self._peak(index)
                self._offer(place, self._score(place))

    def _is_peak(self, index: int) -> bool:
        height = self.magnitudes[index]
        return height > self.magnitudes[index - 1] and height >= self.magnitudes[index + 1]

    def _peak(self, index: int) -> int:
        return (index << FRACTION_BITS) + vertex(
            self.magnitudes[index - 1], self.magnitudes[index], self.magnitudes[index + 1]
        )

    def _score(self, place: int) -> int:
        """Harmonics count for a rate, each less than the last, and what lies between them against.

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

    def _strength(self, place: int) -> int:
        """A steady rhythm has about a third of its power in the very bins of its harmonics."""
        place = self._refined_place(place)
        power = 0
        harmonic = place
        while harmonic < _BAND_END:
            power += self.powers[(harmonic + HALF) >> FRACTION_BITS]
            power -= self.powers[(harmonic - (place >> 1) + HALF) >> FRACTION_BITS]
            harmonic += place
        return max(power, 0) // ((self.total_power >> FRACTION_BITS) + 1)

    def _refined_place(self, place: int) -> int:
        """The mean of what the first harmonics say, each weighted by its height and its number."""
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

    def _rate(self, place: int) -> int:
        return (place * _PLACE_TO_RATE + (1 << (_RATE_SHIFT - 1))) >> _RATE_SHIFT

    def _refined_rate(self, place: int) -> int:
        return self._rate(self._refined_place(place))
