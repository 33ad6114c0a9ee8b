"""The power of five bands in each channel of an EEG, every 2 s."""

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.dsp.frontend import STEP_FRACTION_BITS
from pulsegate.design.eeg import spectrum as spec
from pulsegate.design.eeg.bands import MAX_CHANNELS, BandLevel, BandQuality, eeg_step
from pulsegate.design.streams.sensors import SensorSample
from pulsegate.gateware.dsp.ram import add_ram
from pulsegate.gateware.eeg.band_clock import WindowClock
from pulsegate.gateware.eeg.band_kernels import Kernels
from pulsegate.gateware.eeg.band_levels import BandLevels
from pulsegate.gateware.eeg.band_quality import ChannelQuality
from pulsegate.gateware.eeg.band_store import BIN_BITS, SLOT_BITS, SUMS, slot
from pulsegate.gateware.streams import words


class BandPower(wiring.Component):
    """Measure the delta, theta, alpha, beta and gamma power of each EEG channel, every 2 s.

    It uses Welch's method, with three half-overlapping Hann segments of 1 s in each window. The
    channels come interleaved. Each sample is added to every bin of a direct DFT as it comes, so no
    sample is stored or resampled. That takes 48 or 95 cycles a sample and up to 235 more a period:
    2.5 million a second for 32 channels at 1000 Hz. At a window's end, ``i`` waits for up to 28,000
    cycles, and for ``o``.

    Parameters
    ----------
    rate_hz : float
        The sample rate that ``step`` stands for until it is driven.
    channels : int
        The most channels, up to 32. Words beyond them are dropped.

    Members
    -------
    i
        :class:`SensorSample` words, with ``last`` on the last of each period. If the periods of a
        window differ in length, all its channels are ``MISSING``.
    step
        The sample rate, as ``eeg_step`` gives it. Out of range, it too makes windows ``MISSING``.
    o
        :class:`BandLevel` words: the bands of channel 0, then those of channel 1, and so on.
    """

    def __init__(self, *, rate_hz: float, channels: int = MAX_CHANNELS) -> None:
        if not 1 <= channels <= MAX_CHANNELS:
            raise ValueError(f"channels must be 1 to {MAX_CHANNELS}, not {channels}")
        self._channels, self._channel_bits = channels, max((channels - 1).bit_length(), 1)
        super().__init__(
            {
                "i": In(words(SensorSample.layout())),
                "o": Out(words(BandLevel.layout())),
                "step": In(STEP_FRACTION_BITS + 1, init=eeg_step(rate_hz)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        i = self.i
        m.submodules.clock = clock = WindowClock()
        m.submodules.kernels = kernels = Kernels()
        m.submodules.watch = watch = ChannelQuality(channel_bits=self._channel_bits)
        m.submodules.levels = levels = BandLevels(channel_bits=self._channel_bits)
        wiring.connect(m, levels.o, wiring.flipped(self.o))

        # Which half second of the window this period lies in, and which the one before did.
        quarter, quarter_before = clock.time[-2:], Signal(2, init=3)
        opens_quarter = quarter != quarter_before
        opens_window = opens_quarter & (quarter == 0)
        has_middle = quarter[0] ^ quarter[1]
        word, is_ragged = self._count_words(m, levels.last_channel, opens_window, clock.bad_step)
        is_adding, is_reading, ends_period = Signal(), Signal(), Signal()
        channel, swing = Signal(self._channel_bits), Signal.like(watch.swing)
        number, is_middle = Signal(BIN_BITS), Signal()
        m.d.comb += [
            clock.step.eq(self.step),
            kernels.start.eq(clock.done),
            kernels.angle.eq(clock.time[-1 - spec.ANGLE_BITS : -1]),
            kernels.gain.eq(clock.period >> spec.PERIOD_SHIFT),
            kernels.has_middle.eq(has_middle),
            kernels.address.eq(Cat(number, is_middle)),
            watch.channel.eq(Mux(is_reading, levels.channel, word)),
            watch.is_first.eq(opens_window),
            watch.value.eq(i.payload.value),
            watch.status.eq(i.payload.status),
            levels.is_final.eq(quarter == 0),
            levels.quality.eq(Mux(is_ragged, BandQuality.MISSING, watch.quality)),
        ]

        # The kernel comes a cycle after its address; its product and the old sums take one more.
        adding, writing = Signal(2), Signal(SLOT_BITS + self._channel_bits)
        clearing, fetching, address = Signal(2), Signal.like(writing), Signal.like(writing)
        is_last = quarter[1] & ~is_middle
        m.d.sync += [
            adding.eq(Cat(is_adding, adding)),
            clearing.eq(Cat(opens_quarter & Mux(is_middle, quarter == 1, ~quarter[0]), clearing)),
            fetching.eq(Cat(slot(number, is_middle=is_middle, is_last=is_last), channel)),
            writing.eq(fetching),
        ]
        write, sums = add_ram(m, "spectra", SUMS, address)
        m.d.comb += [
            address.eq(Mux(is_reading, Cat(levels.slot, levels.channel), fetching)),
            levels.sums.eq(sums),
            write.addr.eq(writing),
            write.en.eq(adding[1]),
        ]
        for name in SUMS.members:
            product = Signal(signed(spec.SUM_BITS + spec.PRODUCT_SHIFT), name=f"{name}_term")
            m.d.sync += product.eq(swing * getattr(kernels, name) + (1 << spec.PRODUCT_SHIFT - 1))
            total = Mux(clearing[1], 0, sums[name]) + (product >> spec.PRODUCT_SHIFT)
            m.d.comb += write.data[name].eq(total)

        with m.FSM():
            with m.State("wait"), m.If(i.valid):
                m.d.comb += clock.start.eq(1)
                m.d.sync += watch.stuck_limit_samples.eq(self.step >> spec.STUCK_SHIFT)
                m.next = "prepare"
            with m.State("prepare"), m.If(kernels.done):
                m.next = "take"
            with m.State("take"):
                m.d.comb += i.ready.eq(1)
                with m.If(i.valid & (word < self._channels)):
                    m.d.comb += watch.take.eq(1)
                    m.d.sync += [swing.eq(watch.swing), channel.eq(word)]
                    m.d.sync += ends_period.eq(i.payload.last)
                    m.next = "add"
                with m.Elif(i.valid & i.payload.last):
                    m.next = "advance"
            with m.State("add"):
                m.d.comb += is_adding.eq(1)
                m.d.sync += number.eq(number + 1)
                with m.If(number == spec.BINS - 1):
                    m.d.sync += [number.eq(0), is_middle.eq(has_middle & ~is_middle)]
                    with m.If(is_middle | ~has_middle):
                        m.next = "take"
                        with m.If(ends_period):
                            m.next = "advance"
            with m.State("advance"):
                m.d.comb += clock.advance.eq(1)
                m.d.sync += quarter_before.eq(quarter)
                m.next = "look"
            with m.State("look"):
                m.next = "wait"
                with m.If(opens_quarter & ~quarter[0]):
                    m.d.comb += levels.start.eq(1)
                    m.next = "read"
            with m.State("read"):
                m.d.comb += is_reading.eq(1)
                with m.If(levels.done):
                    m.next = "wait"
        return m

    def _count_words(
        self, m: Module, last_channel: Value, opens_window: Value, bad_step: Value
    ) -> tuple[Value, Value]:
        """Return the next word's channel number, and whether the window's timing is unusable.

        It is if the sample periods differ in their number of words, or if ``step`` is out of range.
        ``last_channel`` changes only after two periods in a row of one length, so a stray period
        cannot change how many levels a window has.
        """
        i, is_ragged = self.i, Signal()
        word, ended_at = Signal(range(2 * MAX_CHANNELS)), Signal(range(2 * MAX_CHANNELS))
        with m.If(i.valid & i.ready):
            m.d.sync += word.eq(word + ~word.all())
            with m.If(i.payload.last):
                differs = word != ended_at
                m.d.sync += [word.eq(0), ended_at.eq(word)]
                m.d.sync += is_ragged.eq(~opens_window & (is_ragged | differs) | bad_step)
                with m.If(~differs):
                    m.d.sync += last_channel.eq(
                        Mux(word < self._channels, word, self._channels - 1)
                    )
        return word, is_ragged
