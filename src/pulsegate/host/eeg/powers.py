"""The band powers of a recording, and plain means of them."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.eeg.bands import BANDS, TOP_HZ, WINDOW_S, BandQuality, level_db
from pulsegate.host.eeg.adc import ONE_COUNT_DB

Decibels = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class BandPowers:
    """The band powers of a recording, in windows of 2 s.

    ``levels`` is windows × channels × bands, on the gateware's log scale; ``power_db`` converts it.
    ``qualities`` is windows × channels, of ``BandQuality`` values.
    """

    file: str
    channels: tuple[str, ...]
    rate_hz: float
    duration_s: float
    levels: NDArray[np.int64]
    qualities: NDArray[np.int64]

    @property
    def power_db(self) -> Decibels:
        """The levels in dB, where 0 dB is 1 µV². NaN where there is no signal."""
        return level_db(self.levels) + ONE_COUNT_DB

    def mean_db(self, axis: int | tuple[int, ...]) -> Decibels:
        """Average the usable dB values over windows (axis 0), channels (axis 1) or both."""
        power_db = self.power_db
        counts = np.isfinite(power_db).sum(axis=axis)
        return np.where(counts > 0, np.nansum(power_db, axis=axis) / np.maximum(counts, 1), np.nan)

    def usable_text(self, channel: int) -> str:
        """Say how many of a channel's windows are usable, and what ails the others."""
        reasons = Counter(map(_quality_name, self.qualities[:, channel].tolist()))
        usable = f"{reasons.pop('good', 0):,} of {len(self.qualities):,}"
        return f"{usable} ({', '.join(reasons).replace('_', ' ')})" if reasons else usable

    def to_dict(self) -> dict[str, Any]:
        return {
            "file": self.file,
            "rate_hz": self.rate_hz,
            "duration_s": self.duration_s,
            "window_s": WINDOW_S,
            "channels": list(self.channels),
            "bands": [
                {"name": band.name, "low_hz": band.low_hz, "high_hz": min(band.high_hz, TOP_HZ)}
                for band in BANDS
            ],
            "mean_power_db": self._by_name(self.mean_db(0)),
            "windows": [
                {
                    "start_s": float(number * WINDOW_S),
                    "power_db": self._by_name(power_db),
                    "quality": dict(zip(self.channels, map(_quality_name, row), strict=True)),
                }
                for number, (power_db, row) in enumerate(
                    zip(self.power_db, self.qualities.tolist(), strict=True)
                )
            ],
        }

    def _by_name(self, power_db: Decibels) -> dict[str, dict[str, float | None]]:
        return {
            channel: {
                band.name: None if np.isnan(value) else round(value, 2)
                for band, value in zip(BANDS, values, strict=True)
            }
            for channel, values in zip(self.channels, power_db.tolist(), strict=True)
        }


def _quality_name(quality: int) -> str:
    return BandQuality(quality).name.lower()
