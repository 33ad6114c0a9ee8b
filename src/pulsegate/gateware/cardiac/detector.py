"""Finds beats in resampled ECG or PPG."""

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.dsp.frontend import RESAMPLED_BITS, front_end
from pulsegate.design.programs.catalogue import detector_chain
from pulsegate.design.settings import Settings, checked_settings, controls_from
from pulsegate.design.signals import SignalKind
from pulsegate.design.streams.payloads import DetectorControls
from pulsegate.design.wire.heart import Mark
from pulsegate.gateware.cardiac.peak_source import PeakSource
from pulsegate.gateware.sequencer.core import Sequencer
from pulsegate.gateware.streams import control_ports, pass_controls, samples, words


class Detector(wiring.Component):
    """Filter the signal, find its beats and judge its quality, at any gain, offset or polarity.

    Logic picks the peaks of an envelope, and a program on a sequencer decides which are beats.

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

    def __init__(self, *, signal: SignalKind | str, settings: Settings | None = None) -> None:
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
        m.submodules.peaks = peaks = PeakSource(self._front_end)
        m.submodules.sequencer = sequencer = Sequencer(*detector_chain(self._front_end.signal))
        wiring.connect(m, wiring.flipped(self.i), peaks.i)
        peaks.feed(m, sequencer)
        wiring.connect(m, sequencer.o, wiring.flipped(self.o))
        pass_controls(m, self, sequencer, DetectorControls)
        return m
