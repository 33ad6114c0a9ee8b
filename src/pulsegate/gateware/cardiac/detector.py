"""Finds beats in resampled ECG or PPG."""

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.frontend import CLIPPED_BITS, RESAMPLED_BITS, front_end
from pulsegate.design.payloads import DetectorControls, Mark
from pulsegate.design.programs.finders import FINDERS
from pulsegate.design.settings import Settings, checked_settings, controls_from
from pulsegate.gateware.cardiac.envelope import Envelope
from pulsegate.gateware.cardiac.peak_picker import PeakPicker
from pulsegate.gateware.dsp.baseline import BaselineFilter
from pulsegate.gateware.dsp.detrend import Detrend
from pulsegate.gateware.dsp.low_pass import LowPass
from pulsegate.gateware.dsp.mains import MainsFilter
from pulsegate.gateware.dsp.saturator import Saturator
from pulsegate.gateware.sequencer.core import Sequencer
from pulsegate.gateware.streams import chain, control_ports, pass_controls, samples, words


class Detector(wiring.Component):
    """Filter the signal, find its beats and judge its quality, at any gain, offset or polarity.

    Parameters
    ----------
    signal : "ecg" or "ppg"
    settings : Settings
        What the run-time inputs hold until they are driven.

    Members
    -------
    i
        Samples from the :class:`Resampler`, at 250 Hz for ECG and 125 Hz for PPG.
    o
        Marks: the beats, and about four words a second that carry the quality.
    refractory_ms
        The run-time input.
    """

    def __init__(self, *, signal: str, settings: Settings | None = None) -> None:
        self._front_end = front_end(signal)
        controls = controls_from(checked_settings(settings), DetectorControls)
        super().__init__(
            {
                "i": In(samples(RESAMPLED_BITS)),
                "o": Out(words(Mark.layout())),
                **control_ports(controls),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        plan = self._front_end
        stages: dict[str, wiring.Component] = {
            "baseline": BaselineFilter(
                bits=RESAMPLED_BITS, rate_hz=plan.rate_hz, corner_hz=plan.baseline_hz
            ),
            "saturator": Saturator(bits=RESAMPLED_BITS + 2, out_bits=CLIPPED_BITS),
            "mains": MainsFilter(bits=CLIPPED_BITS, rate_hz=plan.rate_hz),
        }
        if plan.low_pass_hz:
            stages["low_pass"] = LowPass(
                bits=CLIPPED_BITS + 1, rate_hz=plan.rate_hz, cutoff_hz=plan.low_pass_hz
            )
        if plan.detrend_ms:
            stages["detrend"] = Detrend(
                bits=plan.wave_bits - 1, length=plan.samples(plan.detrend_ms)
            )
        stages["envelope"] = envelope = Envelope(plan)
        stages["picker"] = PeakPicker(bits=envelope.bits, hold_samples=plan.samples(plan.hold_ms))
        stages["finder"] = finder = Sequencer(FINDERS[plan.signal])
        chain(m, wiring.flipped(self.i), stages, wiring.flipped(self.o))
        pass_controls(m, self, finder, DetectorControls)
        for history, tapped in ((finder.raw, self.i), (finder.wave, envelope.i)):
            m.d.comb += history.valid.eq(tapped.valid & tapped.ready)
            m.d.comb += history.payload.eq(tapped.payload.value)
        return m
