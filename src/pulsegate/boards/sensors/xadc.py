# amaranth: UnusedElaboratable=no
"""The 12-bit ADC inside a 7-series FPGA."""

from amaranth import Cat, Elaboratable, Module
from amaranth.build import Platform
from amaranth.lib import wiring

from pulsegate.boards.attaching import (
    ADC_RATE_HZ,
    Attachment,
    FittedSensor,
    Ports,
    SensorHarness,
    SensorKind,
    Site,
    adc_options,
    chosen_channels,
    chosen_rate_hz,
    front_end_notes,
    plain_adc,
)
from pulsegate.boards.options import Options
from pulsegate.boards.top import Connection
from pulsegate.design.signals import SignalKind
from pulsegate.errors import InputError
from pulsegate.gateware.sensors.xadc import Xadc, XadcPrimitive
from pulsegate.sim.sensors.xadc import XadcModel


class _XadcBlock(Elaboratable):
    def __init__(self, core: Xadc, clock_hz: int, channels: list[int]) -> None:
        self._core, self._clock_hz, self._channels = core, clock_hz, channels

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        vauxp, vauxn = (
            Cat(platform.request(f"analog{n}_{side}", dir="-").io for n in self._channels)
            for side in "pn"
        )
        m.submodules.block = block = XadcPrimitive(
            clock_hz=self._clock_hz, channels=self._channels, vauxp=vauxp, vauxn=vauxn
        )
        wiring.connect(m, self._core.primitive, block.primitive)
        return m


def _attach(site: Site, options: Options) -> Attachment:
    if not site.board.analog:
        raise InputError(
            f"the {site.board.title} has no XADC, which only 7-series FPGAs have: "
            "use --sensor mcp3008 or deltasigma"
        )
    inputs = site.board.analog[: chosen_channels(site, options, len(site.board.analog))]
    channels, rate_hz = (
        [each.channel for each in inputs],
        chosen_rate_hz(site, options, ADC_RATE_HZ),
    )
    core = Xadc(clock_hz=site.clock_hz, rate_hz=rate_hz, channels=channels)
    wires = []
    for number, (channel, positive, negative) in enumerate(inputs, 1):
        middle = "the divider's middle" + f", for channel {number}" * (len(inputs) > 1)
        wires += [(Connection(f"analog{channel}_p", middle), positive)]
        wires += [(Connection(f"analog{channel}_n", "ground"), negative)]
    divider = "23.2 kΩ over 10 kΩ, with 100 nF across the 10 kΩ: the XADC takes 1 V"
    parts: dict[str, Elaboratable] = {"xadc": _XadcBlock(core, site.clock_hz, channels)}
    return Attachment(
        plain_adc(site, core, len(inputs)), [], front_end_notes(site, divider), wires, parts
    )


def _harness(fitted: FittedSensor) -> SensorHarness:
    core = fitted.sensor.core
    channels = [each.channel for each in fitted.site.board.analog[: fitted.sensor.channels]]
    model = XadcModel(**adc_options(fitted), init=core.init, channels=channels, scaled=True)

    def solder(m: Module, ports: Ports) -> None:
        wiring.connect(m, core.primitive, model.primitive)

    return SensorHarness(model, ("unplugged",), solder)


SENSOR = SensorKind(
    signals=(SignalKind.ECG, SignalKind.PPG, SignalKind.EEG),
    flags=("--rate",),
    attach=_attach,
    harness=_harness,
    is_on_chip=True,
    virtual_board="nexys-a7",
)
