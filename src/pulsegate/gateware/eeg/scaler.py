"""Scales band levels to the classifier's 8 bits."""

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import data, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from pulsegate.design.eeg.bands import (
    BANDS,
    CONSTANT_BYTES_PER_FEATURE,
    GAIN_FRACTION_BITS,
    LEVEL_BITS,
    MAX_CHANNELS,
    MAX_FEATURES,
    NO_LEVEL,
    BandLevel,
    BandQuality,
    ConstantByte,
    Feature,
)
from pulsegate.gateware.dsp.ram import add_ram
from pulsegate.gateware.eeg.band_store import add_table
from pulsegate.gateware.streams import words

_CONSTANTS = data.StructLayout(
    {"centre": LEVEL_BITS, "shift": 16 - LEVEL_BITS, "gain": 8, "middle": 8}
)
_KEPT = data.StructLayout({"deviation": signed(LEVEL_BITS + 1), "usable": 1, "last": 1})
_SUM = signed(LEVEL_BITS + 1 + (MAX_CHANNELS - 1).bit_length())


class Scaler(wiring.Component):
    """Turn log band powers into 8-bit features, by constants that were fitted in training.

    Each level is centred, loses a share of the common mode (the sum of its band over all channels),
    and is scaled and clipped; ``design.eeg.SCALING`` gives the formula. The sums need a whole
    window, so the features come after its last level. Takes 2 cycles a level and 5 a feature. A
    reset keeps the constants.

    Members
    -------
    i
        :class:`BandLevel` words, in the order in which :class:`BandPower` gives them.
    o
        A :class:`Feature` for each.
    load
        :class:`ConstantByte` words. Always ready.
    """

    def __init__(self) -> None:
        super().__init__(
            {
                "i": In(words(BandLevel.layout())),
                "o": Out(words(Feature.layout())),
                "load": In(words(ConstantByte.layout())),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        i, o = self.i, self.o
        number, band = Signal(range(MAX_FEATURES)), Signal(range(len(BANDS)))
        constants = self._constants(m, number)
        keep, kept = add_ram(m, "kept", _KEPT, number)
        add_to_sum, band_sum = add_table(m, "sums", _SUM, band)
        residual, scaled = Signal(signed(LEVEL_BITS + 8)), Signal(signed(LEVEL_BITS + 9))

        def move_on(last: Value) -> None:
            m.d.sync += [
                number.eq(Mux(last, 0, number + 1)),
                band.eq(Mux(last | (band == len(BANDS) - 1), 0, band + 1)),
            ]

        with m.FSM():
            with m.State("wait"), m.If(i.valid):
                m.next = "take"
            with m.State("take"):
                usable = (i.payload.quality == BandQuality.GOOD) & (i.payload.level != NO_LEVEL)
                m.d.comb += [
                    i.ready.eq(1),
                    keep.en.eq(1),
                    keep.addr.eq(number),
                    keep.data.deviation.eq(Mux(usable, i.payload.level - constants.centre, 0)),
                    keep.data.usable.eq(usable),
                    keep.data.last.eq(i.payload.last),
                    add_to_sum.en.eq(1),
                    add_to_sum.data.eq(Mux(number < len(BANDS), 0, band_sum) + keep.data.deviation),
                ]
                move_on(i.payload.last)
                m.next = "wait"
                with m.If(i.payload.last):
                    m.next = "read"
            with m.State("read"):
                m.next = "subtract"
            with m.State("subtract"):
                common = Mux(kept.usable & constants.shift.any(), band_sum >> constants.shift, 0)
                m.d.sync += residual.eq(kept.deviation - common)
                m.next = "multiply"
            with m.State("multiply"):
                product = residual * constants.gain + (1 << GAIN_FRACTION_BITS - 1)
                m.d.sync += scaled.eq(product >> GAIN_FRACTION_BITS)
                m.next = "clip"
            with m.State("clip"):
                value = constants.middle - scaled
                m.d.sync += [
                    o.payload.value.eq(Mux(value < 0, 0, Mux(value > 255, 255, value))),
                    o.payload.usable.eq(kept.usable),
                    o.payload.last.eq(kept.last),
                ]
                m.next = "give"
            with m.State("give"):
                m.d.comb += o.valid.eq(1)
                with m.If(o.ready):
                    move_on(o.payload.last)
                    m.next = "read"
                    with m.If(o.payload.last):
                        m.next = "wait"
        return m

    def _constants(self, m: Module, number: Value) -> data.View:
        """The constants of the feature that ``number`` named a cycle ago."""
        m.submodules.constants = ram = Memory(
            shape=_CONSTANTS.size, depth=1 << len(number), init=[]
        )
        write, read, load = ram.write_port(granularity=8), ram.read_port(), self.load
        split = (CONSTANT_BYTES_PER_FEATURE - 1).bit_length()
        lanes = range(CONSTANT_BYTES_PER_FEATURE)
        m.d.comb += [
            load.ready.eq(1),
            write.addr.eq(load.payload.address[split:]),
            write.data.eq(load.payload.byte.replicate(len(lanes))),
            write.en.eq(Cat(load.valid & (load.payload.address[:split] == n) for n in lanes)),
            read.addr.eq(number),
        ]
        return _CONSTANTS(read.data)
