"""All the work that is done for each resampled sample."""

from amaranth import Module, signed
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.dsp.frontend import (
    CLIPPED_BITS,
    RESAMPLED_BITS,
    TAP_FRACTION_BITS,
    FrontEnd,
    detrend_shift,
    low_pass_taps,
    mains_lengths,
    mains_shift,
)
from pulsegate.design.streams.payloads import ENVELOPE_BITS, Peak
from pulsegate.gateware.cardiac.peak_picker import PeakPicker
from pulsegate.gateware.dsp.baseline import BaselineFilter
from pulsegate.gateware.dsp.microprogram import Microprogram
from pulsegate.gateware.dsp.saturator import Saturator
from pulsegate.gateware.dsp.serial_filter import SerialFilter
from pulsegate.gateware.streams import chain, samples, words


def envelope_microprogram(plan: FrontEnd) -> Microprogram:
    """From clipped samples to the wave, which is tapped, and on to its envelope.

    The envelope is the moving sum of the size of the wave's slope (PPG) or curvature (ECG).
    """
    microprogram = Microprogram(bits=CLIPPED_BITS)
    for length in mains_lengths(plan.rate_hz):
        microprogram.moving_sum(length)
    microprogram.shift_right(mains_shift(plan.rate_hz))
    microprogram.narrow(CLIPPED_BITS + 1)
    if plan.low_pass_hz:
        microprogram.convolve(low_pass_taps(plan.rate_hz, plan.low_pass_hz), TAP_FRACTION_BITS)
    if plan.detrend_ms:
        microprogram.detrend(detrend_shift(plan.samples(plan.detrend_ms)))
    microprogram.tap()
    for _ in range(plan.slope_order):
        microprogram.difference(plan.samples(plan.slope_ms))
    microprogram.rectify()
    microprogram.moving_sum(plan.samples(plan.envelope_ms))
    assert microprogram.bits <= ENVELOPE_BITS + 1
    return microprogram


class PeakSource(wiring.Component):
    """Filter the signal, and report the peaks of its envelope.

    Members
    -------
    i, o
        Resampled samples, and :class:`Peak` words.
    raw, wave
        Each sample before and after the filters, for the ring buffers of the detector's program.
    """

    def __init__(self, plan: FrontEnd) -> None:
        self._plan = plan
        super().__init__(
            {
                "i": In(samples(RESAMPLED_BITS)),
                "o": Out(words(Peak.layout())),
                "raw": Out(stream.Signature(signed(RESAMPLED_BITS), always_ready=True)),
                "wave": Out(stream.Signature(signed(plan.wave_bits), always_ready=True)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        plan, microprogram = self._plan, envelope_microprogram(self._plan)
        envelope = SerialFilter(microprogram)
        stages: dict[str, wiring.Component] = {
            "baseline": BaselineFilter(
                bits=RESAMPLED_BITS, rate_hz=plan.rate_hz, corner_hz=plan.baseline_hz
            ),
            "saturator": Saturator(bits=RESAMPLED_BITS + 2, out_bits=CLIPPED_BITS),
            "envelope": envelope,
            "picker": PeakPicker(bits=microprogram.bits, hold_samples=plan.samples(plan.hold_ms)),
        }
        chain(m, wiring.flipped(self.i), stages, wiring.flipped(self.o))
        wiring.connect(m, envelope.tap, wiring.flipped(self.wave))
        m.d.comb += self.raw.valid.eq(self.i.valid & self.i.ready)
        m.d.comb += self.raw.payload.eq(self.i.payload.value)
        return m

    def feed(self, m: Module, sequencer: wiring.Component) -> None:
        """Connect the outputs to a sequencer that runs the detector's program."""
        wiring.connect(m, self.o, sequencer.i)
        wiring.connect(m, self.raw, sequencer.raw)
        wiring.connect(m, self.wave, sequencer.wave)
