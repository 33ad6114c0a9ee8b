"""Passes the detector's marks on, without the beats that a stopped heart cannot have made."""

from dataclasses import dataclass

from pulsegate.design.dsp.frontend import ECG, TICK_SAMPLES
from pulsegate.design.language.program import Part
from pulsegate.design.programs.arrest.candidate import RIPE_MS
from pulsegate.design.programs.arrest.clock import ms_after, older
from pulsegate.design.programs.arrest.episodes import Episodes
from pulsegate.design.programs.arrest.watch import QrsWatch
from pulsegate.design.programs.arrest.words import MAX_AGE_MS
from pulsegate.design.programs.heart import FASTEST_INTERVAL_MS, SLOWEST_INTERVAL_MS
from pulsegate.design.programs.history import History
from pulsegate.design.streams.rhythms import RhythmKind
from pulsegate.design.wire.heart import Mark, Quality

# By this age, a candidate has been judged.
_JUDGED_MS = RIPE_MS + TICK_SAMPLES * ECG.period_ms
_REPORT_EVERY_MS = 250


@dataclass
class Vetter(Part):
    """Sends each of the detector's marks at once, or stands in for the detector.

    It stands in from the start of asystole, or when it sees beats that are too slow for the
    detector, until the detector reports a QRS again. Meanwhile it makes the marks from the lone
    QRS complexes, 0.7 s late. During fibrillation the marks say noise, except around sharp beats.
    """

    o: Mark
    history: History
    watch: QrsWatch
    episodes: Episodes
    is_standing_in: bool = False
    detector_quality: int = Quality.SETTLING
    sent_ms: int = 0
    lone_age_ms: int = MAX_AGE_MS

    def advance(self, elapsed_ms: int) -> None:
        self.lone_age_ms = older(self.lone_age_ms, elapsed_ms)

    def stand_in(self, is_readable: bool) -> None:
        """Send the marks that are due, if the detector's are not being passed on."""
        age_ms = self.watch.lone_age_ms
        is_too_slow = age_ms > 0 and self.watch.ended_wait_ms > SLOWEST_INTERVAL_MS
        if age_ms:
            self.lone_age_ms = age_ms
        if self.episodes.kind == RhythmKind.ASYSTOLE:
            self.is_standing_in = True
        elif not is_readable or self.episodes.kind == RhythmKind.VENTRICULAR_FIBRILLATION:
            self.is_standing_in = False
        elif is_too_slow and not self._has_lock():
            self.is_standing_in = True
        if not self.is_standing_in:
            return
        quality = self.detector_quality
        if quality == Quality.SETTLING or quality == Quality.NOISE:
            quality = Quality.GOOD
        sent_age_ms = ms_after(self.history.now_ms, self.sent_ms)
        if 0 < age_ms < sent_age_ms:
            self.o.sharpness = self.watch.level.sharpness
            self._send(self.history.now_ms - age_ms, Quality.GOOD, True)
        elif sent_age_ms >= _JUDGED_MS + _REPORT_EVERY_MS:
            self._send(self.history.now_ms - _JUDGED_MS, quality, False)

    def take(self, time_ms: int, quality: int, is_beat: bool, sharpness: int) -> None:
        self.detector_quality = quality
        if self.is_standing_in:
            age_ms = ms_after(self.history.now_ms, time_ms)
            if (
                not is_beat
                or self.episodes.kind == RhythmKind.ASYSTOLE
                or not self.watch.believes(age_ms)
                or self.lone_age_ms < age_ms + FASTEST_INTERVAL_MS
            ):
                return
            self.is_standing_in = False
        if ms_after(time_ms, self.sent_ms) < 0:
            return
        if (
            self.episodes.kind == RhythmKind.VENTRICULAR_FIBRILLATION
            and quality == Quality.GOOD
            and not self.episodes.fibrillation.is_unlikely()
            and not self.watch.beats.look_real(time_ms)
        ):
            quality = Quality.NOISE
            is_beat = False
        if is_beat and self.watch.disowns_beat():
            is_beat = False
        self.o.sharpness = sharpness
        self._send(time_ms, quality, is_beat)

    def _has_lock(self) -> bool:
        return self.detector_quality == Quality.GOOD

    def _send(self, time_ms: int, quality: int, is_beat: bool) -> None:
        self.o.time_ms = self.sent_ms = time_ms
        self.o.quality = quality
        self.o.beat = is_beat
        self.send(self.o)
