"""Turns the stored spectra into a *level*, the logarithm of the power, for each band."""

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.eeg import spectrum as spec
from pulsegate.design.eeg.bands import BANDS, LEVELS_PER_OCTAVE, NO_LEVEL, BandLevel, BandQuality
from pulsegate.gateware.eeg.band_store import BIN_BITS, SLOT_BITS, SUMS, add_table, look_up, slot
from pulsegate.gateware.streams import words

_FIRST, _MIDDLE, _LAST = range(spec.SEGMENTS)


class BandLevels(wiring.Component):
    """Detrend the spectra, sum the squared magnitudes over each band, and take the logarithm.

    Bin 0 of each segment is its weighted mean. The line through the three means is the drift, and
    its known leakage is subtracted from the bins of the two lowest bands.

    It runs twice a window. Half-way, it only saves the power of the first segment's upper bands,
    whose slots the last segment is about to take. Takes up to 850 cycles a channel.

    Members
    -------
    start, done
        Pulses. ``is_final`` and ``last_channel`` hold still between them.
    channel, slot, sums, quality
        What it reads: ``sums`` comes a cycle after its address, and ``quality`` at once.
    o
        :class:`BandLevel` words, if ``is_final``.
    """

    def __init__(self, *, channel_bits: int) -> None:
        super().__init__(
            {
                "start": In(1),
                "done": Out(1),
                "is_final": In(1),
                "last_channel": In(channel_bits),
                "channel": Out(channel_bits),
                "slot": Out(SLOT_BITS),
                "sums": In(SUMS),
                "quality": In(3),
                "o": Out(words(BandLevel.layout())),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        o, is_final = self.o, self.is_final
        cosine, sine = (self.sums[name].shift_right(spec.GUARD_BITS) for name in SUMS.members)
        band, number = Signal(range(len(BANDS))), Signal(BIN_BITS)
        segment, turn = Signal(range(spec.SEGMENTS)), Signal(range(spec.DRIFT_FRACTION_BITS))
        has_drift, is_last_band = band < spec.DRIFT_BANDS, band == len(BANDS) - 1
        is_last_channel = self.channel == self.last_channel
        ends_band = Cat(number == bins[-1] for bins in spec.BAND_BINS).any()
        m.d.comb += self.slot.eq(
            slot(number, is_middle=segment == _MIDDLE, is_last=segment == _LAST)
        )

        # `climb` is the drift: bin 0's rise in a second. `line` is eight times the correction to
        # bin 1's cosine part, and `leak` is the drift's leakage into this bin's sine part.
        climb, leak = Signal.like(cosine), Signal.like(cosine)
        line, line_term = Signal(signed(len(climb) + 3)), Signal(signed(len(climb) + 2))
        leak_bit = look_up(m, "leaks", spec.DRIFT_LEAKS, number).bit_select(turn, 1)
        m.d.sync += line.eq(line + line_term)

        part, square = Signal(signed(spec.SPECTRUM_BITS - 1)), Signal(spec.POWER_BITS)
        raw, correction, subtracts = Signal.like(part), Signal.like(part), Signal()
        is_part, has_part, has_square = Signal(), Signal(), Signal()
        power, octave = Signal(spec.POWER_BITS), Signal(range(spec.POWER_BITS))
        m.d.sync += [has_part.eq(is_part), has_square.eq(has_part)]
        with m.If(is_part):
            m.d.sync += part.eq(raw + Mux(subtracts, ~correction, correction) + subtracts)
        with m.If(has_part):
            m.d.sync += square.eq(part * part)
        with m.If(has_square):
            m.d.sync += power.eq(power + square)
        save, saved = add_table(m, "saved", power.shape(), Cat(band[:2], self.channel))
        m.d.comb += [
            save.data.eq(power),
            o.payload.channel.eq(self.channel),
            o.payload.band.eq(band),
            o.payload.quality.eq(self.quality),
            o.payload.last.eq(is_last_band & is_last_channel),
        ]
        with m.If(self.quality == BandQuality.GOOD):
            m.d.comb += o.payload.level.eq(_level(m, power, octave))
        with m.Else():
            m.d.comb += o.payload.level.eq(NO_LEVEL)

        with m.FSM():
            with m.State("idle"), m.If(self.start):
                m.d.sync += self.channel.eq(0)
                m.next = "channel"
            with m.State("channel"):
                m.d.sync += [segment.eq(_FIRST), line.eq(0), climb.eq(0)]
                with m.If(is_final):
                    m.d.sync += [band.eq(0), number.eq(0)]
                    m.next = "read mean"
                with m.Else():
                    m.d.sync += [band.eq(spec.DRIFT_BANDS), number.eq(spec.DRIFT_BINS)]
                    m.next = "band"

            with m.State("read mean"):
                m.next = "add mean"
            with m.State("add mean"):
                m.d.comb += line_term.eq(Mux(segment == _MIDDLE, cosine << 1, cosine))
                m.d.sync += segment.eq(segment + 1)
                m.next = "read mean"
                with m.If(segment != _MIDDLE):
                    m.d.sync += climb.eq(cosine - climb)
                with m.If(segment == _LAST):
                    m.d.sync += number.eq(1)
                    m.next = "back to first"
            with m.State("back to first"):
                m.d.comb += line_term.eq(~(climb << 1))
                m.next = "band"

            with m.State("band"):
                m.d.sync += power.eq(Mux(is_final & ~has_drift, saved, 0))
                m.next = "bin"
            with m.State("bin"):
                m.d.sync += [leak.eq(0), segment.eq(Mux(is_final & ~has_drift, _MIDDLE, _FIRST))]
                m.next = "read"
                with m.If(has_drift):
                    m.next = "leak"
            with m.State("leak"):
                m.d.sync += [leak.eq((leak + Mux(leak_bit, climb, 0)) >> 1), turn.eq(turn + 1)]
                with m.If(turn == spec.DRIFT_FRACTION_BITS - 1):
                    m.d.sync += turn.eq(0)
                    m.next = "read"
            with m.State("read"):
                m.next = "cosine"
            with m.State("cosine"):
                m.d.comb += [is_part.eq(1), raw.eq(cosine), line_term.eq(climb << 1)]
                m.d.comb += correction.eq(Mux(number == 1, line >> 3, 0))
                m.next = "sine"
            with m.State("sine"):
                m.d.comb += [is_part.eq(1), raw.eq(sine), correction.eq(leak)]
                m.d.comb += subtracts.eq(number != 1)
                with m.If(is_final & (segment != _LAST)):
                    m.d.sync += segment.eq(segment + 1)
                    m.next = "read"
                with m.Else():
                    m.d.sync += [number.eq(number + 1), octave.eq(len(power) - 1)]
                    m.next = "bin"
                    with m.If(ends_band):
                        m.next = "finish"

            with m.State("finish"), m.If(~has_part & ~has_square):
                with m.If(~is_final):
                    m.d.comb += save.en.eq(1)
                    m.next = "move on"
                with m.Elif(~power[-1] & (octave != 1)):
                    m.d.sync += [power.eq(power << 1), octave.eq(octave - 1)]
                with m.Else():
                    m.next = "give"
            with m.State("give"):
                m.d.comb += o.valid.eq(1)
                with m.If(o.ready):
                    m.next = "move on"
            with m.State("move on"):
                with m.If(~is_last_band):
                    m.d.sync += band.eq(band + 1)
                    m.next = "band"
                with m.Elif(~is_last_channel):
                    m.d.sync += self.channel.eq(self.channel + 1)
                    m.next = "channel"
                with m.Else():
                    m.d.comb += self.done.eq(1)
                    m.next = "idle"
        return m


def _level(m: Module, power: Value, octave: Value) -> Value:
    """Return ``64 * log2`` of a power, given normalised and with its exponent in ``octave``."""
    mantissa = power[-1 - spec.MANTISSA_BITS : -1]
    fraction = look_up(m, "logarithms", spec.MANTISSA_LEVELS, mantissa)
    return octave.shift_left(LEVELS_PER_OCTAVE.bit_length() - 1) + fraction
