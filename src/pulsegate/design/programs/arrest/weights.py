"""Generated: `python -m benchmarks fit arrest` rewrites this file."""

from pulsegate.design.programs.arrest.fibrillation import FibrillationWeights

FIBRILLATION_WEIGHTS = FibrillationWeights(
    bias=-153,
    leakage=-51,
    slow_leakage=-21,
    band=81,
    drift=6,
    frequency=52,
    roughness=-47,
    crest=-70,
    lull=40,
    fast=-118,
    drifting=0,
)
