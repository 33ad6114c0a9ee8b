"""The arrest program: its parts, and what it does with each peak and each mark."""

from pulsegate.design.dsp.frontend import ECG, FRACTION_BITS, RESAMPLED_BITS
from pulsegate.design.language.arithmetic import OCTAVE
from pulsegate.design.language.program import Program, RingBuffer
from pulsegate.design.programs.arrest.beats import DetectorBeats
from pulsegate.design.programs.arrest.candidate import RIPE_MS, Candidate
from pulsegate.design.programs.arrest.clock import older
from pulsegate.design.programs.arrest.contact import Contact
from pulsegate.design.programs.arrest.episodes import (
    BEATING,
    PEAK_LATENCY_MS,
    SIZE_OF_SWING,
    Episodes,
)
from pulsegate.design.programs.arrest.fibrillation import Fibrillation, FibrillationWeights
from pulsegate.design.programs.arrest.level import LikeRun, QrsLevel
from pulsegate.design.programs.arrest.peaks import PeakMeter
from pulsegate.design.programs.arrest.vetting import Vetter
from pulsegate.design.programs.arrest.watch import QrsWatch
from pulsegate.design.programs.arrest.waveform import Waveform
from pulsegate.design.programs.arrest.weights import FIBRILLATION_WEIGHTS
from pulsegate.design.programs.arrest.words import MAX_AGE_MS, ArrestControls
from pulsegate.design.programs.history import History, history_buffer
from pulsegate.design.streams.payloads import Peak, Status
from pulsegate.design.streams.rhythms import EcgState, QrsWait, RhythmChange, RhythmKind
from pulsegate.design.wire.heart import Mark

# The ring buffers are read this far back, so nothing is measured before they hold as much.
FILLING_MS = 400
_REPORT_EVERY_MS = 128
# A gap of this length is a loss of signal, and the wait starts afresh after it.
_LONG_GAP_MS = 1200
# A wait this long needs a cause: a pause, or an electrode.
_SUSPECT_WAIT_MS = 1500
# After this long, it may be that the level was learnt from artefacts.
_DOUBTING_WAIT_MS = 2200
# Fibrillation swings by at least a tenth of the QRS, and by a few counts of the ADC.
_FINEST_FIBRILLATION = SIZE_OF_SWING - 10 * OCTAVE // 3
# A wave that swings by a fifth of the QRS all the time may hide beats.
_RESTLESS = SIZE_OF_SWING - 9 * OCTAVE // 4
_MIN_SIZE = SIZE_OF_SWING + (FRACTION_BITS + 2) * OCTAVE


