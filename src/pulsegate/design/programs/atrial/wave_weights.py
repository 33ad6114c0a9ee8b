"""Generated: `python -m benchmarks fit af_waves` rewrites this file."""

from pulsegate.design.programs.atrial.tuning import WaveTuning

WAVE_TUNING = WaveTuning(
    bias=0,
    p_change_weight=0,
    p_misfit_weight=0,
    noise_weight=0,
    qrs_change_weight=0,
)
