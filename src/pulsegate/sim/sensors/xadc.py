"""The XADC primitive at its DRP, after Xilinx's UG480 and its simulation model."""

from collections.abc import Mapping, Sequence

from amaranth import Array, Const, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.gateware.sensors.xadc import PRIMITIVE
from pulsegate.sim.sensors.levels import LEVELS, held_levels

_VAUX0 = 16
_ADCCLK_RANGE_HZ = (1e6, 26e6)


def _sequence(init: Mapping[str, int]) -> list[tuple[int, int]]:
    """The channel number and the ADCCLKs of each conversion in a round."""
    config0, mode = init["INIT_40"], init["INIT_41"] >> 12
    modes = init.get("INIT_4B", 0) | init.get("INIT_4D", 0)
    if config0 & 0x3E00 or modes or init["INIT_42"] & 0x30:
        raise ValueError("only powered, free-running, unipolar, unaveraged use is modelled")
    if mode == 0b0011:
        return [(config0 & 0x1F, 32 if config0 & 0x100 else 26)]
    if mode != 0b0010 or init.get("INIT_48") or not init.get("INIT_49"):
        raise ValueError("only one channel, or a continuous sequence of aux inputs, is modelled")
    longer = init.get("INIT_4F", 0)
    chosen = [aux for aux in range(16) if init["INIT_49"] >> aux & 1]
    return [(_VAUX0 + aux, 32 if longer >> aux & 1 else 26) for aux in chosen]


class XadcModel(wiring.Component):
    """An ideal converter, which refuses settings that it does not model.

    Parameters
    ----------
    clock_hz, input_hz : float
        The clock, which is also DCLK, and the rate of the levels.
    init : mapping
        The primitive's ``INIT_xx`` parameters.
    channels : sequence of int
        The auxiliary inputs that the words of ``i`` drive, in turn. The others are grounded.
    scaled : bool
        The clock is scaled down for simulation, so ADCCLK may be below its least rate.
    read_cycles : int
        From DEN to DRDY; at least 2.

    Members
    -------
    i
        Levels, as fractions of 1 V.
    primitive
        To the logic. DO holds its result only while DRDY is high.
    violation
        Goes high for good if DEN comes while a read is open.
    unplugged
        The block neither converts nor answers.
    """

    def __init__(
        self,
        *,
        clock_hz: float,
        input_hz: float,
        init: Mapping[str, int],
        channels: Sequence[int] = (6,),
        scaled: bool = False,
        read_cycles: int = 4,
    ) -> None:
        divider = max(2, init["INIT_42"] >> 8)
        min_hz, max_hz = _ADCCLK_RANGE_HZ
        if not (0 if scaled else min_hz) <= clock_hz / divider <= max_hz:
            raise ValueError(
                f"ADCCLK must be 1 to 26 MHz, not {clock_hz / divider:.0f} Hz; "
                "pass scaled=True with a scaled-down clock"
            )
        self._round = [(number, adcclks * divider) for number, adcclks in _sequence(init)]
        self._clock_hz, self._input_hz, self._channels = clock_hz, input_hz, tuple(channels)
        self._read_cycles = read_cycles
        super().__init__(
            {"i": In(LEVELS), "primitive": In(PRIMITIVE), "violation": Out(1), "unplugged": In(1)}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        drp = self.primitive
        levels = held_levels(
            m, self.i, clock_hz=self._clock_hz, input_hz=self._input_hz, count=len(self._channels)
        )
        wired = {_VAUX0 + aux: level for aux, level in zip(self._channels, levels, strict=True)}
        results = {number: Signal(16) for number, _ in self._round}
        turn, elapsed = Signal(range(len(self._round))), Signal(16)
        m.d.sync += [drp.eoc.eq(0), elapsed.eq(Mux(self.unplugged, 0, elapsed + 1))]
        with m.If(elapsed == Array(Const(cycles - 1) for _, cycles in self._round)[turn]):
            m.d.sync += [drp.eoc.eq(1), elapsed.eq(0)]
            for place, (number, _) in enumerate(self._round):
                with m.If(turn == place):
                    m.d.sync += [
                        results[number].eq(wired.get(number, 0) & 0xFFF0),
                        drp.channel.eq(number),
                        turn.eq((place + 1) % len(self._round)),
                    ]

        left, address = Signal(range(self._read_cycles)), Signal.like(drp.daddr)
        m.d.sync += [drp.drdy.eq(left == 1), drp.do.eq(0)]
        with m.If(self.unplugged):
            m.d.sync += left.eq(0)
        with m.Elif(left != 0):
            m.d.sync += [left.eq(left - 1), self.violation.eq(self.violation | drp.den)]
        with m.Elif(drp.den):
            m.d.sync += [left.eq(self._read_cycles - 1), address.eq(drp.daddr)]
        for number, result in results.items():
            with m.If((left == 1) & (address == number)):
                m.d.sync += drp.do.eq(result)
        return m
