"""A parallel insertion sort that keeps the k nearest candidates."""

from amaranth import Const, Module, Mux, Signal
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.eeg.neighbours import DISTANCE_BITS, LABEL_BITS


class InsertionChain(wiring.Component):
    """Insert one candidate a cycle into a sorted row of registers; the farthest drops out.

    Parameters
    ----------
    length : int
        How many candidates are kept.
    distance_bits, label_bits : int
        The widths of a candidate's fields.

    Members
    -------
    i
        Candidates: a ``distance`` and a ``label``. Always ready.
    clear
        Empties the chain, as a reset does. A candidate of the same cycle is lost.
    nearest
        The candidates, nearest first, from the next cycle. Equals stay in the order in which they
        came. An empty place has a distance of all ones, so a candidate must be nearer than that.
    """

    def __init__(
        self, *, length: int, distance_bits: int = DISTANCE_BITS, label_bits: int = LABEL_BITS
    ) -> None:
        if length < 1:
            raise ValueError(f"length must be at least 1, not {length}")
        candidate = data.StructLayout({"distance": distance_bits, "label": label_bits})
        self._empty = {"distance": (1 << distance_bits) - 1}
        super().__init__(
            {
                "i": In(stream.Signature(candidate)),
                "clear": In(1),
                "nearest": Out(data.ArrayLayout(candidate, length)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        new = self.i.payload
        m.d.comb += self.i.ready.eq(1)
        before, before_yields = new, Const(0)
        for number, shown in enumerate(self.nearest):
            place = Signal(new.shape(), init=self._empty, name=f"place_{number}")
            yields = Signal(name=f"yields_{number}")
            m.d.comb += [shown.eq(place), yields.eq(new.distance < place.distance)]
            with m.If(self.clear):
                m.d.sync += place.eq(new.shape().const(self._empty))
            with m.Elif(self.i.valid & yields):
                m.d.sync += place.eq(Mux(before_yields, before, new))
            before, before_yields = place, yields
        return m
