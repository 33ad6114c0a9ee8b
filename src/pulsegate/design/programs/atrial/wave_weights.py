"""Generated: `python -m benchmarks fit af_waves` rewrites this file."""

from pulsegate.design.programs.atrial.tuning import WaveTuning

WAVE_TUNING = WaveTuning(
    bias=-635,
    p_change_weight=300,
    p_misfit_weight=3,
    noise_weight=8,
    qrs_change_weight=-706,
    max_score=126,
    max_qrs_change=78,
    unlike_score=-120,
    first_threshold=46,
    strip_bias=-54,
    strip_threshold=25,
)