class ArrestProgram(Program):
    """Watches an ECG for asystole and for ventricular fibrillation or flutter.

    It takes each :class:`Peak` before the detector does, and then the detector's marks. It sends
    those on ``o``, vetted; a :class:`RhythmChange` on ``rhythms``; and about six times a second a
    :class:`QrsWait` on ``waits``. ``raw`` is the detector's buffer of that name.
    """

    def __init__(self, weights: FibrillationWeights = FIBRILLATION_WEIGHTS) -> None:
        self.i, self.i_marks, self.controls = Peak(), Mark(), ArrestControls()
        self.o, self.rhythms, self.waits = Mark(), RhythmChange(), QrsWait()
        self.raw, self.history = RingBuffer(RESAMPLED_BITS), history_buffer()

        # Each part holds only parts that stand above it here.
        self.clock = clock = History(self.history)
        self.waveform = Waveform(clock)
        self.fibrillation = Fibrillation(weights, self.waveform)
        self.peak = peak = PeakMeter(clock, self.raw)
        self.candidate = candidate = Candidate(peak)
        self.level = level = QrsLevel(candidate)
        self.contact = Contact(peak, level)
        self.beats = DetectorBeats(peak)
        run = LikeRun(candidate, level)
        self.watch = watch = QrsWatch(peak, candidate, level, run, self.contact, self.beats)
        self.episodes = Episodes(self.rhythms, self.controls, clock, watch, self.fibrillation)
        self.vetter = Vetter(self.o, clock, watch, self.episodes)

        self.filled_ms = self.unreported_ms = self.gap_ms = 0

    def step(self) -> None:
        elapsed_ms = self.i.elapsed_samples * ECG.period_ms
        self.clock.advance(self.i.elapsed_samples)
        self.episodes.advance(elapsed_ms)
        if self.filled_ms < FILLING_MS:
            self.filled_ms += elapsed_ms
            return
        self.fibrillation.advance(elapsed_ms)
        self.vetter.advance(elapsed_ms)
        self.peak.advance(elapsed_ms)
        self.beats.advance(elapsed_ms)
        self.contact.advance(elapsed_ms)
        self.watch.advance(
            elapsed_ms,
            self.episodes.kind == RhythmKind.ASYSTOLE,
            self.fibrillation.score > 0
            or self.episodes.kind == RhythmKind.VENTRICULAR_FIBRILLATION,
        )
        has_features = self.waveform.advance(self.i.elapsed_samples)
        if self.i.status:
            self._take_gap(elapsed_ms)
        else:
            self._take_signal(elapsed_ms, has_features)
        state = self._state()
        self.vetter.stand_in(state == EcgState.READABLE)
        self.unreported_ms += elapsed_ms
        if self.unreported_ms >= _REPORT_EVERY_MS:
            self._report(state)

    def step_marks(self) -> None:
        is_beat = self.i_marks.beat != 0
        if is_beat and self.filled_ms >= FILLING_MS:
            self.beats.take(self.i_marks.time_ms, self.i_marks.sharpness)
            self.watch.take_beat()
        self.vetter.take(
            self.i_marks.time_ms, self.i_marks.quality, is_beat, self.i_marks.sharpness
        )

    def _take_gap(self, elapsed_ms: int) -> None:
        self.gap_ms = older(self.gap_ms, elapsed_ms)
        self.watch.skip(elapsed_ms)
        if self.i.status == Status.SENSOR_OFF:
            self.gap_ms = max(self.gap_ms, _LONG_GAP_MS)
            self.episodes.change_to(BEATING, 0)
        if self.gap_ms >= _LONG_GAP_MS:
            self.watch.skip(MAX_AGE_MS)
            self.fibrillation.forget()

    def _take_signal(self, elapsed_ms: int, has_features: bool) -> None:
        self.gap_ms = 0
        if self.contact.is_flat():
            self.watch.skip(elapsed_ms)
        if self.i.found:
            self.peak.measure(self.i.height)
            self.watch.take_peak()
        self.peak.listen(self.i.envelope)
        if has_features:
            min_size = max(self.level.swing + _FINEST_FIBRILLATION, _MIN_SIZE)
            self.fibrillation.take_block(self.waveform.size < min_size or self.beats.are_marching())
            if self.waveform.recent_size > self.level.swing + _RESTLESS:
                self.watch.note_unrest()
        wait_ms = self.watch.wait_ms()
        if wait_ms >= _SUSPECT_WAIT_MS and self.episodes.kind == BEATING:
            self.contact.explain_silence(wait_ms)
            if wait_ms >= _DOUBTING_WAIT_MS:
                self.contact.doubt_level()
        self.episodes.update()

    def _state(self) -> int:
        if not self.level.is_known:
            return EcgState.NO_ECG_YET
        if self.gap_ms >= _LONG_GAP_MS or self.contact.is_flat():
            return EcgState.LOST
        if self.episodes.kind != BEATING:
            return EcgState.READABLE
        if self.contact.is_detached:
            return EcgState.LOST
        if self.watch.clear_age_ms > self.controls.asystole_ms + RIPE_MS:
            return EcgState.UNREADABLE
        return EcgState.READABLE

    def _report(self, state: int) -> None:
        self.unreported_ms = 0
        age_ms = 0
        if self.episodes.kind == RhythmKind.ASYSTOLE:
            age_ms = self.episodes.age_ms
        elif self.episodes.kind == BEATING and self.level.is_known:
            age_ms = self.watch.wait_ms()
        self.waits.time_ms = self.clock.now_ms
        self.waits.wait_ms = max(age_ms - PEAK_LATENCY_MS, 0)
        self.waits.unclear_ms = self.watch.clear_age_ms
        self.waits.state = state
        self.send(self.waits)
