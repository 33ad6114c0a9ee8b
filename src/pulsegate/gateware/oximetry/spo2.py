"""Uncalibrated SpO2 from an oximeter's raw counts."""

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.dsp.oximetry import Spo2Inputs, spo2_inputs
from pulsegate.design.programs.catalogue import CHAINS
from pulsegate.design.settings import Settings, checked_settings
from pulsegate.design.streams.sensors import SensorSample
from pulsegate.design.wire.windowed import Spo2Reading
from pulsegate.gateware.sequencer.core import Sequencer
from pulsegate.gateware.streams import control_ports, pass_controls, words


class Spo2(wiring.Component):
    """The ratio of ratios over the last 4 s, through a calibration curve.

    It runs a program on a sequencer of its own. At 100 Hz a sample takes about 760 cycles on
    average, and about 4,000 if it ends a reading.

    Parameters
    ----------
    rate_hz : float
    settings : Settings
        The sample rate (25 to 1000 Hz) and the curve that the run-time inputs hold until they are
        driven.

    Members
    -------
    i
        Raw counts of 18 bits: infrared in ``value``, and ``red``. Send one word for each sample
        period. A word is read in place, and taken when the work on it has ended.
    o
        A reading each 1024 ms. It is valid only with a finger, a pulse, and a Pearson correlation
        of 0.8 or more between the channels; otherwise ``percent`` and ``ratio_256ths`` are 0.
    step, spo2_r050_permille, spo2_r100_permille, spo2_r150_permille
        Run-time inputs: the :class:`Resampler`'s step, and the settings of the same names.
    """

    def __init__(self, *, rate_hz: float, settings: Settings | None = None) -> None:
        super().__init__(
            {
                "i": In(words(SensorSample.layout())),
                "o": Out(words(Spo2Reading.layout())),
                **control_ports(spo2_inputs(rate_hz, checked_settings(settings))),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.sequencer = sequencer = Sequencer(*CHAINS["spo2"])
        wiring.connect(m, wiring.flipped(self.i), sequencer.i)
        wiring.connect(m, sequencer.o, wiring.flipped(self.o))
        pass_controls(m, self, sequencer, Spo2Inputs)
        return m
