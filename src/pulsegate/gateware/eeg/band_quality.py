"""Watches each channel through a window for signs that it carries no signal."""

from amaranth import Module, Mux, Value, signed
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.eeg.bands import BandQuality
from pulsegate.design.eeg.spectrum import (
    FLAT_COUNTS,
    HIGHEST_STEP,
    LARGE_SWING_COUNTS,
    RAIL_COUNTS,
    STUCK_SHIFT,
)
from pulsegate.design.streams.payloads import SAMPLE_BITS, Status
from pulsegate.gateware.eeg.band_store import add_table

# The count stops once its top bit is set, which is beyond any limit.
_STUCK_COUNT_BITS = (HIGHEST_STEP >> STUCK_SHIFT).bit_length() + 1
_HISTORY = data.StructLayout(
    {
        "first": signed(SAMPLE_BITS),
        "newest": signed(SAMPLE_BITS),
        "repeated": 1,
        "stuck_samples": _STUCK_COUNT_BITS,
        "statuses": 2,
        "moved": 1,
        "large_swing": 1,
        "at_rail": 1,
    }
)


class ChannelQuality(wiring.Component):
    """Judge whether each channel is off, missing, railed or flat in the current window.

    It keeps a few flags and counts for each channel. The outputs are combinational.

    Members
    -------
    take, is_first, value, status
        A sample of ``channel``, and whether it is the window's first.
    stuck_limit_samples
        A channel with a large swing is railed if this many samples equal the two before them.
    swing
        ``value`` less the window's first, which rids the spectrum of a large offset.
    quality
        Of ``channel``, so far.
    """

    def __init__(self, *, channel_bits: int) -> None:
        super().__init__(
            {
                "channel": In(channel_bits),
                "take": In(1),
                "is_first": In(1),
                "value": In(signed(SAMPLE_BITS)),
                "status": In(2),
                "stuck_limit_samples": In(_STUCK_COUNT_BITS),
                "swing": Out(signed(SAMPLE_BITS + 1)),
                "quality": Out(3),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        write, old = add_table(m, "histories", _HISTORY, self.channel)
        new, value, swing, goes_on = write.data, self.value, self.swing, ~self.is_first
        is_stuck = old.stuck_samples >= self.stuck_limit_samples
        counts = new.repeated & old.repeated & ~old.stuck_samples[-1]
        at_rail = value.matches(RAIL_COUNTS, -RAIL_COUNTS, -RAIL_COUNTS - 1)
        m.d.comb += [
            write.en.eq(self.take),
            swing.eq(Mux(goes_on, value - old.first, 0)),
            new.first.eq(Mux(goes_on, old.first, value)),
            new.newest.eq(value),
            new.repeated.eq(goes_on & (value == old.newest)),
            new.stuck_samples.eq(Mux(goes_on, old.stuck_samples + counts, 0)),
            new.statuses.eq(Mux(goes_on, old.statuses, 0) | self.status),
            new.moved.eq(goes_on & old.moved | _is_beyond(swing, FLAT_COUNTS)),
            new.large_swing.eq(goes_on & old.large_swing | _is_beyond(swing, LARGE_SWING_COUNTS)),
            new.at_rail.eq(goes_on & old.at_rail | at_rail),
        ]
        with m.If(old.statuses & Status.SENSOR_OFF):
            m.d.comb += self.quality.eq(BandQuality.SENSOR_OFF)
        with m.Elif(old.statuses.any()):
            m.d.comb += self.quality.eq(BandQuality.MISSING)
        with m.Elif(old.at_rail | old.large_swing & is_stuck):
            m.d.comb += self.quality.eq(BandQuality.RAILED)
        with m.Elif(~old.moved):
            m.d.comb += self.quality.eq(BandQuality.FLAT)
        return m


def _is_beyond(value: Value, limit: int) -> Value:
    """``abs(value) > limit``, with no comparator for the top bits."""
    bits = limit.bit_length()
    top, low = value[bits:], value[: bits + 1].as_signed()
    return (top.any() & ~top.all()) | (low > limit) | (low < -limit)
