"""The whole path from a sensor's samples to a rate each second."""

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.dsp.frontend import STEP_FRACTION_BITS, front_end
from pulsegate.design.dsp.rates import checked_method, source_plan
from pulsegate.design.signals import RateMethod, SignalKind
from pulsegate.design.streams.sensors import SensorSample
from pulsegate.design.wire.windowed import RateReading, SpectrumBin
from pulsegate.gateware.rates.autocorrelation import AutocorrelationRate
from pulsegate.gateware.rates.source import RateSource
from pulsegate.gateware.rates.spectrum import SpectralRate
from pulsegate.gateware.streams import words


class RateMonitor(wiring.Component):
    """Estimate the heart rate over the last 10.24 s, by spectrum or by autocorrelation.

    It detects no single beats, so it is independent of :class:`HeartMonitor`. A PPG, or the
    envelope of an ECG's QRS complexes, is brought down to 25 Hz, and its period is sought in a
    sliding window. Once a second it holds ``i`` back, for under 60,000 cycles.

    Parameters
    ----------
    signal : "ecg" or "ppg"
    method : "spectrum" or "autocorrelation"
    rate_hz : float
        The sample rate that ``step`` stands for until it is driven.
    has_red : bool
        Whether a PPG has a red channel, which must then agree with the infrared one.

    Members
    -------
    i
        A :class:`SensorSample` for each sample period.
    o
        A :class:`RateReading` for each second of signal, valid or not.
    bins
        For the spectrum only: 64 words of :class:`SpectrumBin` before each reading.
    step
        As on the :class:`Resampler`.
    uses_red
        With ``has_red`` only. While low, red is ignored, as a flat or dead one always is.
    """

    def __init__(
        self,
        *,
        signal: SignalKind | str = SignalKind.ECG,
        method: RateMethod | str,
        rate_hz: float,
        has_red: bool = False,
    ) -> None:
        self._front_end, self._method = front_end(signal), checked_method(method)
        self._rate_hz, self._has_red = rate_hz, has_red
        members = {
            "i": In(words(SensorSample.layout())),
            "o": Out(words(RateReading.layout())),
            "step": In(STEP_FRACTION_BITS + 1, init=self._front_end.step(rate_hz)),
        }
        if method == RateMethod.SPECTRUM:
            members["bins"] = Out(words(SpectrumBin.layout()))
        if has_red:
            members["uses_red"] = In(1, init=1)
        super().__init__(members)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        plan = source_plan(self._front_end).window
        has_red = self._has_red and self._front_end.signal == SignalKind.PPG
        if self._method == RateMethod.SPECTRUM:
            m.submodules.core = core = SpectralRate(plan, has_red=has_red)
            wiring.connect(m, core.bins, wiring.flipped(self.bins))
        else:
            m.submodules.core = core = AutocorrelationRate(plan, has_red=has_red)
            m.d.comb += core.statistics.ready.eq(1)
        wiring.connect(m, core.o, wiring.flipped(self.o))
        if has_red:
            m.d.comb += core.uses_red.eq(self.uses_red)

        # A source's timing does not depend on the values, so the two keep in step.
        for name in ("red", "value") if has_red else ("value",):
            m.submodules[name] = source = RateSource(self._front_end, rate_hz=self._rate_hz)
            m.d.comb += [
                source.step.eq(self.step),
                source.i.valid.eq(self.i.valid),
                source.i.payload.value.eq(self.i.payload[name]),
                source.i.payload.status.eq(self.i.payload.status),
                source.o.ready.eq(core.i.ready),
                core.i.payload[name].eq(source.o.payload.value),
            ]
        m.d.comb += [
            self.i.ready.eq(source.i.ready),
            core.i.valid.eq(source.o.valid),
            core.i.payload.status.eq(source.o.payload.status),
        ]
        return m
