"""The heart monitor with the optional readings that a build asks for."""

from collections.abc import Collection

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import Out

from pulsegate.design.programs.catalogue import CHAINS
from pulsegate.design.reading_rows import OptionalGroup
from pulsegate.design.readings import optional_groups
from pulsegate.design.settings import Settings, checked_settings, controls_from
from pulsegate.gateware.monitor import HeartMonitor
from pulsegate.gateware.sequencer.core import Sequencer
from pulsegate.gateware.streams import control_ports, fork, pass_controls, words


def with_readings(
    monitor: HeartMonitor, readings: Collection[str], settings: Settings | None = None
) -> wiring.Component:
    """``monitor`` with a further output stream for each optional group named in ``readings``.

    With none, it is ``monitor`` itself: a reading that is left out costs no logic.
    """
    groups = optional_groups(readings)
    return _ExtendedMonitor(monitor, groups, checked_settings(settings)) if groups else monitor


class _ExtendedMonitor(wiring.Component):
    """Each group's program runs on its own sequencer, on a copy of the beats or the vitals.

    A word leaves the monitor once all its readers have it, so every output stream must be read.
    """

    def __init__(
        self, monitor: HeartMonitor, groups: list[OptionalGroup], settings: Settings
    ) -> None:
        self._monitor, self._groups = monitor, groups
        members = {}
        for group in groups:
            members[group.name] = Out(words(group.payload.layout()))
            members |= control_ports(controls_from(settings, group.controls))
        own = dict(monitor.signature.members.items())
        super().__init__(own | {name: each for name, each in members.items() if name not in own})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.monitor = monitor = self._monitor
        readers = {"beats": [self.beats], "vitals": [self.vitals]}
        for group in self._groups:
            m.submodules[group.name] = sequencer = Sequencer(*CHAINS[group.name])
            readers[group.follows].append(sequencer.i)
            wiring.connect(m, sequencer.o, wiring.flipped(getattr(self, group.name)))
            pass_controls(m, self, sequencer, group.controls)
        for name, member in monitor.signature.members.items():
            inner, outer = getattr(monitor, name), getattr(self, name)
            if len(readers.get(name, ())) > 1:
                fork(m, inner, readers[name])
            elif member.is_signature:
                wiring.connect(m, inner, wiring.flipped(outer))
            else:
                m.d.comb += outer.eq(inner) if member.flow == Out else inner.eq(outer)
        return m
