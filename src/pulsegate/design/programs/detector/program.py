"""The detector's program: its parts, and what it does with each word from the peak picker."""

from collections.abc import Callable

from pulsegate.design.dsp.frontend import ECG, PPG, RESAMPLED_BITS, FrontEnd
from pulsegate.design.language.arithmetic import log2
from pulsegate.design.language.program import Program, RingBuffer
from pulsegate.design.programs.detector.acquisition import Acquisition
from pulsegate.design.programs.detector.candidates import CandidateList
from pulsegate.design.programs.detector.decisions import Decisions
from pulsegate.design.programs.detector.ecg_weights import ECG_TUNING
from pulsegate.design.programs.detector.features import Features
from pulsegate.design.programs.detector.flat_line import FlatLine
from pulsegate.design.programs.detector.gap import Gap
from pulsegate.design.programs.detector.intervals import IntervalModel
from pulsegate.design.programs.detector.levels import LevelTracker
from pulsegate.design.programs.detector.lock import Lock
from pulsegate.design.programs.detector.noise_floor import NoiseFloor
from pulsegate.design.programs.detector.outliers import AmplitudeOutlier
from pulsegate.design.programs.detector.periodic import PeriodicSequence
from pulsegate.design.programs.detector.ppg_weights import PPG_TUNING
from pulsegate.design.programs.detector.pulse import PulseFeatures
from pulsegate.design.programs.detector.qrs import QrsFeatures
from pulsegate.design.programs.detector.quality import QualityJudge
from pulsegate.design.programs.detector.reporter import Reporter
from pulsegate.design.programs.detector.samples import RecentSamples
from pulsegate.design.programs.detector.search import PathSearch
from pulsegate.design.programs.detector.tuning import Tuning
from pulsegate.design.streams.payloads import DetectorControls, Peak
from pulsegate.design.wire.heart import Mark, Quality

# How long a doubtful candidate waits to see what follows it.
DECISION_TIMEOUT_MS = 1700

_MakeFeatures = Callable[[Peak, RecentSamples, CandidateList, NoiseFloor, LevelTracker], Features]


