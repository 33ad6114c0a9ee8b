"""The cores that watch one heart channel."""

from typing import Any

from amaranth import Module, ResetInserter, Value
from amaranth.lib import stream, wiring

from pulsegate.design.channels import signal_named
from pulsegate.design.signals import RateMethod, SignalKind
from pulsegate.design.wire.settings import BoardSettings, OximetryControls
from pulsegate.gateware.instrument.inlet import Inlet
from pulsegate.gateware.instrument.plan import InstrumentPlan
from pulsegate.gateware.links.host_link import HostLink
from pulsegate.gateware.optional import ExtendedMonitor
from pulsegate.gateware.rates.monitor import RateMonitor
from pulsegate.gateware.sequencer.loader import ProgramLoader
from pulsegate.gateware.streams import fork, pass_controls


class HeartWiring:
    """Adds the cores of the channel ``name`` to ``m``, between ``feed`` and ``link``.

    Call ``add``, then put any further reader of the samples in ``sinks``, and call ``share``.
    ``bins`` is the spectrum, if there is one. With a ``loader``, the monitor has no ROM.
    """

    def __init__(
        self,
        m: Module,
        plan: InstrumentPlan,
        name: str,
        link: HostLink,
        feed: Inlet,
        loader: ProgramLoader | None,
    ) -> None:
        self._loader = loader
        self._m, self._plan, self._name, self._link, self.feed = m, plan, name, link, feed
        self._number = plan.channels.index(name)
        self._signal, self._sensor = SignalKind(signal_named(name)), plan.sensors[name]
        self._outlet: Any = link.outlet(self._number)
        self.sinks = [self._outlet.samples]
        self.bins: stream.Interface | None = None

    def add(self) -> None:
        self._add_monitor()
        if not self._number:
            self._add_rates()

    def share(self) -> None:
        fork(self._m, self.feed.samples, self.sinks, restart=self._link.restart)

    def _add_monitor(self) -> None:
        """All that runs programs: the monitor, its optional readings, and SpO2."""
        m, plan, link, rate_hz = self._m, self._plan, self._link, self._sensor.rate_hz
        has_spo2 = self._name in plan.spo2_channels
        monitor = ExtendedMonitor(
            signal=self._signal,
            rate_hz=rate_hz,
            settings=plan.settings,
            filter=plan.filter_of(self._name),
            readings=plan.readings,
            has_spo2=has_spo2,
            has_rom=self._loader is None,
        )
        self._add_reader("monitor", monitor)
        for name in ("beats", "vitals", *plan.readings):
            wiring.connect(m, getattr(monitor, name), getattr(self._outlet, name))
        pass_controls(m, link, monitor, BoardSettings)
        self.beat_flag = monitor.beat_flag
        if has_spo2:
            self.sinks.append(monitor.i_counts)
            wiring.connect(m, monitor.spo2, self._outlet.spo2)
            pass_controls(m, link, monitor, OximetryControls)
        if self._loader:
            wiring.connect(m, monitor.program, self._loader.program)
            # A monitor that will never start must not hold up the trace, or the link.
            self.sinks[1:] = [self._bypassed(sink, self._loader.failed) for sink in self.sinks[1:]]

    def _bypassed(self, sink: stream.Interface, when: Value) -> stream.Interface:
        inlet = sink.signature.create()
        self._m.d.comb += [sink.payload.eq(inlet.payload), sink.valid.eq(inlet.valid)]
        self._m.d.comb += inlet.ready.eq(sink.ready | when)
        return inlet

    def _add_reader(self, name: str, core: wiring.Component) -> None:
        prefix = f"{self._name}_" if self._number else ""
        self._m.submodules[prefix + name] = ResetInserter(self._link.restart)(core)
        self._m.d.comb += core.step.eq(self.feed.step)
        self.sinks.append(core.i)

    def _add_rates(self) -> None:
        """The screen needs the spectrum, whichever method is sent."""
        m, plan = self._m, self._plan
        for method in sorted({plan.method, plan.vga and RateMethod.SPECTRUM} - {None}, key=str):
            core = RateMonitor(
                signal=self._signal,
                method=str(method),
                rate_hz=self._sensor.rate_hz,
                has_red=self._sensor.has_red and method == plan.method,
            )
            self._add_reader(str(method), core)
            if method == plan.method:
                wiring.connect(m, core.o, self._link.rates)
            else:
                m.d.comb += core.o.ready.eq(1)
            if method == RateMethod.SPECTRUM:
                self.bins = core.bins
                m.d.comb += core.bins.ready.eq(1)
