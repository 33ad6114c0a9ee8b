import numpy as np
import pytest
from support.streams import as_rows, exchange, hard_samples, present, simulate

from pulsegate.design.dsp.frontend import CLIPPED_BITS, ECG, PPG
from pulsegate.gateware.cardiac.peak_source import envelope_microprogram
from pulsegate.gateware.dsp.serial_filter import SerialFilter
from pulsegate.model.cardiac.envelope import Envelope
from pulsegate.model.dsp.detrend import Detrend
from pulsegate.model.dsp.low_pass import LowPass
from pulsegate.model.dsp.mains import MainsFilter

pytestmark = pytest.mark.parametrize("plan", [ECG, PPG], ids=["ecg", "ppg"])


def assert_matches_the_twins(plan, samples):
    wave = MainsFilter(rate_hz=plan.rate_hz).process(samples)
    if plan.low_pass_hz:
        wave = LowPass(rate_hz=plan.rate_hz, cutoff_hz=plan.low_pass_hz).process(wave)
    if plan.detrend_ms:
        wave = Detrend(length=plan.samples(plan.detrend_ms)).process(wave)
    core, tapped = SerialFilter(envelope_microprogram(plan)), []

    async def watch(ctx):
        async for _, _, valid, value in ctx.tick().sample(core.tap.valid, core.tap.payload):
            tapped.extend([value] * valid)

    got = simulate(core, lambda ctx: exchange(ctx, core, as_rows(samples), quiet_cycles=200), watch)
    np.testing.assert_array_equal(tapped, wave.values)
    np.testing.assert_array_equal(got["o"], as_rows(Envelope(plan).process(wave)))


def test_the_microprogram_matches_the_twins(plan):
    assert_matches_the_twins(plan, hard_samples(CLIPPED_BITS))


def test_the_largest_envelope_fits(plan):
    # A full-scale square wave that turns at the lag makes every difference as large as can be.
    limit = 1 << (CLIPPED_BITS - 1)
    square = np.tile(np.repeat([-limit, limit - 1], plan.samples(plan.slope_ms)), 6)
    assert_matches_the_twins(plan, present(square))
