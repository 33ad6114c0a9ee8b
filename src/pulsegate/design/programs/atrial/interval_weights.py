"""Generated: `python -m benchmarks fit af_intervals` rewrites this file."""

from pulsegate.design.programs.atrial.tuning import IntervalTuning

INTERVAL_TUNING = IntervalTuning(
    bias=1367,
    rise_weight=66,
    fall_weight=34,
    repeat_weight=1,
    near_pair_weight=40,
    far_pair_weight=54,
    spread_weight=23,
    short_weight=-350,
    long_weight=-113,
    rebound_weight=-336,
    novelty_weight=-30,
    threshold=57,
    first_threshold=31,
    onset_lag_beats=14,
    end_lag_beats=16,
)
