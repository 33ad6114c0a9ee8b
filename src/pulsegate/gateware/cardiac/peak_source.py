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


def envelope_recipe(plan: FrontEnd) -> Microprogram:
    """From clipped samples to the wave, which is tapped, and on to its envelope.

    The envelope is the moving sum of the size of the wave's slope (PPG) or curvature (ECG).
    """
    recipe = Microprogram(bits=CLIPPED_BITS)
    for length in mains_lengths(plan.rate_hz):
        recipe.moving_sum(length)
    recipe.shift_right(mains_shift(plan.rate_hz))
    recipe.narrow(CLIPPED_BITS + 1)
    if plan.low_pass_hz:
        recipe.convolve(low_pass_taps(plan.rate_hz, plan.low_pass_hz), TAP_FRACTION_BITS)
    if plan.detrend_ms:
        recipe.detrend(detrend_shift(plan.samples(plan.detrend_ms)))
    recipe.tap()
    for _ in range(plan.slope_order):
        recipe.difference(plan.samples(plan.slope_ms))
    recipe.rectify()
    recipe.moving_sum(plan.samples(plan.envelope_ms))
    assert recipe.bits <= ENVELOPE_BITS + 1
    return recipe


class PeakSource(wiring.Component):
    """Filter the signal, and report the peaks of its envelope.

    Members
    -------
    i, o
        Resampled samples, and :class:`Peak` words.
    raw, wave
        Each sample before and after the filters, for a beat finder's histories.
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
        plan, recipe = self._plan, envelope_recipe(self._plan)
        envelope = SerialFilter(recipe)
        stages: dict[str, wiring.Component] = {
            "baseline": BaselineFilter(
                bits=RESAMPLED_BITS, rate_hz=plan.rate_hz, corner_hz=plan.baseline_hz
            ),
            "saturator": Saturator(bits=RESAMPLED_BITS + 2, out_bits=CLIPPED_BITS),
            "envelope": envelope,
            "picker": PeakPicker(bits=recipe.bits, hold_samples=plan.samples(plan.hold_ms)),
        }
        chain(m, wiring.flipped(self.i), stages, wiring.flipped(self.o))
        wiring.connect(m, envelope.tap, wiring.flipped(self.wave))
        m.d.comb += self.raw.valid.eq(self.i.valid & self.i.ready)
        m.d.comb += self.raw.payload.eq(self.i.payload.value)
        return m

    def feed(self, m: Module, finder: wiring.Component) -> None:
        """Connect the outputs to a sequencer that runs a beat finder."""
        wiring.connect(m, self.o, finder.i)
        wiring.connect(m, self.raw, finder.raw)
        wiring.connect(m, self.wave, finder.wave)
