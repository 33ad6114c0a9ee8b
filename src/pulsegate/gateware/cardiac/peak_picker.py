"""Reduces the envelope to a few words a second."""

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.dsp.frontend import TICK_SAMPLES
from pulsegate.design.streams.payloads import Peak
from pulsegate.gateware.streams import samples, words


class PeakPicker(wiring.Component):
    """Report each peak that is not topped for ``hold_samples``. Takes one cycle a sample.

    It also speaks at each change of status, and at least every 32 samples.

    Members
    -------
    i, o
        Samples that are not negative, and :class:`Peak` words.
    """

    def __init__(self, *, bits: int, hold_samples: int) -> None:
        self._hold_samples = hold_samples
        super().__init__({"i": In(samples(bits)), "o": Out(words(Peak.layout()))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        i, o = self.i, self.o
        value = i.payload.value[:-1]
        height, remaining = Signal(len(value)), Signal(range(self._hold_samples + 1))
        elapsed, status = Signal(range(TICK_SAMPLES)), Signal(2)
        higher = value > height
        found = ~higher & (remaining == 1)
        must_speak = (elapsed == TICK_SAMPLES - 1) | (i.payload.status != status)

        # The word has registers of its own, so samples flow on while its reader works.
        sent_height, sent_value = Signal.like(height), Signal.like(height)
        sent_elapsed, sent_status = Signal(range(TICK_SAMPLES + 1)), Signal.like(status)
        sent_found = Signal()
        m.d.comb += i.ready.eq(~o.valid | ~(must_speak | (remaining == 1)))
        with m.If(o.ready):
            m.d.sync += o.valid.eq(0)
        with m.If(i.valid & i.ready):
            m.d.sync += [elapsed.eq(elapsed + 1), status.eq(i.payload.status)]
            with m.If(higher):
                m.d.sync += [height.eq(value), remaining.eq(self._hold_samples)]
            with m.Elif(remaining != 0):
                m.d.sync += remaining.eq(remaining - 1)
            with m.Else():
                m.d.sync += height.eq(value)
            with m.If(found | must_speak):
                m.d.sync += [o.valid.eq(1), elapsed.eq(0)]
        with m.If(~o.valid):
            m.d.sync += [
                sent_elapsed.eq(elapsed + 1),
                sent_status.eq(i.payload.status),
                sent_found.eq(found),
                sent_height.eq(height),
                sent_value.eq(value),
            ]
        m.d.comb += [
            o.payload.elapsed_samples.eq(sent_elapsed),
            o.payload.status.eq(sent_status),
            o.payload.found.eq(sent_found),
            o.payload.height.eq(sent_height),
            o.payload.envelope.eq(sent_value),
        ]
        return m
