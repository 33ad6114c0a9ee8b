"""How large the envelope is between peaks."""

from dataclasses import dataclass

from pulsegate.design.language.program import Part

_FAST_UPDATES = 6


@dataclass
class NoiseFloor(Part):
    """An exponential average of the noise, as a log amplitude. Every SNR is measured from it.

    The first update sets it, the next five each move it half way, and later ones an eighth.
    ``mains_residual`` is the most that mains interference can leave in the envelope.
    """

    level: int = 0
    mains_residual: int = 0
    updates: int = 0

    def update(self, noise: int) -> None:
        change = noise - self.level
        if self.updates >= _FAST_UPDATES:
            self.level += change >> 3
        else:
            self.level += change >> 1 if self.updates else change
            self.updates += 1

    def update_mains_residual(self, residual: int) -> None:
        self.mains_residual += (residual - self.mains_residual) >> 2

    def limit(self, highest: int) -> None:
        self.level = min(self.level, highest)
