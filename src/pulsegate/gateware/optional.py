"""The heart monitor with all else that a build runs on its sequencer."""

from collections.abc import Collection

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In

from pulsegate.design.dsp.frontend import front_end
from pulsegate.design.programs.catalogue import monitor_network
from pulsegate.design.settings import Settings
from pulsegate.design.signals import FrontEndFilter, SignalKind
from pulsegate.gateware.monitor import HeartMonitor
from pulsegate.gateware.sequencer.core import Sequencer


class ExtendedMonitor(HeartMonitor):
    """A :class:`HeartMonitor` whose one sequencer also runs further programs.

    With none it is the same logic: a reading that is left out costs nothing.

    Parameters
    ----------
    readings : collection of str
        Optional groups of readings. Each has an output stream of its name, which must be read.
    has_spo2 : bool
        Adds the input ``i_counts`` and the output ``spo2``: the ``i`` and ``o`` of :class:`Spo2`.
    has_rom : bool
        Without a ROM, the instructions must come through the member ``program``.
    """

    def __init__(
        self,
        *,
        signal: SignalKind | str = SignalKind.ECG,
        rate_hz: float,
        settings: Settings | None = None,
        filter: FrontEndFilter | str | None = None,
        readings: Collection[str] = (),
        has_spo2: bool = False,
        has_rom: bool = True,
    ) -> None:
        network = monitor_network(front_end(signal).signal, readings, has_spo2=has_spo2)
        self._shared = Sequencer(network, has_rom=has_rom)
        super().__init__(signal=signal, rate_hz=rate_hz, settings=settings, filter=filter)

    def _members(self, settings: Settings) -> dict[str, wiring.Member]:
        members = super()._members(settings)
        taken = (*members, *self._shared.image.ir.ring_buffers)
        self._added = {
            name: In(member.shape, init=int(getattr(settings, name))) if member.is_port else member
            for name, member in self._shared.signature.members.items()
            if name not in taken
        }
        return members | self._added

    def _add_sequencer(self, m: Module) -> Sequencer:
        m.submodules.sequencer = sequencer = self._shared
        for name, member in self._added.items():
            inner, outer = getattr(sequencer, name), getattr(self, name)
            if member.is_signature:
                wiring.connect(m, inner, wiring.flipped(outer))
            else:
                m.d.comb += inner.eq(outer)
        if "step" in sequencer.signature.members:
            m.d.comb += sequencer.step.eq(self.step)
        return sequencer
