"""A small neural network, from a beat's features to its class."""

from dataclasses import dataclass

from pulsegate.design.language.program import Part
from pulsegate.design.programs.classes.features import Features
from pulsegate.design.streams.rhythms import BeatClass

# A weight of 1 is 2**6. The largest is the largest number that fits into an instruction.
WEIGHT_BITS = 6
MAX_WEIGHT = 1023


@dataclass(frozen=True)
class UnitWeights:
    """A hidden unit: its bias, a weight for each ``Feature``, and its votes against class N."""

    bias: int
    before: int
    after: int
    jump: int
    alternation: int
    median: int
    mean: int
    sinus: int
    run: int
    scatter: int
    irregularity: int
    steadiness: int
    distance: int
    last_distance: int
    change: int
    next_change: int
    disorder: int
    amplitude: int
    width: int
    spread: int
    own_width: int
    own_spread: int
    own_sharpness: int
    noise: int
    p_size: int
    p_distance: int
    usual_p_distance: int
    kind_p_distance: int
    kind_beats: int
    for_s: int
    for_v: int
    for_q: int


@dataclass(frozen=True)
class NetworkWeights:
    """The biases are in the units of a feature."""

    s_bias: int
    v_bias: int
    q_bias: int
    units: tuple[UnitWeights, ...]


@dataclass
class Sums(Part):
    """Does the arithmetic for all units, so that a weight takes only a load and a store."""

    features: Features
    place: int = 0
    total: int = 0
    s: int = 0
    v: int = 0
    q: int = 0

    def start(self, s_bias: int, v_bias: int, q_bias: int) -> None:
        self.s = s_bias << WEIGHT_BITS
        self.v = v_bias << WEIGHT_BITS
        self.q = q_bias << WEIGHT_BITS

    def weigh(self, a: int, b: int, c: int, d: int, e: int, f: int, g: int) -> None:
        """Add the next seven features, with these weights."""
        at = self.place
        self.total += a * self.features.values[at] + b * self.features.values[at + 1]
        self.total += c * self.features.values[at + 2] + d * self.features.values[at + 3]
        self.total += e * self.features.values[at + 4] + f * self.features.values[at + 5]
        self.total += g * self.features.values[at + 6]
        self.place += 7

    def vote(self, bias: int, for_s: int, for_v: int, for_q: int) -> None:
        activity = (self.total >> WEIGHT_BITS) + bias
        self.place = self.total = 0
        if activity > 0:
            self.s += activity * for_s
            self.v += activity * for_v
            self.q += activity * for_q

    def winner(self) -> int:
        """Class N has a sum of 0. Of equal sums, the first class wins."""
        best = max(max(self.s, self.v), self.q)
        if best <= 0:
            return BeatClass.N
        if best == self.s:
            return BeatClass.S
        return BeatClass.V if best == self.v else BeatClass.Q


@dataclass
class Units(Part):
    """A rectified linear unit and the ``rest``. A ROM has no tables, so its weights are code."""

    sums: Sums
    weights: UnitWeights
    rest: "Units | NoUnits"

    def run(self) -> None:
        self.sums.weigh(
            self.weights.before,
            self.weights.after,
            self.weights.jump,
            self.weights.alternation,
            self.weights.median,
            self.weights.mean,
            self.weights.sinus,
        )
        self.sums.weigh(
            self.weights.run,
            self.weights.scatter,
            self.weights.irregularity,
            self.weights.steadiness,
            self.weights.distance,
            self.weights.last_distance,
            self.weights.change,
        )
        self.sums.weigh(
            self.weights.next_change,
            self.weights.disorder,
            self.weights.amplitude,
            self.weights.width,
            self.weights.spread,
            self.weights.own_width,
            self.weights.own_spread,
        )
        self.sums.weigh(
            self.weights.own_sharpness,
            self.weights.noise,
            self.weights.p_size,
            self.weights.p_distance,
            self.weights.usual_p_distance,
            self.weights.kind_p_distance,
            self.weights.kind_beats,
        )
        self.sums.vote(
            self.weights.bias, self.weights.for_s, self.weights.for_v, self.weights.for_q
        )
        self.rest.run()


class NoUnits(Part):
    """Ends the chain of units."""

    def run(self) -> None:
        pass


class Perceptron(Part):
    """One hidden layer, and a sum for each class."""

    def __init__(self, features: Features, weights: NetworkWeights) -> None:
        self.weights = weights
        self.sums = Sums(features)
        self.units: Units | NoUnits = NoUnits()
        for unit in weights.units:
            self.units = Units(self.sums, unit, self.units)

    def classify(self) -> int:
        self.sums.start(self.weights.s_bias, self.weights.v_bias, self.weights.q_bias)
        self.units.run()
        return self.sums.winner()
