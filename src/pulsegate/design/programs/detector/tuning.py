"""The weights and thresholds with which the detector judges candidates.

Amplitudes, SNRs and intervals are binary logarithms in 1/256 octave, unless a name ends in ``_ms``.
A weight is the score for each such unit. Each signal has one set of values, for every recording:
``ecg_weights.py`` and ``ppg_weights.py``. docs/accuracy.md says how they were found.
"""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Tuning:
    # The local score: a candidate gains by its amplitude over the noise peak level and over the
    # noise floor. It loses by being below the signal peak level, far above it, or sharper than
    # the beats.
    bias: int
    noise_weight: int
    noise_cap: int
    floor_weight: int
    floor_cap: int
    level_weight: int
    oversize_from: int
    oversize_weight: int
    spike_weight: int

    # An interval is penalised once it is this much shorter or longer than the expected RR
    # interval. An irregular rhythm is forgiven early beats, by quarters of its RR deviation.
    early_from: int
    early_weight: int
    early_cap: int
    rr_deviation_weight: int
    late_from: int
    late_weight: int
    late_cap: int

    # Within the reach, which is given for an RR interval of 1 s, a peak is penalised if it is
    # lower or blunter than the one before it (a T or dicrotic wave), or taller (after a P wave).
    t_wave_reach: int
    t_wave_min_rr: int
    t_wave_fade: int
    t_wave_penalty: int
    t_wave_amplitude_weight: int
    t_wave_blunt_weight: int
    p_wave_weight: int

    # A candidate with this score increment and this prominence is a beat at once.
    sure_score: int
    sure_prominence: int

    # The noise peak level starts this many eighths of the way from the floor to the signal level.
    first_noise: int
    # The furthest above and below the signal peak level that one beat counts.
    level_rise: int
    level_fall: int

    # What each of two peaks needs to acquire lock, and how much their amplitudes may differ.
    lock_snr: int
    lock_prominence: int
    lock_likeness: int
    # How far the raw signal's baseline drift is discounted before a pulse is compared with it.
    drift_allowance: int
    # How much blunter and less prominent than past beats two peaks may be, to move the level.
    relock_sharpness: int
    relock_prominence: int
    # The longest interval of a periodic peak sequence.
    periodic_max_ms: int

    # A lock with an SNR below `confident_snr` is tentative. Each beat adds its SNR less
    # `confidence_from_snr` to the confidence. Beats are reported from when that reaches
    # `confidence_needed` until it is back at 0.
    confident_snr: int
    confidence_from_snr: int
    confidence_needed: int

    # The signal is noise if its SNR is below `min_snr`, or if the floor has risen by `noise_rise`
    # and no peak clears it by `noise_peak` plus half the rise.
    min_snr: int
    noise_rise: int
    noise_peak: int
    # A raw value this far from that at the beats, against the signal peak level, is at a rail.
    rail_distance: int
