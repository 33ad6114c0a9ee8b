"""Rates, variability and alarms from beat times."""

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.programs.catalogue import CHAINS
from pulsegate.design.settings import Settings, checked_settings, controls_from
from pulsegate.design.streams.payloads import RhythmControls
from pulsegate.design.wire.heart import Beat, Mark, Vitals
from pulsegate.gateware.sequencer.core import Sequencer
from pulsegate.gateware.streams import control_ports, pass_controls, words


class Rhythm(wiring.Component):
    """Classify beats, and keep every reading and alarm up to date.

    Parameters
    ----------
    settings : Settings
        What the run-time inputs hold until they are driven.

    Members
    -------
    i
        Marks, in time order.
    beats, vitals
        A word for each beat; and all readings after each beat, at each change of quality or
        pause, and otherwise about once a second. Both streams must be read.
    average_beats, bradycardia_bpm, ...
        Run-time inputs, one for each setting but ``refractory_ms``.
    """

    def __init__(self, *, settings: Settings | None = None) -> None:
        super().__init__(
            {
                "i": In(words(Mark.layout())),
                "beats": Out(words(Beat.layout())),
                "vitals": Out(words(Vitals.layout())),
                **control_ports(controls_from(checked_settings(settings), RhythmControls)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.sequencer = sequencer = Sequencer(*CHAINS["rhythm"])
        for name in ("i", "beats", "vitals"):
            wiring.connect(m, wiring.flipped(getattr(self, name)), getattr(sequencer, name))
        pass_controls(m, self, sequencer, RhythmControls)
        return m
