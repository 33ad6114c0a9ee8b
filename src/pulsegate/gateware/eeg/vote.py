"""Counts the neighbours' labels."""

from amaranth import Array, Module, Signal
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.eeg.neighbours import CLASSES, LABEL_BITS, VOTE_BITS


class Vote(wiring.Component):
    """Count one label a cycle, up to 63 of them. A reset starts a new vote.

    Members
    -------
    i
        Labels. Always ready.
    votes, winner
        From the next cycle: each class's count, and the class with the most (the lowest in a tie).
    """

    def __init__(self) -> None:
        super().__init__(
            {
                "i": In(stream.Signature(LABEL_BITS)),
                "votes": Out(data.ArrayLayout(VOTE_BITS, CLASSES)),
                "winner": Out(LABEL_BITS),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        label = self.i.payload
        counts = Array(Signal(VOTE_BITS, name=f"count_{number}") for number in range(CLASSES))
        count, max_count = Signal(VOTE_BITS), Signal(VOTE_BITS)
        m.d.comb += [self.i.ready.eq(1), count.eq(counts[label] + 1)]
        m.d.comb += [shown.eq(each) for shown, each in zip(self.votes, counts, strict=True)]
        with m.If(self.i.valid):
            m.d.sync += counts[label].eq(count)
            with m.If((count > max_count) | (count == max_count) & (label < self.winner)):
                m.d.sync += [max_count.eq(count), self.winner.eq(label)]
        return m
