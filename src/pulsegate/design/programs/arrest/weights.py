"""Generated: `python -m benchmarks fit arrest` rewrites this file."""

from pulsegate.design.programs.arrest.fibrillation import FibrillationWeights

FIBRILLATION_WEIGHTS = FibrillationWeights(
    bias=-166,
    leakage=-47,
    slow_leakage=-24,
    band=86,
    drift=6,
    frequency=50,
    roughness=-45,
    crest=-69,
    lull=39,
    fast=-113,
    drifting=0,
)
