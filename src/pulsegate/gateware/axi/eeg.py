"""The classifier and the EEG monitor as a processor's peripherals."""

from collections.abc import Collection

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.eeg.bands import BANDS, MAX_CHANNELS, MAX_FEATURES
from pulsegate.design.eeg.neighbours import MAX_EXAMPLES, MAX_NEIGHBOURS, Metric
from pulsegate.design.wire.registers import RegisterMap
from pulsegate.design.wire.registers_eeg import Capacity, classifier_registers, eeg_registers
from pulsegate.gateware.axi.lite import AxiLiteSignature
from pulsegate.gateware.axi.shell import Shell
from pulsegate.gateware.eeg.classifier import Classifier
from pulsegate.gateware.eeg.monitor import EegMonitor
from pulsegate.gateware.eeg.store import ModelHeader
from pulsegate.gateware.streams import watch


class _ModelPeripheral(wiring.Component):
    """A core that takes a model on ``load`` and gives verdicts on ``o``."""

    def __init__(self, core: wiring.Component, capacity: Capacity, registers: RegisterMap) -> None:
        self._core, self._capacity, self.registers = core, capacity, registers
        members = core.signature.members.items()
        streams = {name: each for name, each in members if each.is_signature and name != "load"}
        bus = AxiLiteSignature(registers.addr_width)
        super().__init__({**streams, "bus": In(bus), "irq": Out(1)})

    def _shell(self, m: Module) -> Shell:
        core = self._core
        shell = Shell(m, self, core, self.registers)
        pushed = shell.bridge.model
        m.d.sync += [core.load.valid.eq(pushed.strobe), core.load.payload.eq(pushed.value)]
        # The core does not show whether its model is whole, so a second header judges alike.
        m.submodules.header = header = ModelHeader(**self._capacity._asdict())
        watch(m, core.load, header.load)

        has_verdict = shell.send(core.o, self.o, "verdicts")
        shell.snapshot(core.o.payload, has_verdict)
        m.d.comb += [
            shell.bridge.model_status.value.ready.eq(header.ready),
            shell.events.verdict.eq(has_verdict),
            shell.events.no_class.eq(has_verdict & ~core.o.payload.valid),
        ]
        return shell


class ClassifierPeripheral(_ModelPeripheral):
    """A :class:`Classifier` with its model and its latest verdict in ``registers``.

    Parameters
    ----------
    lanes, examples, features, most_neighbours, metrics
        As for :class:`Classifier`.

    Members
    -------
    i
        Features. Hold ``valid`` low to feed them through the ``input`` register instead.
    o
        Verdicts. It must be read, or muted by register.
    bus, irq
        AXI4-Lite, and a line that is high while an enabled event is pending.
    """

    def __init__(
        self,
        *,
        lanes: int = 16,
        examples: int = MAX_EXAMPLES,
        features: int = MAX_FEATURES,
        most_neighbours: int = MAX_NEIGHBOURS,
        metrics: Collection[Metric] = tuple(Metric),
    ) -> None:
        core = Classifier(
            lanes=lanes,
            examples=examples,
            features=features,
            most_neighbours=most_neighbours,
            metrics=metrics,
        )
        capacity = Capacity(examples, features, most_neighbours, metrics)
        super().__init__(core, capacity, classifier_registers(capacity))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        self._shell(m)
        return m


class EegPeripheral(_ModelPeripheral):
    """An :class:`EegMonitor` with its rate, model, bands and latest verdict in ``registers``.

    Parameters
    ----------
    rate_hz, channels, lanes, examples, most_neighbours, metrics
        As for :class:`EegMonitor`.

    Members
    -------
    i
        Interleaved samples. Hold ``valid`` low to feed them through the ``input`` register instead.
    bands, o
        Band levels and verdicts. Each must be read, or muted by register.
    bus, irq
        AXI4-Lite, and a line that is high while an enabled event is pending.
    """

    def __init__(
        self,
        *,
        rate_hz: float,
        channels: int = MAX_CHANNELS,
        lanes: int = 16,
        examples: int = MAX_EXAMPLES,
        most_neighbours: int = MAX_NEIGHBOURS,
        metrics: Collection[Metric] = tuple(Metric),
    ) -> None:
        core = EegMonitor(
            rate_hz=rate_hz,
            channels=channels,
            lanes=lanes,
            examples=examples,
            most_neighbours=most_neighbours,
            metrics=metrics,
        )
        capacity = Capacity(examples, channels * len(BANDS), most_neighbours, metrics)
        super().__init__(core, capacity, eeg_registers(capacity, rate_hz=rate_hz))

    def elaborate(self, platform: object) -> Module:
        m, core = Module(), self._core
        shell = self._shell(m)
        m.d.comb += core.step.eq(shell.bridge.step.value)
        has_band = shell.send(core.bands, self.bands, "bands")
        shell.fifo(core.bands.payload, has_band)
        return m
