"""Generated: `python -m benchmarks fit af_intervals` rewrites this file."""

from pulsegate.design.programs.atrial.tuning import IntervalTuning

INTERVAL_TUNING = IntervalTuning(
    bias=1370,
    rise_weight=65,
    fall_weight=32,
    repeat_weight=4,
    near_pair_weight=43,
    far_pair_weight=57,
    spread_weight=26,
    short_weight=-402,
    long_weight=-119,
    rebound_weight=-340,
    novelty_weight=-31,
    threshold=62,
    first_threshold=39,
    strip_bias=-142,
    strip_threshold=16,
    onset_lag_beats=14,
    end_lag_beats=16,
)
