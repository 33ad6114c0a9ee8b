"""Runs only the detector's program on a recording, since no weight acts before it."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from benchmarks.fit.runtime import RuntimeTwin
from pulsegate.design.dsp.frontend import front_end
from pulsegate.design.language.program import Program
from pulsegate.design.programs.detector.ecg_weights import ECG_TUNING
from pulsegate.design.programs.detector.program import pulse_detector, qrs_detector
from pulsegate.design.programs.detector.tuning import Tuning
from pulsegate.design.settings import Settings, controls_from
from pulsegate.design.signals import Engine, SignalKind
from pulsegate.design.streams.payloads import TIME_BITS, DetectorControls, Payload, bit_field
from pulsegate.design.wire.heart import Mark
from pulsegate.host.analysis.cores import GroupCores
from pulsegate.host.analysis.result import Analysis
from pulsegate.host.analysis.summary import Summary
from pulsegate.host.inputs.adc import fit_adc, silence, silent_from_s
from pulsegate.model.cardiac.peak_source import PeakSource
from pulsegate.model.cardiac.rhythm import Rhythm
from pulsegate.model.dsp.resampler import Resampler
from pulsegate.model.dsp.samples import Samples
from pulsegate.model.sequencer import Rows
from pulsegate.recordings.contents import whole
from pulsegate.recordings.source import Source, in_pieces

DETECTORS = {SignalKind.ECG: qrs_detector, SignalKind.PPG: pulse_detector}
_SETTINGS = Settings()
CONTROLS = [controls_from(_SETTINGS, DetectorControls)]
# In a row that the sequencer sent, the number of the stream comes first.
_TIME, _BEAT = (1 + [f.name for f in Mark.layout()].index(name) for name in ("time_ms", "beat"))


@dataclass
class _Now(Payload):
    time_ms: int = bit_field(TIME_BITS)


class _Clocked(Program):
    """A detector that also sends the time after each step, which shows how late its marks are."""

    def __init__(self, signal: SignalKind, tuning: Tuning) -> None:
        detector = DETECTORS[signal](tuning)
        self.i, self.controls, self.o = detector.i, detector.controls, detector.o
        self.raw, self.wave = detector.raw, detector.wave
        self.now = _Now()
        self.detector = detector

    def step(self) -> None:
        self.detector.step()
        self.now.time_ms = self.detector.reporter.now_ms
        self.send(self.now)


_TWINS = {signal: RuntimeTwin(partial(_Clocked, signal), ECG_TUNING) for signal in DETECTORS}


class Prepared:
    """A recording, taken once through the ADC, the resampler, the filters and the peak picker."""

    def __init__(self, source: Source) -> None:
        assert source.rate_hz is not None
        plan, rate_hz, samples = front_end(source.signal), source.rate_hz, whole(source.chunks)
        counts = fit_adc(in_pieces(source.chunks), rate_hz).convert(samples)
        ended = Samples(*map(np.concatenate, zip(counts, silence(rate_hz), strict=True)))
        resampled = Resampler(rate_hz=plan.rate_hz, step=plan.step(rate_hz)).process(ended)
        self.input = PeakSource(plan).process(resampled, resampled.values)
        self.duration_s = len(samples) / rate_hz
        self._silent_from_s = silent_from_s(len(samples), rate_hz)
        self._source = source

    def marks(self, tuning: Tuning) -> Rows:
        """Rows of :class:`Mark` fields."""
        sent = self._sent(tuning)
        return sent[:, 1:].compress(sent[:, 0] == 0, axis=0)

    def beats(self, tuning: Tuning) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The time of each beat, and how long after that the detector sent it, both in ms."""
        sent = self._sent(tuning)
        is_clock = sent[:, 0] != 0
        beats = np.flatnonzero(~is_clock & (sent[:, _BEAT] != 0))
        clocks = beats + 1
        while not (found := is_clock[clocks]).all():
            clocks += ~found
        return sent[beats, _TIME], sent[clocks, _TIME] - sent[beats, _TIME]

    def analysis(self, tuning: Tuning) -> Analysis:
        """What ``analyze`` would return, had the detector these weights."""
        summary = Summary()
        heart = Rhythm(settings=_SETTINGS).process(self.marks(tuning))
        summary.add(GroupCores(Engine.MODEL, _SETTINGS).process(heart))
        return summary.result(self._source, self.duration_s, self._silent_from_s)

    def _sent(self, tuning: Tuning) -> Rows:
        return _TWINS[self._source.signal].start(tuning, CONTROLS).process(*self.input)
