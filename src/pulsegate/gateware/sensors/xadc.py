"""Reads the XADC of a 7-series FPGA. Only ``XadcPrimitive`` is tied to the vendor."""

from collections.abc import Sequence
from math import ceil

from amaranth import ClockSignal, Const, Instance, Module, Mux, ResetSignal, Signal, Value
from amaranth.hdl import IOBufferInstance, IOValue
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.streams.payloads import Status
from pulsegate.design.streams.sensors import Fault, SensorSample
from pulsegate.gateware.streams import words
from pulsegate.gateware.timing import every

# The primitive's end-of-conversion and DRP read signals, as the logic sees them.
PRIMITIVE = wiring.Signature(
    {"eoc": In(1), "channel": In(5), "den": Out(1), "daddr": Out(7), "drdy": In(1), "do": In(16)}
)

_AUX_COUNT = 16
_FIRST_AUX = 0x10
_CODE_BITS = 12
_ADCCLKS_PER_CONVERSION = 26
# Far below the limit of 26 MHz, so that the sampling capacitor hardly loads a resistive divider.
_TOP_ADCCLK_HZ = 4_000_000
_SINGLE_CHANNEL, _CONTINUOUS_SEQUENCE = 0x3000, 0x2000
_CALIBRATED_WITHOUT_ALARMS = 0x01AF


def _divider(clock_hz: float) -> int:
    return max(2, ceil(clock_hz / _TOP_ADCCLK_HZ))


def init_values(*, clock_hz: float, channels: Sequence[int]) -> dict[str, int]:
    """Return the primitive's ``INIT_xx`` registers for continuous unipolar conversion.

    One channel is converted in single-channel mode, and more by the sequencer.
    """
    distinct = set(channels) & set(range(_AUX_COUNT))
    if not 1 <= len(channels) <= 4 or len(distinct) < len(channels):
        raise ValueError(f"channels must be one to four different ones of 0 to 15, not {channels}")
    alone = len(channels) == 1
    return {
        "INIT_40": _FIRST_AUX + channels[0] if alone else 0,
        "INIT_41": (_SINGLE_CHANNEL if alone else _CONTINUOUS_SEQUENCE)
        | _CALIBRATED_WITHOUT_ALARMS,
        "INIT_42": _divider(clock_hz) << 8,
        "INIT_48": 0,
        "INIT_49": 0 if alone else sum(1 << channel for channel in channels),
    }


