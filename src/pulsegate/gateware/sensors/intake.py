"""Gives every sensor core the same interface."""

from typing import NamedTuple

from amaranth import Module, ResetInserter
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.dsp.frontend import resampler_step
from pulsegate.design.streams.payloads import Status
from pulsegate.design.streams.sensors import Fault, SensorSample
from pulsegate.design.wire.telemetry import STEP_BITS
from pulsegate.gateware.sensors.leads_off import LeadsOff
from pulsegate.gateware.sensors.queue import SampleQueue
from pulsegate.gateware.streams import words


class SensorCore(NamedTuple):
    """A sensor core, with the members ``o`` and ``fault``, and what its users need to know of it.

    Its samples are shown as ``bits`` wide. A core that cannot take back-pressure gets a FIFO whose
    values are ``queue_bits`` wide. ``pulses_down`` marks a raw PPG, in which more blood means less
    light.
    """

    core: wiring.Component
    rate_hz: float
    bits: int
    queue_bits: int | None = None
    has_red: bool = False
    has_leads_off: bool = False
    pulses_down: bool = False
    channels: int = 1


class Intake(wiring.Component):
    """Wrap a sensor core with a FIFO, if it needs one, and with leads-off detection.

    While an electrode is off, the samples are flagged ``SENSOR_OFF``.

    Members
    -------
    o, step, fault
        The samples, their rate as the resampler takes it, and why there are none.
    switched
        Pulses when the samples start to come from somewhere else.
    tick, restart
        A pulse each millisecond; and one that empties the queue.
    leads_off
        The front end's two pins, if the sensor has them.
    """

    def __init__(self, sensor: SensorCore) -> None:
        self._sensor = sensor
        super().__init__(
            {
                "o": Out(words(SensorSample.layout())),
                "step": Out(STEP_BITS),
                "fault": Out(range(len(Fault))),
                "switched": Out(1),
                "tick": In(1),
                "restart": In(1),
                "leads_off": In(2),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        sensor = self._sensor
        m.submodules.core = core = sensor.core
        members = core.signature.members
        if "tick" in members:
            m.d.comb += core.tick.eq(self.tick)
        if "step" in members:
            m.d.comb += [self.step.eq(core.step), self.switched.eq(core.switched)]
        else:
            m.d.comb += self.step.eq(resampler_step(sensor.rate_hz))
        m.d.comb += self.fault.eq(core.fault)

        sink = wiring.flipped(self.o)
        if sensor.queue_bits:
            queue = SampleQueue(bits=sensor.queue_bits, has_red=sensor.has_red)
            m.submodules.queue = ResetInserter(self.restart)(queue)
            wiring.connect(m, queue.o, sink)
            sink = queue.i
        wiring.connect(m, core.o, sink)

        if sensor.has_leads_off:
            m.submodules.leads = leads = LeadsOff()
            m.d.comb += [leads.pins.eq(self.leads_off), leads.tick.eq(self.tick)]
            with m.If(leads.off):
                m.d.comb += sink.payload.status.eq(Status.SENSOR_OFF)
            with m.If(leads.off & (core.fault == Fault.NONE)):
                m.d.comb += self.fault.eq(Fault.LEADS_OFF)
        return m
