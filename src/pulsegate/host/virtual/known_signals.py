"""The made-up signals, always the same, that a build is verified with."""

import numpy as np

from pulsegate.boards.layout import Layout
from pulsegate.boards.stimulus import eeg_rows, sensor_rows
from pulsegate.design.eeg.bands import BANDS, SCALING
from pulsegate.design.eeg.neighbours import CLASSES, Model
from pulsegate.design.signals import SignalKind
from pulsegate.design.wire.telemetry import BITS_A_BYTE
from pulsegate.gateware.instrument.plan import InstrumentPlan
from pulsegate.host.replay.twin import Counts
from pulsegate.host.telemetry import Encoder
from pulsegate.recordings.contents import Samples
from pulsegate.recordings.eeg_synthetic import FOCUSED, synthetic_eeg
from pulsegate.recordings.synthetic import Episode, Patient
from pulsegate.sim.sensors.serial import byte_rows
from pulsegate.sim.simulation import Rows

# The longest that a board may take to find its first beats.
SENSOR_S = 12

_DRAWN_HZ = 250
# Low rates keep the serial line's time, and so the simulation, short.
_REPLAY_HZ = {SignalKind.ECG: 125, SignalKind.PPG: 50, SignalKind.EEG: 128}
_HEART_REPLAY_S = 24
# Two windows.
_EEG_REPLAY_S = 4.2
_COUNTS_PER_MV = 1000
_COUNTS_PER_UV = 16
_EXAMPLES, _NEIGHBOURS = 64, 9


def heart_rate_bpm(plan: InstrumentPlan) -> float:
    """Fast, so that beats come soon, but not inside the refractory period."""
    return min(100, 45_000 / plan.settings.refractory_ms)


def at_the_sensor(layout: Layout) -> Rows | None:
    """What the model of the first sensor plays; nothing for the demo sensor, which has no pins."""
    plan = layout.plan
    if not layout.sensor_kind.harness:
        return None
    if plan.signal != SignalKind.EEG:
        record = Patient(rate_bpm=heart_rate_bpm(plan)).record(SENSOR_S + 1, _DRAWN_HZ)
        wave = record.ecg_mv if plan.signal == SignalKind.ECG else -record.infrared_counts
        return sensor_rows(layout, wave, _DRAWN_HZ)
    rate_hz = plan.sensor.rate_hz
    # The model is loaded first, which takes a while over a slow line.
    microvolts = _eeg_uv(2 * SENSOR_S, rate_hz, plan.sensor.channels)
    if not layout.sensor_kind.takes_frames:
        return eeg_rows(microvolts, rate_hz)
    if plan.sensor.channels == 1:
        # A build allows one channel the rate of plain byte pairs, which frames would not reach.
        return sensor_rows(layout, microvolts[:, 0], rate_hz)
    frames = Encoder().samples(microvolts * _COUNTS_PER_UV, rate_hz=rate_hz, wants_status=False)
    period_bits = round(layout.options.sensor_baud / rate_hz)
    return np.vstack(
        [byte_rows(each, max(period_bits - BITS_A_BYTE * len(each), 0)) for each in frames]
    )


def for_replay(plan: InstrumentPlan, signal: SignalKind) -> tuple[float, Counts, Counts | None]:
    """The rate, the counts and any red counts. A heart has early beats and a pause in them."""
    rate_hz = _REPLAY_HZ[signal]
    if signal == SignalKind.EEG:
        microvolts = _eeg_uv(_EEG_REPLAY_S, rate_hz, plan.sensors[signal].channels)
        return rate_hz, (microvolts * _COUNTS_PER_UV).astype(np.int32), None
    episodes = [Episode("bigeminy", 13, 17), Episode("pause", 18, 21)]
    record = Patient(rate_bpm=90, episodes=episodes).record(_HEART_REPLAY_S, rate_hz)
    if signal == SignalKind.ECG:
        return rate_hz, (record.ecg_mv * _COUNTS_PER_MV).astype(np.int32), None
    red = record.red_counts.astype(np.int32) if plan.sensor.has_red else None
    return rate_hz, record.infrared_counts.astype(np.int32), red


def eeg_model(channels: int) -> Model:
    """Random examples, so that the votes hang on every distance."""
    random, features = np.random.default_rng(0), channels * len(BANDS)
    return Model(
        random.integers(0, 256, (_EXAMPLES, features), np.uint8),
        random.integers(0, CLASSES, _EXAMPLES, np.uint8),
        _NEIGHBOURS,
        scaling=np.array([(2048, 16, 128)] * features, SCALING).tobytes(),
    )


def _eeg_uv(duration_s: float, rate_hz: float, channels: int) -> Samples:
    return synthetic_eeg(FOCUSED, duration_s=duration_s, rate_hz=rate_hz, channel_count=channels)