class Xadc(wiring.Component):
    """Read every conversion, and give each channel's mean over each sample period.

    Parameters
    ----------
    clock_hz, rate_hz : float
        The clock, which is also DCLK, and the wanted sample rate. The attribute ``rate_hz`` is
        the rate achieved.
    channels : sequence of int
        Up to four auxiliary inputs, 0 to 15, in the order in which their samples come.

    Members
    -------
    primitive
        To an ``XadcPrimitive``, whose parameters are this core's attribute ``init``.
    o
        Unsigned samples of ``bits`` bits, for 0 to 1 V. The four lowest come from averaging.
        The first period, and the first after a fault, is ``Status.MISSING``.
    fault
        ``Fault.SILENT`` after a period in which some channel had no conversion.
    """

    bits = 16

    def __init__(
        self, *, clock_hz: float, rate_hz: float = 500, channels: Sequence[int] = (6,)
    ) -> None:
        self.init = init_values(clock_hz=clock_hz, channels=channels)
        self._channels = tuple(channels)
        round_cycles = len(channels) * _ADCCLKS_PER_CONVERSION * _divider(clock_hz)
        top_hz = clock_hz / (2 * round_cycles)
        if not 0 < rate_hz <= top_hz:
            raise ValueError(f"rate_hz must be above 0 and at most {top_hz:.0f}, not {rate_hz}")
        self._period_cycles = round(clock_hz / rate_hz)
        self.rate_hz = clock_hz / self._period_cycles
        super().__init__(
            {
                "primitive": Out(PRIMITIVE),
                "o": Out(words(SensorSample.layout())),
                "fault": Out(Fault),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        o, drp, count = self.o, self.primitive, len(self._channels)
        # The conversions in a period are no fixed number. Adding up the newest one at a power of
        # two of evenly spread moments weighs them all alike, and needs no division.
        shift = self._period_cycles.bit_length() - 1
        tick = self._spread(m, 1 << shift)
        period_ends = every(m, 1 << shift, of=tick)

        converted, means = Signal(count), Signal(count * self.bits)
        waiting = Signal()
        m.d.sync += drp.den.eq(0)
        # A read that is never answered must not block the port for ever.
        with m.If(drp.drdy | period_ends & ~converted.any()):
            m.d.sync += waiting.eq(0)
        with m.If(drp.eoc & ~waiting):
            m.d.sync += [drp.den.eq(1), drp.daddr.eq(drp.channel), waiting.eq(1)]

        left = Signal(range(count + 1))
        m.d.comb += [
            o.valid.eq(left != 0),
            o.payload.value.eq(means[: self.bits]),
            o.payload.last.eq(left == 1),
            self.fault.eq(Mux(o.payload.status == Status.SENSOR_OFF, Fault.SILENT, Fault.NONE)),
        ]
        with m.If(o.valid & o.ready):
            m.d.sync += [left.eq(left - 1), means.eq(means >> self.bits)]
        had_all_channels = Signal()
        with m.If(period_ends):
            status = Mux(had_all_channels, Status.PRESENT, Status.MISSING)
            m.d.sync += [
                o.payload.status.eq(Mux(converted.all(), status, Status.SENSOR_OFF)),
                had_all_channels.eq(converted.all()),
                converted.eq(0),
                left.eq(count),
            ]

        for turn, channel in enumerate(self._channels):
            newest, total = Signal(_CODE_BITS), Signal(_CODE_BITS + shift)
            with m.If(drp.drdy & (drp.daddr == _FIRST_AUX + channel)):
                m.d.sync += [newest.eq(drp.do[-_CODE_BITS:]), converted[turn].eq(1)]
            with m.If(tick):
                m.d.sync += total.eq(Mux(period_ends, 0, total) + newest)
            with m.If(period_ends):
                m.d.sync += means.word_select(turn, self.bits).eq(total[-self.bits :])
        return m

    def _spread(self, m: Module, ticks: int) -> Value:
        """Return a strobe that is high in ``ticks`` evenly spread cycles of each period."""
        accumulator = Signal(range(-self._period_cycles, self._period_cycles))
        tick = accumulator >= 0
        m.d.sync += accumulator.eq(accumulator + Mux(tick, ticks - self._period_cycles, ticks))
        return tick


class XadcPrimitive(wiring.Component):
    """The hard block itself, set up for an ``Xadc`` of the same ``clock_hz`` and ``channels``.

    Parameters
    ----------
    vauxp, vauxn : IOValue
        The analog pins, with no buffer: a bit for each of ``channels``, in that order.

    Members
    -------
    primitive
        To the ``Xadc``'s member of that name.
    """

    def __init__(
        self, *, clock_hz: float, channels: Sequence[int] = (6,), vauxp: IOValue, vauxn: IOValue
    ) -> None:
        self.init = init_values(clock_hz=clock_hz, channels=channels)
        if not len(vauxp) == len(vauxn) == len(channels):
            raise ValueError(f"vauxp and vauxn must each have a pin for each of {channels}")
        self._channels, self._pins = tuple(channels), {"VAUXP": vauxp, "VAUXN": vauxn}
        super().__init__({"primitive": In(PRIMITIVE)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        drp = self.primitive
        buses = {}
        for name, pins in self._pins.items():
            # One port cannot mix pins with constants, so the pins become values first.
            bus = buses[f"i_{name}"] = Signal(_AUX_COUNT, name=name.lower())
            for turn, channel in enumerate(self._channels):
                m.submodules += IOBufferInstance(pins[turn], i=bus[channel])
        m.submodules.xadc = Instance(
            "XADC",
            **{f"p_{name}": Const(value, 16) for name, value in self.init.items()},
            **buses,
            i_DCLK=ClockSignal(),
            i_RESET=ResetSignal(allow_reset_less=True),
            i_DEN=drp.den,
            i_DADDR=drp.daddr,
            i_DWE=Const(0, 1),
            i_DI=Const(0, 16),
            i_CONVST=Const(0, 1),
            i_CONVSTCLK=Const(0, 1),
            i_VP=Const(0, 1),
            i_VN=Const(0, 1),
            o_EOC=drp.eoc,
            o_CHANNEL=drp.channel,
            o_DRDY=drp.drdy,
            o_DO=drp.do,
        )
        return m
