"""Holds the samples of a sensor that cannot wait."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.fifo import SyncFIFOBuffered
from amaranth.lib.wiring import In, Out

from pulsegate.design.streams.payloads import SAMPLE_BITS, Status
from pulsegate.design.streams.sensors import SensorSample
from pulsegate.gateware.streams import words

# A block RAM's depth, and the word in its read port.
_DEPTH = 257


class SampleQueue(wiring.Component):
    """A FIFO of 257 samples that is always ready.

    When it is full it drops samples, and marks the next one that it keeps as missing.

    Parameters
    ----------
    bits : int
        The width of the values. Narrower ones than 24 bits are unsigned.
    has_red : bool

    Members
    -------
    i, o
        Sensor samples.
    """

    def __init__(self, *, bits: int, has_red: bool = False) -> None:
        self._bits, self._has_red = min(bits, SAMPLE_BITS), has_red
        samples = words(SensorSample.layout())
        super().__init__({"i": In(samples), "o": Out(samples)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        i, o = self.i.payload, self.o.payload
        dropped = Signal()
        status = Mux(dropped, Status.MISSING, i.status)
        kept = Cat(status, i.last, i.value[: self._bits], i.red if self._has_red else Cat())
        m.submodules.fifo = fifo = SyncFIFOBuffered(width=len(kept), depth=_DEPTH)
        m.d.comb += [
            self.i.ready.eq(1),
            fifo.w_en.eq(self.i.valid),
            fifo.w_data.eq(kept),
            self.o.valid.eq(fifo.r_rdy),
            fifo.r_en.eq(self.o.ready),
            Cat(o.status, o.last, o.value[: self._bits], o.red).eq(fifo.r_data),
        ]
        with m.If(self.i.valid):
            m.d.sync += dropped.eq(~fifo.w_rdy)
        return m
