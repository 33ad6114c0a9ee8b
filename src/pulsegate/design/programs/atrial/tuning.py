"""What the weights of the two AF programs mean.

A beat's score is the log odds of AF, in 1/256 nat. A measure of 256 under a weight of 16 adds one
nat to it.
"""

from dataclasses import dataclass

NAT = 256
WEIGHT_SHIFT = 4


@dataclass(frozen=True, kw_only=True)
class IntervalTuning:
    """Each ``_weight`` is for the measure of that name in :class:`Irregularity`.

    Attributes
    ----------
    bias
        The score of a beat whose measures are all 0.
    threshold
        The evidence that starts an episode, or ends one: in nats, summed over seconds.
    first_threshold
        The evidence that starts one on a new signal, which has shown no other rhythm yet.
    strip_bias, strip_threshold
        A strip that stops undecided is AF if its scores, each plus the bias, sum to this many nats.
    onset_lag_beats, end_lag_beats
        How long the averaged score takes to change its sign after the rhythm has changed.
    """

    bias: int
    rise_weight: int
    fall_weight: int
    repeat_weight: int
    near_pair_weight: int
    far_pair_weight: int
    spread_weight: int
    short_weight: int
    long_weight: int
    rebound_weight: int
    novelty_weight: int
    threshold: int
    first_threshold: int
    strip_bias: int
    strip_threshold: int
    onset_lag_beats: int
    end_lag_beats: int


@dataclass(frozen=True, kw_only=True)
class WaveTuning:
    """Each ``_weight`` is for the measure of that name in :class:`AtrialWaves`.

    Attributes
    ----------
    bias
        Added to the score of each beat whose waves were measured.
    max_score
        The most that a beat's waves can speak for AF.
    max_qrs_change, unlike_score
        A beat with a larger ``qrs_change`` gets this score, and its interval is left out.
    first_threshold, strip_bias, strip_threshold
        Take the place of the intervals' own.
    """

    bias: int
    p_change_weight: int
    p_misfit_weight: int
    noise_weight: int
    qrs_change_weight: int
    max_score: int
    max_qrs_change: int
    unlike_score: int
    first_threshold: int
    strip_bias: int
    strip_threshold: int
