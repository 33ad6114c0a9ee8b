"""Generated: `python -m benchmarks fit af_waves` rewrites this file."""

from pulsegate.design.programs.atrial.tuning import WaveTuning

WAVE_TUNING = WaveTuning(
    bias=-145,
    p_change_weight=200,
    p_misfit_weight=34,
    noise_weight=14,
    qrs_change_weight=-445,
    max_score=498,
    max_qrs_change=78,
    unlike_score=-323,
    first_threshold=36,
)
