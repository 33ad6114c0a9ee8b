"""How far each of the detector's weights may go. ``Tuning`` says what they mean."""

from benchmarks.fit.problem import Range
from pulsegate.design.language.arithmetic import OCTAVE
from pulsegate.design.signals import SignalKind

_FACTOR = Range(0, 63, 0.7)
_RATIO = Range(0, 8 * OCTAVE, OCTAVE / 8)
_SIGNED_RATIO = Range(-8 * OCTAVE, 8 * OCTAVE, OCTAVE / 8)
# From 32 ms to 8 s.
_LOG_INTERVAL = Range(5 * OCTAVE, 13 * OCTAVE, OCTAVE / 4)
_SCORE = Range(0, 8191, 64)

_RANGES = {
    "bias": Range(-8191, 8191, 128),
    "noise_weight": _FACTOR,
    "noise_cap": _RATIO,
    "floor_weight": _FACTOR,
    "floor_cap": _RATIO,
    "level_weight": _FACTOR,
    "oversize_from": _RATIO,
    "oversize_weight": _FACTOR,
    "spike_weight": _FACTOR,
    "early_from": _SIGNED_RATIO,
    "early_weight": _FACTOR,
    "early_cap": _RATIO,
    "rr_deviation_weight": _FACTOR,
    "late_from": _SIGNED_RATIO,
    "late_weight": _FACTOR,
    "late_cap": _RATIO,
    "t_wave_reach": _LOG_INTERVAL,
    "t_wave_min_rr": _LOG_INTERVAL,
    "t_wave_fade": Range(0, 255, 3),
    "t_wave_penalty": _SCORE,
    "t_wave_amplitude_weight": _FACTOR,
    "t_wave_blunt_weight": _FACTOR,
    "p_wave_weight": _FACTOR,
    "sure_score": _SCORE,
    "sure_prominence": _RATIO,
    "first_noise": Range(0, 8, 0.7),
    "level_rise": _RATIO,
    "level_fall": _RATIO,
    "lock_snr": _RATIO,
    "lock_prominence": _RATIO,
    "lock_likeness": _RATIO,
    "drift_allowance": _RATIO,
    "relock_sharpness": _RATIO,
    "relock_prominence": _RATIO,
    "periodic_max_ms": Range(200, 3000, 32),
    "confident_snr": _RATIO,
    "confidence_from_snr": _RATIO,
    "confidence_needed": _SCORE,
    "min_snr": _RATIO,
    "noise_rise": _RATIO,
    "noise_peak": _RATIO,
    "rail_distance": _SIGNED_RATIO,
}
# The rules that a signal does without. Their weights stay 0.
_UNUSED = {
    SignalKind.ECG: (
        "drift_allowance",
        "confident_snr",
        "confidence_from_snr",
        "confidence_needed",
    ),
    SignalKind.PPG: ("floor_weight", "floor_cap"),
}


def ranges(signal: SignalKind) -> dict[str, Range]:
    return {name: limits for name, limits in _RANGES.items() if name not in _UNUSED[signal]}
