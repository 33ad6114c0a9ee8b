"""The whole path from EEG samples to band powers and a class."""

from collections.abc import Collection

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out
from amaranth.utils import exact_log2

from pulsegate.design.eeg.bands import BANDS, MAX_CHANNELS, MAX_CONSTANT_BYTES, BandLevel
from pulsegate.design.eeg.neighbours import (
    MAX_EXAMPLES,
    MAX_NEIGHBOURS,
    PAGE_BYTES,
    SCALING_ADDRESS,
    Metric,
    ModelByte,
    Verdict,
    WindowVerdict,
)
from pulsegate.design.streams.sensors import SensorSample
from pulsegate.gateware.eeg.band_power import BandPower
from pulsegate.gateware.eeg.classifier import Classifier
from pulsegate.gateware.eeg.scaler import Scaler
from pulsegate.gateware.streams import fork, watch, words


class EegMonitor(wiring.Component):
    """Measure five bands of each channel every 2 s, scale them, and classify them.

    A reset starts the windows afresh and keeps the model.

    Parameters
    ----------
    rate_hz : float
        The sample rate that ``step`` stands for until it is driven.
    channels : int
        The most channels that a sample period may have, up to 32.
    lanes, examples, most_neighbours, metrics
        As for :class:`Classifier`.

    Members
    -------
    i, step
        As for :class:`BandPower`: interleaved :class:`SensorSample` words, and their rate.
    load
        :class:`ModelByte` words: the scaling constants and the classifier's model.
    bands
        Each :class:`BandLevel`. Tie ``ready`` high if they are not wanted.
    o
        One :class:`WindowVerdict` for each window, valid or not.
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
        self._band_power = BandPower(rate_hz=rate_hz, channels=channels)
        self._classifier = Classifier(
            lanes=lanes,
            examples=examples,
            features=channels * len(BANDS),
            most_neighbours=most_neighbours,
            metrics=metrics,
        )
        super().__init__(
            {
                "i": In(words(SensorSample.layout())),
                "step": self._band_power.signature.members["step"],
                "load": In(words(ModelByte.layout())),
                "bands": Out(words(BandLevel.layout())),
                "o": Out(words(WindowVerdict.layout())),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.band_power = band_power = self._band_power
        m.submodules.scaler = scaler = Scaler()
        m.submodules.classifier = classifier = self._classifier
        wiring.connect(m, wiring.flipped(self.i), band_power.i)
        m.d.comb += band_power.step.eq(self.step)
        fork(m, band_power.o, [self.bands, scaler.i])
        wiring.connect(m, scaler.o, classifier.i)

        # The scaler uses its constants long before the classifier sees a feature, so a load in
        # between must spoil the window here.
        scaling, mixed = Signal(), Signal()
        with m.If(scaler.o.valid & scaler.o.ready & scaler.o.payload.last):
            m.d.sync += [scaling.eq(0), mixed.eq(0)]
        with m.Elif(scaling | scaler.i.valid):
            m.d.sync += [scaling.eq(1), mixed.eq(mixed | self.load.valid)]
        with m.If(mixed):
            m.d.comb += classifier.i.payload.usable.eq(0)

        # The classifier sees the scaler's bytes too, because they withdraw its ready flag.
        watch(m, self.load, classifier.load)
        address, split = self.load.payload.address, exact_log2(PAGE_BYTES)
        offset, page = address[:split], address[split:]
        is_constant = (page == SCALING_ADDRESS // PAGE_BYTES) & (offset < MAX_CONSTANT_BYTES)
        m.d.comb += [
            scaler.load.valid.eq(self.load.valid & is_constant),
            scaler.load.payload.address.eq(offset),
            scaler.load.payload.byte.eq(self.load.payload.byte),
            self.load.ready.eq(scaler.load.ready),
        ]

        o, verdict = self.o, classifier.o
        m.d.comb += [o.valid.eq(verdict.valid), verdict.ready.eq(o.ready)]
        m.d.comb += [o.payload[f.name].eq(verdict.payload[f.name]) for f in Verdict.layout()]
        with m.If(o.valid & o.ready):
            m.d.sync += o.payload.window.eq(o.payload.window + 1)
        return m
