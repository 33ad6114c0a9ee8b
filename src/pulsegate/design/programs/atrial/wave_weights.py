"""Generated: `python -m benchmarks fit af_waves` rewrites this file."""

from pulsegate.design.programs.atrial.tuning import WaveTuning

WAVE_TUNING = WaveTuning(
    bias=-858,
    p_change_weight=304,
    p_misfit_weight=14,
    noise_weight=15,
    qrs_change_weight=-617,
    max_score=505,
    max_qrs_change=68,
    unlike_score=-511,
    first_threshold=46,
    strip_bias=-56,
    strip_threshold=24,
)
