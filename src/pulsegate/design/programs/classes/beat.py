"""What is kept of a beat, once the wave that showed it has gone."""

from dataclasses import dataclass, field

from pulsegate.design.language.arithmetic import log2
from pulsegate.design.language.program import Part

QRS_POINTS = 16
P_POINTS = 11
# Each of the two curves is scaled to this Euclidean length, so that only its form is left.
CURVE_LENGTH = 480

# The places of a beat's values. The points of the QRS complex come first, and a template has all
# before the P wave. Amplitudes are log2 in 1/32 octave, and widths in 1/128 octave.
AMPLITUDE, WIDTH, SPREAD, SHARPNESS, P_WAVE = range(QRS_POINTS, QRS_POINTS + 5)
P_SIZE, NOISE, CHANGE, NOVELTY, TEMPLATE, VALUES = range(P_WAVE + P_POINTS, P_WAVE + P_POINTS + 6)

VALUE_BITS = 10
MAX_VALUE = (1 << (VALUE_BITS - 1)) - 1
# The distance at a correlation of 0.92.
UNLIKE_NORMAL = 170
# Curves that differ by less than this, a correlation of 0.998, differ by rounding and sampling.
_MIN_SQUARES = 1024


def distance_of(squares: int) -> int:
    """From the squared differences of two curves: log2, in 1/32 octave.

    It is 0 for equal curves, 147 at a correlation of 0.95, and 283 for unrelated ones.
    """
    return (log2(squares + _MIN_SQUARES) >> 3) - 320


@dataclass
class BeatValues(Part):
    """The beat that is being measured or judged."""

    values: list[int] = field(default_factory=lambda: [0] * VALUES)

    def put(self, place: int, value: int) -> None:
        if abs(value) > MAX_VALUE:
            value = MAX_VALUE if value > 0 else -MAX_VALUE
        self.values[place] = value
