"""A whole chain of filters on one adder and one RAM."""

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out
from amaranth.utils import ceil_log2

from pulsegate.gateware.dsp.microprogram import READ_AHEAD_STEPS, Microprogram, Start, Step, Term
from pulsegate.gateware.dsp.ram import add_ram
from pulsegate.gateware.dsp.rom import Rom
from pulsegate.gateware.streams import samples


class SerialFilter(wiring.Component):
    """Run a :class:`Microprogram` on each sample. Takes a cycle a step, and four more.

    The filters of the chain share one accumulator, and one RAM for all their delay lines. After a
    reset it first clears that ring buffer, at a word a cycle.

    Members
    -------
    i, o
        Samples. A sample is read in place, and taken once it is in the accumulator.
    tap
        The value that the microprogram taps, once for each sample.
    """

    def __init__(self, microprogram: Microprogram) -> None:
        self._microprogram = microprogram
        super().__init__(
            {
                "i": In(samples(microprogram.input_bits)),
                "o": Out(samples(microprogram.bits)),
                "tap": Out(stream.Signature(signed(microprogram.tap_bits), always_ready=True)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        i, o, steps = self.i, self.o, self._microprogram.steps
        word = signed(self._microprogram.word_bits)
        place_bits = max(ceil_log2(self._microprogram.words), 1)
        origin, cleared = Signal(place_bits), Signal()

        # Row 0 is the rest between samples. A row is looked up a cycle before it acts.
        layout, rows = _control_rows(steps, place_bits)
        row, control = Signal(range(len(rows))), Signal(layout)
        last_row = row == len(rows) - 1
        starting = cleared & i.valid & ~o.valid & ~control.finish
        m.d.sync += control.eq(_look_up(m, row, rows))
        with m.If((row != 0) | starting):
            m.d.sync += row.eq(Mux(last_row, 0, row + 1))

        write, stored = add_ram(m, "ring", word, (origin + control.read_at)[:place_bits])
        total, addend, subtracting = Signal(word), Signal(word), Signal()
        m.d.comb += [
            write.addr.eq(origin + control.store_at),
            write.data.eq(total),
            write.en.eq(control.store | ~cleared),
            i.ready.eq(control.term == Term.INPUT),
            o.payload.value.eq(total),
            self.tap.valid.eq(control.tapped),
            self.tap.payload.eq(total),
        ]
        # Each of the adder's two inputs is one LUT a bit.
        term = control.term
        from_ring = stored ^ term[0].replicate(word.width)
        m.d.sync += addend.eq(Mux(term[1], from_ring, Mux(term[0], i.payload.value, 0)))
        m.d.sync += subtracting.eq(term == Term.MINUS)
        start, kept = Signal(2), Signal(word)
        m.d.comb += start.eq(Mux(control.rectify & total[-1], Start.NEGATE, control.start))
        m.d.comb += kept.eq(
            Mux(start[1], Mux(start[0], ~total, 0), Mux(start[0], total >> 1, total))
        )
        carry = subtracting | (start == Start.NEGATE)
        m.d.sync += total.eq((Cat(Const(1), kept) + Cat(carry, addend))[1:])

        with m.If(i.ready):
            m.d.sync += o.payload.status.eq(i.payload.status)
        with m.If(control.finish | ~cleared):
            m.d.sync += origin.eq(origin - 1)
        with m.If(origin == 1):
            m.d.sync += cleared.eq(1)
        with m.If(control.finish | o.ready):
            m.d.sync += o.valid.eq(control.finish)
        return m


def _control_rows(steps: list[Step], place_bits: int) -> tuple[data.StructLayout, list[int]]:
    """Return the layout and the contents of the control ROM.

    The datapath has three pipeline stages, so a row serves three steps: it reads the RAM for one,
    selects the term of the step before, and accumulates for the step before that.
    """
    layout = data.StructLayout(
        {"read_at": place_bits, "term": 2, "start": 2, "rectify": 1}
        | {"store": 1, "store_at": place_bits, "tapped": 1, "finish": 1}
    )
    rest = [Step()] * READ_AHEAD_STEPS
    padded = [*rest, *steps, *rest]
    rows = []
    for number in range(len(steps) + READ_AHEAD_STEPS):
        adding, picking, reading = padded[number : number + READ_AHEAD_STEPS + 1]
        rectify = adding.start == Start.RECTIFY
        fields = {
            "read_at": reading.read_at,
            "term": picking.term,
            "start": Start.KEEP if rectify else adding.start,
            "rectify": rectify,
            "store": adding.store_at is not None,
            "store_at": adding.store_at or 0,
            "tapped": adding.tapped,
            "finish": number == len(steps) + READ_AHEAD_STEPS - 1,
        }
        rows.append(layout.const({name: int(each) for name, each in fields.items()}).as_bits())
    return layout, rows


def _look_up(m: Module, row: Value, rows: list[int]) -> Value:
    """A ROM with no clock, which keeps so small a table out of block RAM."""
    return Rom(m, "table", max(rows).bit_length(), rows, in_logic=True).read(row, domain="comb")