class DetectorProgram(Program):
    """Takes :class:`Peak` words, and sends a :class:`Mark` for each beat and change of quality.

    ``raw`` and ``wave`` take each sample before and after the filters.
    """

    def __init__(self, front_end: FrontEnd, tuning: Tuning, make_features: _MakeFeatures) -> None:
        self.front_end = front_end
        self.i, self.controls, self.o = Peak(), DetectorControls(), Mark()
        self.raw, self.wave = RingBuffer(RESAMPLED_BITS), RingBuffer(front_end.wave_bits)

        # Each part holds only parts that stand above it here.
        self.samples = samples = RecentSamples(self.raw, self.wave)
        self.candidates = candidates = CandidateList()
        self.floor = floor = NoiseFloor()
        self.gap = gap = Gap()
        self.intervals = intervals = IntervalModel(tuning)
        self.flat_line = flat_line = FlatLine(front_end, samples)
        self.outlier = outlier = AmplitudeOutlier(candidates)
        self.sequence = sequence = PeriodicSequence(tuning, candidates)
        self.levels = levels = LevelTracker(tuning, candidates, floor)
        self.lock = lock = Lock(tuning, sequence)
        self.features = make_features(self.i, samples, candidates, floor, levels)
        self.acquisition = Acquisition(front_end, tuning, candidates, floor, levels)
        self.search = PathSearch(
            front_end, tuning, self.controls, candidates, levels, intervals, sequence
        )
        self.reporter = Reporter(front_end, self.o, lock, flat_line, gap)
        common = (front_end, tuning, samples, candidates, floor, levels, intervals)
        self.judge = QualityJudge(*common, lock, outlier, flat_line, gap)
        self.decisions = Decisions(
            *common,
            sequence=sequence,
            search=self.search,
            acquisition=self.acquisition,
            lock=lock,
            outlier=outlier,
            flat_line=flat_line,
            judge=self.judge,
            reporter=self.reporter,
        )

    def step(self) -> None:
        elapsed_ms = self.i.elapsed_samples * self.front_end.period_ms
        self._advance(elapsed_ms)
        if self.i.status:
            self.flat_line.clear()
            self._open_gap(Quality.MISSING + (self.i.status >> 1), self.front_end.period_ms)
        else:
            if self.gap.is_open and self.gap.reason < Quality.FLAT:
                self.gap.close(self.front_end.period_ms)
            self._watch_for_flat_line(elapsed_ms)
            self.features.update_noise_floor()
        if self.i.found:
            self._take_peak()
        # Once a gap is through the filters, there is nothing more to wait for.
        is_final = self.gap.is_open and self.gap.start_age_ms >= self.front_end.latency_ms
        self.decisions.settle(0 if is_final else DECISION_TIMEOUT_MS, is_final)
        self._report_progress()

    def _advance(self, elapsed_ms: int) -> None:
        self.samples.advance(self.i.elapsed_samples)
        self.reporter.advance(elapsed_ms)
        self.gap.advance(elapsed_ms)
        self.candidates.advance(elapsed_ms)
        self.outlier.advance(elapsed_ms)
        self.sequence.advance(elapsed_ms)

    def _take_peak(self) -> None:
        if not self.features.stage_candidate(log2(self.i.height)):
            return
        age_ms = self.candidates.age_ms[self.candidates.count + 1]
        if age_ms < self.reporter.reported_age_ms and not self.gap.contains(age_ms):
            self.decisions.consider_staged()

    def _watch_for_flat_line(self, elapsed_ms: int) -> None:
        """Make a gap of a flat line that times out, with a margin for the step at either end."""
        if not self.flat_line.is_flat():
            if self.gap.is_open:
                self._close_flat_gap()
            elif self.flat_line.age_ms:
                self.flat_line.note_harmless()
            self.flat_line.clear()
        elif not self.flat_line.age_ms:
            self.flat_line.date_start()
        elif not self.gap.is_open:
            self.flat_line.advance(elapsed_ms)
            if self.flat_line.age_ms >= self.flat_line.timeout_ms:
                start_age_ms = self.flat_line.age_ms + self.front_end.edge_ms
                self.candidates.remove_younger_than(start_age_ms)
                self._open_gap(Quality.FLAT + self.judge.is_at_rail(), start_age_ms)

    def _close_flat_gap(self) -> None:
        age_ms = self.flat_line.end_age_ms(self.i.elapsed_samples) - self.front_end.edge_ms
        if self.gap.reason == Quality.SATURATED:
            # The step back from a rail is large, and takes longer to die away.
            age_ms -= self.front_end.edge_ms
        self.gap.close(age_ms)

    def _open_gap(self, reason: int, age_ms: int) -> None:
        """Start a gap. One that closely follows another of the same reason extends that."""
        if self.gap.reason and (
            self.gap.reason != reason or self.gap.end_age_ms > age_ms + self.front_end.latency_ms
        ):
            # There is room for one gap, so all that precedes the last one is decided now.
            if self.gap.is_open:
                self.gap.close(age_ms)
            self.decisions.settle(self.gap.end_age_ms, True)
            self.reporter.emit_gap(self.gap.end_age_ms)
        self.gap.open(reason, age_ms)

    def _report_progress(self) -> None:
        """After a step artefact, hold the marks back, so that silence is not read as a pause."""
        undecided_age_ms = self.candidates.age_ms[1] if self.candidates.count else 0
        if (
            self.lock.quality == Quality.GOOD
            and not self.gap.reason
            and self.judge.suspects_step_artefact()
        ):
            undecided_age_ms = self.reporter.reported_age_ms
            if not self.candidates.count and self.candidates.age_ms[0] > 2 * DECISION_TIMEOUT_MS:
                self.reporter.emit_loss_of_lock(undecided_age_ms)
        self.reporter.emit_progress(undecided_age_ms)


def qrs_detector(tuning: Tuning = ECG_TUNING) -> DetectorProgram:
    return DetectorProgram(ECG, tuning, QrsFeatures)


def pulse_detector(tuning: Tuning = PPG_TUNING) -> DetectorProgram:
    return DetectorProgram(PPG, tuning, PulseFeatures)
