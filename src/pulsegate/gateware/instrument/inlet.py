"""What a monitor is fed with: its sensor's samples, or the host's."""

from typing import NamedTuple

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import stream, wiring

from pulsegate.design.streams.sensors import Fault
from pulsegate.gateware.links.host_link import HostLink
from pulsegate.gateware.sensors.intake import Intake


class Inlet(NamedTuple):
    samples: stream.Interface
    step: Value
    fault: Value


def choose_feed(m: Module, intake: Intake, link: HostLink, is_mine: Value | None) -> Inlet:
    """Select a monitor's input: the host's samples during a replay, else the sensor's.

    The sensor's samples are discarded while the host replays.

    Where several monitors share the host's samples, ``is_mine`` says whether one is for this one.
    """
    samples = intake.o.signature.create()
    with m.If(link.replaying):
        m.d.comb += [intake.o.ready.eq(1), samples.payload.eq(link.replayed.payload)]
        with m.If(1 if is_mine is None else is_mine):
            m.d.comb += samples.valid.eq(link.replayed.valid)
            m.d.comb += link.replayed.ready.eq(samples.ready)
    with m.Else():
        wiring.connect(m, intake.o, wiring.flipped(samples))
    fault = Signal.like(intake.fault)
    m.d.comb += fault.eq(Mux(link.replaying, Fault.NONE, intake.fault))
    if is_mine is None:
        return Inlet(samples, link.step, fault)

    # The link's step changes with each of the host's frames, whichever monitor that is for.
    step, kept = Signal.like(link.step), Signal.like(link.step)
    m.d.comb += step.eq(Mux(link.replaying, Mux(samples.valid, link.step, kept), intake.step))
    m.d.sync += kept.eq(step)
    return Inlet(samples, step, fault)
