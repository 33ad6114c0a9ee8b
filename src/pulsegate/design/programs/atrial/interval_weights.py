"""Generated: `python -m benchmarks fit af_intervals` rewrites this file."""

from pulsegate.design.programs.atrial.tuning import IntervalTuning

INTERVAL_TUNING = IntervalTuning(
    bias=0,
    rise_weight=0,
    fall_weight=0,
    repeat_weight=0,
    near_pair_weight=0,
    far_pair_weight=0,
    spread_weight=0,
    short_weight=0,
    long_weight=0,
    rebound_weight=0,
    threshold_nats=64,
    first_threshold_nats=16,
    onset_lag_beats=10,
    end_lag_beats=10,
)
