"""The weights with which a finder judges candidates.

Sizes and intervals are logarithms in 256ths of an octave. A weight is score for each such unit.
docs/accuracy.md says how the values were found; each signal has one set, for every recording.
"""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Tuning:
    # Evidence: a candidate gains by its height over the rejected peaks and over the floor. It
    # loses by being below the beats' level, far above it, or spikier than they are.
    bias: int
    noise_weight: int
    noise_cap: int
    floor_weight: int
    floor_cap: int
    level_weight: int
    oversize_from: int
    oversize_weight: int
    spike_weight: int

    # Rhythm: an interval costs once it is this much shorter or longer than the pace. An uneven
    # rhythm is forgiven early beats, by quarters of its wander.
    early_from: int
    early_weight: int
    early_cap: int
    wander_weight: int
    late_from: int
    late_weight: int
    late_cap: int

    # Echoes: within the reach, which is given for a pace of 1 s, a peak costs if it is lower or
    # blunter than the one before it (a T or dicrotic wave), or taller (after a P wave).
    echo_reach: int
    echo_least_pace: int
    echo_fade: int
    echo_cost: int
    echo_height_weight: int
    echo_blunt_weight: int
    herald_weight: int

    # A candidate with this much is a beat at once.
    sure_score: int
    sure_prominence: int

    # How far one beat may pull at the level.
    level_rise: int
    level_fall: int

    # What each of two peaks needs to set the level, and how much they may differ.
    lock_contrast: int
    lock_prominence: int
    lock_sharpness: int
    lock_likeness: int
    # How much blunter and less prominent than past beats they may be, to change the level.
    relock_sharpness: int
    relock_prominence: int
    # The longest interval at which an even train of peaks vouches for itself.
    train_ms: int

    # The signal is noise if the level is nearer the floor than `noise_contrast`; if the floor has
    # risen by `noise_rise` and no peak clears it by `noise_peak`; or if uneven beats are blunt.
    noise_contrast: int
    noise_rise: int
    noise_peak: int
    noise_sharpness: int


ECG_TUNING = Tuning(
    bias=-1030,
    noise_weight=5,
    noise_cap=1003,
    floor_weight=4,
    floor_cap=640,
    level_weight=7,
    oversize_from=380,
    oversize_weight=2,
    spike_weight=6,
    early_from=-17,
    early_weight=8,
    early_cap=325,
    wander_weight=3,
    late_from=41,
    late_weight=6,
    late_cap=313,
    echo_reach=2221,
    echo_least_pace=2000,
    echo_fade=40,
    echo_cost=228,
    echo_height_weight=3,
    echo_blunt_weight=4,
    herald_weight=5,
    sure_score=2400,
    sure_prominence=360,
    level_rise=194,
    level_fall=395,
    lock_contrast=478,
    lock_prominence=77,
    lock_sharpness=0,
    lock_likeness=297,
    relock_sharpness=139,
    relock_prominence=245,
    train_ms=420,
    noise_contrast=241,
    noise_rise=207,
    noise_peak=400,
    noise_sharpness=0,
)
PPG_TUNING = Tuning(
    bias=-358,
    noise_weight=4,
    noise_cap=517,
    floor_weight=0,
    floor_cap=1126,
    level_weight=2,
    oversize_from=530,
    oversize_weight=9,
    spike_weight=2,
    early_from=80,
    early_weight=2,
    early_cap=411,
    wander_weight=2,
    late_from=160,
    late_weight=5,
    late_cap=80,
    echo_reach=2339,
    echo_least_pace=2550,
    echo_fade=32,
    echo_cost=159,
    echo_height_weight=11,
    echo_blunt_weight=1,
    herald_weight=5,
    sure_score=1255,
    sure_prominence=280,
    level_rise=341,
    level_fall=569,
    lock_contrast=1022,
    lock_prominence=637,
    lock_sharpness=470,
    lock_likeness=209,
    relock_sharpness=75,
    relock_prominence=665,
    train_ms=1600,
    noise_contrast=763,
    noise_rise=171,
    noise_peak=900,
    noise_sharpness=450,
)
