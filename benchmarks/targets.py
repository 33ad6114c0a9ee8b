"""What the cores may cost, and how fast they must be."""

from collections.abc import Mapping

from benchmarks.hardware.figures import MONITORS

MAX_GROWTH_PERCENT = 10
# These hold whatever size is recorded.
MAX_CELLS = {
    (MONITORS["ecg"], "ice40"): {"LUT4": 1800, "DSP blocks": 2},
    ("Fft, 512 points", "xc7"): {"LUT6": 1000, "DSP blocks": 4},
    ("AutocorrelationRate, 1024 samples", "xc7"): {"DSP blocks": 8},
    ("Classifier, store aside", "xc7"): {"LUT6": 3000, "DSP blocks": 16},
}
MIN_SPEED_RATIOS = {"ecg": 1.5, "ppg": 5}
MAX_PROCESS_RATIO = 0.6
MIN_TIMES_REAL_TIME = 300
MIN_MHZ = {"UP5K": 24, "ECP5 85F": 75}


def overgrown(size: Mapping[str, int], recorded: Mapping[str, int]) -> list[str]:
    return [
        f"{kind} from {recorded[kind]} to {count}"
        for kind, count in size.items()
        if 100 * count > (100 + MAX_GROWTH_PERCENT) * recorded[kind]
    ]
