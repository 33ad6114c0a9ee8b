"""The whole path from samples to vitals."""

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.dsp.frontend import RESAMPLED_BITS, STEP_FRACTION_BITS, front_end
from pulsegate.design.dsp.prefilters import checked_filter
from pulsegate.design.programs.catalogue import monitor_chain
from pulsegate.design.settings import Settings, checked_settings, controls_from
from pulsegate.design.signals import FrontEndFilter, SignalKind
from pulsegate.design.streams.payloads import DetectorControls, RhythmControls
from pulsegate.design.wire.heart import Beat, Vitals
from pulsegate.gateware.cardiac.peak_source import PeakSource
from pulsegate.gateware.cardiac.refractory import RefractoryGuard
from pulsegate.gateware.dsp.float_band_pass import FloatBandPass
from pulsegate.gateware.dsp.resampler import Resampler
from pulsegate.gateware.sequencer.core import Sequencer
from pulsegate.gateware.spectral.band_pass import FftBandPass
from pulsegate.gateware.streams import control_ports, fork, pass_controls, samples, words


class HeartMonitor(wiring.Component):
    """Resampler, detector and rhythm core in a row. It keeps time by counting samples.

    It gives the same words as those three cores, but runs both programs on one sequencer.
    Beats leave through a :class:`RefractoryGuard`.

    Parameters
    ----------
    signal : "ecg" or "ppg"
    rate_hz : float
    settings : Settings
        The sample rate and the settings that the run-time inputs hold until they are driven.
    filter : None, "fft" or "float"
        A band-pass after the resampler, for ECG only: :class:`FftBandPass`, which holds the
        readings back by up to 1.3 s, or a Butterworth on :class:`FloatBiquads`.

    Members
    -------
    i
        Samples of 24 bits. Send one for each sample period, with a status if there is no value.
    beats, vitals
        As from :class:`Rhythm`. Both streams must be read.
    beat_flag
        High for one cycle at each beat.
    step, refractory_ms, average_beats, bradycardia_bpm, ...
        Run-time inputs: the :class:`Resampler`'s step, and one for each setting.
    """

    def __init__(
        self,
        *,
        signal: SignalKind | str = SignalKind.ECG,
        rate_hz: float,
        settings: Settings | None = None,
        filter: FrontEndFilter | str | None = None,
    ) -> None:
        self._front_end, self._rate_hz = front_end(signal), rate_hz
        checked_filter(filter, signal)
        self._filter = filter
        super().__init__(self._members(checked_settings(settings)))

    def _members(self, settings: Settings) -> dict[str, wiring.Member]:
        return {
            "i": In(samples()),
            "beats": Out(words(Beat.layout())),
            "vitals": Out(words(Vitals.layout())),
            "beat_flag": Out(1),
            "step": In(STEP_FRACTION_BITS + 1, init=self._front_end.step(self._rate_hz)),
            **control_ports(controls_from(settings, DetectorControls)),
            **control_ports(controls_from(settings, RhythmControls)),
        }

    def _add_sequencer(self, m: Module) -> Sequencer:
        m.submodules.sequencer = sequencer = Sequencer(*monitor_chain(self._front_end.signal))
        return sequencer

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.resampler = resampler = Resampler(
            input_hz=self._rate_hz, rate_hz=self._front_end.rate_hz
        )
        m.submodules.peaks = peaks = PeakSource(self._front_end)
        sequencer = self._add_sequencer(m)
        wiring.connect(m, wiring.flipped(self.i), resampler.i)
        if self._filter is None:
            wiring.connect(m, resampler.o, peaks.i)
            peaks.feed(m, sequencer)
        else:
            m.submodules.prefilter = prefilter = self._prefilter()
            wiring.connect(m, resampler.o, prefilter.i)
            fork(m, prefilter.o, [peaks.i])
            peaks.feed(m, sequencer)
            # Only the unfiltered samples show that a signal is flat, or at a rail.
            m.d.comb += sequencer.raw.payload.eq(prefilter.o.payload.unfiltered)
        m.submodules.guard = guard = RefractoryGuard()
        wiring.connect(m, sequencer.beats, guard.i)
        wiring.connect(m, guard.o, wiring.flipped(self.beats))
        wiring.connect(m, sequencer.vitals, wiring.flipped(self.vitals))
        pass_controls(m, self, guard, DetectorControls)
        pass_controls(m, self, sequencer, DetectorControls)
        pass_controls(m, self, sequencer, RhythmControls)
        m.d.comb += resampler.step.eq(self.step)
        m.d.sync += self.beat_flag.eq(self.beats.valid & self.beats.ready)
        return m

    def _prefilter(self) -> wiring.Component:
        if self._filter == FrontEndFilter.FFT:
            return FftBandPass(rate_hz=self._front_end.rate_hz, bits=RESAMPLED_BITS)
        return FloatBandPass()
