"""The weights with which a finder judges candidates."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    bias: int
    level_weight: int
    level_cap: int
    oversize_from: int
    oversize_weight: int
    noise_weight: int
    noise_cap: int
    floor_weight: int
    floor_cap: int
    prominence_weight: int
    prominence_cap: int
    blunt_weight: int
    blunt_cap: int
    sharp_weight: int
    early_from: int
    early_weight: int
    early_cap: int
    late_from: int
    late_weight: int
    late_cap: int
    wander_weight: int
    echo_reach: int
    echo_fade: int
    echo_cost: int
    echo_height_weight: int
    echo_shape_weight: int
    herald_weight: int
    sure_score: int
    sure_prominence: int
    level_rise: int
    level_fall: int
    lock_contrast: int
    lock_prominence: int
    lock_shape: int
    noise_contrast: int
    relock_shape: int
    relock_prominence: int
    noise_rise: int
    surge: int


ECG_TUNING = Tuning(
    bias=-749,
    level_weight=6,
    level_cap=1,
    oversize_from=396,
    oversize_weight=3,
    noise_weight=4,
    noise_cap=975,
    floor_weight=4,
    floor_cap=603,
    prominence_weight=0,
    prominence_cap=542,
    blunt_weight=0,
    blunt_cap=196,
    sharp_weight=5,
    early_from=-2,
    early_weight=8,
    early_cap=286,
    late_from=58,
    late_weight=6,
    late_cap=374,
    wander_weight=3,
    echo_reach=1048,
    echo_fade=31,
    echo_cost=126,
    echo_height_weight=3,
    echo_shape_weight=1,
    herald_weight=6,
    sure_score=2333,
    sure_prominence=362,
    level_rise=213,
    level_fall=422,
    lock_contrast=470,
    lock_prominence=210,
    lock_shape=-2000,
    noise_contrast=112,
    relock_shape=140,
    relock_prominence=278,
    noise_rise=369,
    surge=660,
)
PPG_TUNING = Tuning(
    bias=-501,
    level_weight=2,
    level_cap=43,
    oversize_from=467,
    oversize_weight=7,
    noise_weight=4,
    noise_cap=533,
    floor_weight=0,
    floor_cap=1101,
    prominence_weight=0,
    prominence_cap=909,
    blunt_weight=0,
    blunt_cap=231,
    sharp_weight=2,
    early_from=96,
    early_weight=4,
    early_cap=329,
    late_from=161,
    late_weight=9,
    late_cap=81,
    wander_weight=6,
    echo_reach=949,
    echo_fade=41,
    echo_cost=163,
    echo_height_weight=6,
    echo_shape_weight=0,
    herald_weight=4,
    sure_score=1324,
    sure_prominence=404,
    level_rise=324,
    level_fall=398,
    lock_contrast=975,
    lock_prominence=619,
    lock_shape=91,
    noise_contrast=709,
    relock_shape=43,
    relock_prominence=594,
    noise_rise=165,
    surge=660,
)
