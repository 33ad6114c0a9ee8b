"""Weighs the waveform's features, and sums the evidence for fibrillation over time."""

from dataclasses import dataclass

from pulsegate.design.language.arithmetic import OCTAVE, clamp
from pulsegate.design.language.program import Part
from pulsegate.design.programs.arrest.clock import older
from pulsegate.design.programs.arrest.waveform import BLOCK_MS, WINDOW_BLOCKS, Waveform
from pulsegate.design.programs.arrest.words import MAX_AGE_MS

# A weight of this much adds 1 to the log odds for each octave of its feature.
WEIGHT_UNIT = 16
LOG_ODDS_UNIT = WEIGHT_UNIT * OCTAVE
# The `frequency` of a sinusoid of 7 Hz. Few hearts fibrillate faster, but muscles tremble so.
FAST_FROM = -OCTAVE // 4
# The `drift` of noise that has as much below 1 Hz as above 2.5 Hz.
DRIFTING_FROM = 0

# No block counts for more than this either way, so that one artefact decides nothing.
_MAX_SCORE = 3 * LOG_ODDS_UNIT
_UNLIKELY_SCORE = -2 * LOG_ODDS_UNIT
_ONSET_EVIDENCE = 7 * LOG_ODDS_UNIT
# A window looks like fibrillation, or no longer does, once about this much of it has changed.
_ONSET_LAG_MS = 3 * BLOCK_MS
_END_LAG_MS = BLOCK_MS


@dataclass(frozen=True)
class FibrillationWeights:
    """A logistic regression on the features of :class:`Waveform`, in units of ``WEIGHT_UNIT``.

    ``fast`` and ``drifting`` weigh how far ``frequency`` and ``drift`` exceed their usual range.
    """

    bias: int
    leakage: int
    slow_leakage: int
    band: int
    drift: int
    frequency: int
    roughness: int
    crest: int
    lull: int
    fast: int
    drifting: int


@dataclass
class Fibrillation(Part):
    """A cumulative sum (CUSUM) of the log odds that the window shows fibrillation or flutter."""

    weights: FibrillationWeights
    waveform: Waveform
    score: int = 0
    evidence: int = 0
    # Blocks still to come before the window is free of what could not be read.
    blind_blocks: int = WINDOW_BLOCKS
    onset_age_ms: int = 0
    end_age_ms: int = MAX_AGE_MS

    def advance(self, elapsed_ms: int) -> None:
        self.onset_age_ms = older(self.onset_age_ms, elapsed_ms)
        self.end_age_ms = older(self.end_age_ms, elapsed_ms)

    def forget(self) -> None:
        self.blind_blocks = WINDOW_BLOCKS
        self.score = self.evidence = 0

    def take_block(self, is_ruled_out: bool) -> None:
        """Weigh the newest window. One that ``is_ruled_out`` counts fully against."""
        if self.blind_blocks:
            self.blind_blocks -= 1
            return
        self.score = -_MAX_SCORE
        if not is_ruled_out:
            self.score = clamp(self._log_odds(), -_MAX_SCORE, _MAX_SCORE)
        if self.score > 0:
            self.end_age_ms = _END_LAG_MS
            if not self.evidence:
                self.onset_age_ms = _ONSET_LAG_MS
        self.evidence = clamp(self.evidence + self.score, 0, _ONSET_EVIDENCE)

    def is_certain(self) -> bool:
        return self.evidence == _ONSET_EVIDENCE

    def is_unlikely(self) -> bool:
        return self.score <= _UNLIKELY_SCORE

    def _log_odds(self) -> int:
        return (
            self.weights.bias * OCTAVE
            + self.waveform.leakage * self.weights.leakage
            + self.waveform.slow_leakage * self.weights.slow_leakage
            + self.waveform.band * self.weights.band
            + self.waveform.drift * self.weights.drift
            + self.waveform.frequency * self.weights.frequency
            + self.waveform.roughness * self.weights.roughness
            + self.waveform.crest * self.weights.crest
            + self.waveform.lull * self.weights.lull
            + max(self.waveform.frequency - FAST_FROM, 0) * self.weights.fast
            + max(self.waveform.drift - DRIFTING_FROM, 0) * self.weights.drifting
        )
