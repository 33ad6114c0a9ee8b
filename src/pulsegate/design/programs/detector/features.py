"""What the QRS and the pulse detector each must measure for themselves."""

from typing import Protocol

# What the last bit of the ADC can put into the envelope.
LAST_BIT = 16


class Features(Protocol):
    """The one part that differs between signals."""

    def update_noise_floor(self) -> None:
        """Measure the noise and the mains residual in the newest samples."""

    def stage_candidate(self, amplitude: int) -> bool:
        """Time and measure the peak that was just found; return False if it is not worth it."""


def vertex_ms(before: int, peak: int, after: int, period_ms: int) -> int:
    """Parabolic interpolation: how many ms after the middle of three samples their curve peaks.

    ``period_ms`` is 4 or 8. The result is rounded, and at most one period either way.
    """
    bend = 2 * peak - before - after
    if bend <= 0:
        return 0
    # It lies (after - before) / (2 * bend) periods away. So few turns beat a division.
    rest = abs(after - before) << 2
    rest = (rest if period_ms == 4 else rest << 1) - bend
    offset_ms = 0
    while rest > 0 and offset_ms < period_ms:
        rest -= 2 * bend
        offset_ms += 1
    return offset_ms if after > before else -offset_ms
