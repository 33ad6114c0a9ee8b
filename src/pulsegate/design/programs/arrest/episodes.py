"""Begins and ends asystole and fibrillation."""

from dataclasses import dataclass

from pulsegate.design.dsp.frontend import ECG
from pulsegate.design.language.arithmetic import OCTAVE
from pulsegate.design.language.program import Part
from pulsegate.design.programs.arrest.candidate import RIPE_MS
from pulsegate.design.programs.arrest.clock import older
from pulsegate.design.programs.arrest.fibrillation import Fibrillation
from pulsegate.design.programs.arrest.watch import QrsWatch
from pulsegate.design.programs.arrest.words import ArrestControls
from pulsegate.design.programs.history import History
from pulsegate.design.streams.rhythms import RhythmChange, RhythmKind

# By this age, a QRS has come out of the peak picker.
PEAK_LATENCY_MS = ECG.delay_ms + 20
_RECENT_QRS_MS = 1500
BEATING = -1
# A sinusoid whose `size` is this much above the log of its swing.
SIZE_OF_SWING = 5 * OCTAVE
_SHARPNESS_OF_FIBRILLATION = 5 * OCTAVE // 2


@dataclass
class Episodes(Part):
    """``kind`` is asystole, fibrillation or ``BEATING``, and began ``age_ms`` ago.

    Where one follows the other, the second is sent first, and both words bear the same time.
    """

    rhythms: RhythmChange
    controls: ArrestControls
    history: History
    watch: QrsWatch
    fibrillation: Fibrillation
    kind: int = BEATING
    age_ms: int = 0

    def advance(self, elapsed_ms: int) -> None:
        self.age_ms = older(self.age_ms, elapsed_ms)

    def update(self) -> None:
        if self.fibrillation.is_certain():
            if not self.watch.level.is_known:
                swing = self.fibrillation.waveform.size - SIZE_OF_SWING
                self.watch.level.restart(swing + _SHARPNESS_OF_FIBRILLATION, swing)
            self.change_to(RhythmKind.VENTRICULAR_FIBRILLATION, self.fibrillation.onset_age_ms)
        elif self.kind == RhythmKind.ASYSTOLE:
            if self.watch.clear_age_ms + RIPE_MS < self.age_ms:
                self.change_to(BEATING, self.watch.clear_age_ms)
        elif self.kind == BEATING:
            if not self.watch.contact.is_detached:
                self._watch_for_asystole(self.watch.wait_ms())
        elif not self.fibrillation.evidence:
            end_age_ms = self.fibrillation.end_age_ms
            if self.watch.clear_age_ms < min(end_age_ms, _RECENT_QRS_MS) and (
                self.fibrillation.is_unlikely() or self._has_slow_rhythm()
            ):
                self.change_to(BEATING, end_age_ms)
            else:
                self._watch_for_asystole(min(self.watch.wait_ms(), end_age_ms))

    def change_to(self, kind: int, age_ms: int) -> None:
        if kind == self.kind:
            return
        self.age_ms = min(self.age_ms, age_ms)
        self.rhythms.time_ms = self.history.now_ms - self.age_ms
        self._send(kind, True)
        self._send(self.kind, False)
        self.kind = kind

    def _has_slow_rhythm(self) -> bool:
        return self.watch.beats.is_convincing() and not self.watch.beats.may_be_flutter()

    def _watch_for_asystole(self, wait_ms: int) -> None:
        if (
            wait_ms >= self.controls.asystole_ms + PEAK_LATENCY_MS
            and self.watch.level.is_known
            and not self.watch.contact.is_flat()
        ):
            self.change_to(RhythmKind.ASYSTOLE, wait_ms)

    def _send(self, kind: int, is_on: bool) -> None:
        if kind != BEATING:
            self.rhythms.kind = kind
            self.rhythms.is_on = is_on
            self.send(self.rhythms)
