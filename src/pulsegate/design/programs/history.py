"""The last four seconds of the filtered ECG, for the programs that look at a beat's shape."""

from dataclasses import dataclass

from pulsegate.design.dsp.frontend import ECG, TICK_SAMPLES
from pulsegate.design.language.program import Part, RingBuffer
from pulsegate.design.programs.heart import TIME_MASK

LONG_HISTORY_SAMPLES = 1024
# Samples flow on during a step, and overwrite the oldest.
REACH_SAMPLES = LONG_HISTORY_SAMPLES - 2 * TICK_SAMPLES
_PERIOD_SHIFT = ECG.period_ms.bit_length() - 1


def history_buffer() -> RingBuffer:
    """The port ``history``, which takes the same samples as the detector's ``wave``."""
    return RingBuffer(ECG.wave_bits, LONG_HISTORY_SAMPLES)


@dataclass
class History(Part):
    """Keeps the detector's time, which wraps round, and finds a time's place in ``wave``.

    Call :meth:`advance` with each :class:`Peak`, before the detector sees it.
    """

    wave: RingBuffer
    now_ms: int = 0

    def advance(self, elapsed_samples: int) -> None:
        self.now_ms += elapsed_samples << _PERIOD_SHIFT

    def newest(self) -> int:
        """The index of the latest sample."""
        return ((self.now_ms >> _PERIOD_SHIFT) - 1) & (LONG_HISTORY_SAMPLES - 1)

    def samples_since(self, time_ms: int) -> int:
        """How far before :meth:`newest` the wave shows what happened at ``time_ms``."""
        age_ms = (self.now_ms - time_ms) & TIME_MASK
        return (age_ms - ECG.wave_delay_ms + (ECG.period_ms >> 1)) >> _PERIOD_SHIFT
