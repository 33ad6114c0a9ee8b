# amaranth: UnusedElaboratable=no
"""A delta-sigma ADC, made of a comparator, two resistors and a capacitor."""

from amaranth import Module

from pulsegate.boards.attaching import (
    Attachment,
    FittedSensor,
    Ports,
    SensorHarness,
    SensorKind,
    Site,
    adc_options,
    chosen_channels,
    front_end_notes,
    plain_adc,
)
from pulsegate.boards.options import Options
from pulsegate.boards.top import Connection
from pulsegate.design.signals import SignalKind
from pulsegate.gateware.sensors.deltasigma import DeltaSigmaAdc
from pulsegate.sim.sensors.deltasigma import DeltaSigmaModel


def _attach(site: Site, options: Options) -> Attachment:
    core = DeltaSigmaAdc(clock_hz=site.clock_hz, feedback=options.feedback)
    connections = [
        Connection("comparator", "the comparator's output", core.comparator, pull="up"),
        Connection("feedback", "the comparator's + input, through 10 kΩ", drives=core.feedback),
    ]
    notes = [
        "The comparator: push-pull, under 300 ns (such as a TLV3201), on 3.3 V and ground.",
        f"{'100' if options.feedback else '2.2'} nF from its + input to ground.",
        "Its - input to half of 3.3 V (10 kΩ over 10 kΩ, with 1 µF to ground).",
        *front_end_notes(site, "the comparator's + input, through 20 kΩ"),
    ]
    return Attachment(plain_adc(site, core, chosen_channels(site, options, 1)), connections, notes)


def _harness(fitted: FittedSensor) -> SensorHarness:
    model = DeltaSigmaModel(**adc_options(fitted), feedback=fitted.options.feedback)

    def solder(m: Module, ports: Ports) -> None:
        m.d.comb += model.feedback.eq(ports["feedback"].o)
        m.d.comb += ports["comparator"].i.eq(model.comparator)

    return SensorHarness(model, ("unplugged", "stuck_low"), solder)


SENSOR = SensorKind(
    signals=(SignalKind.ECG, SignalKind.PPG, SignalKind.EEG),
    flags=("--no-feedback",),
    attach=_attach,
    harness=_harness,
)
