"""Reduces the envelope to a few words a second."""

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.dsp.frontend import TICK_SAMPLES
from pulsegate.design.streams.payloads import Peak
from pulsegate.gateware.streams import samples, words


class PeakPicker(wiring.Component):
    """Report each peak that is not topped for ``hold_samples``. Takes one cycle a sample.

    It also emits a word at each change of status, and at least every 32 samples, so that its
    reader can keep time.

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
        amplitude, remaining = Signal(len(value)), Signal(range(self._hold_samples + 1))
        elapsed, status = Signal(range(TICK_SAMPLES)), Signal(2)
        higher = value > amplitude
        found = ~higher & (remaining == 1)
        must_emit = (elapsed == TICK_SAMPLES - 1) | (i.payload.status != status)

        # The word has registers of its own, so samples flow on while its reader works.
        sent_amplitude, sent_value = Signal.like(amplitude), Signal.like(amplitude)
        sent_elapsed, sent_status = Signal(range(TICK_SAMPLES + 1)), Signal.like(status)
        sent_found = Signal()
        m.d.comb += i.ready.eq(~o.valid | ~(must_emit | (remaining == 1)))
        with m.If(o.ready):
            m.d.sync += o.valid.eq(0)
        with m.If(i.valid & i.ready):
            m.d.sync += [elapsed.eq(elapsed + 1), status.eq(i.payload.status)]
            with m.If(higher):
                m.d.sync += [amplitude.eq(value), remaining.eq(self._hold_samples)]
            with m.Elif(remaining != 0):
                m.d.sync += remaining.eq(remaining - 1)
            with m.Else():
                m.d.sync += amplitude.eq(value)
            with m.If(found | must_emit):
                m.d.sync += [o.valid.eq(1), elapsed.eq(0)]
        with m.If(~o.valid):
            m.d.sync += [
                sent_elapsed.eq(elapsed + 1),
                sent_status.eq(i.payload.status),
                sent_found.eq(found),
                sent_amplitude.eq(amplitude),
                sent_value.eq(value),
            ]
        m.d.comb += [
            o.payload.elapsed_samples.eq(sent_elapsed),
            o.payload.status.eq(sent_status),
            o.payload.found.eq(sent_found),
            o.payload.height.eq(sent_amplitude),
            o.payload.envelope.eq(sent_value),
        ]
        return m
