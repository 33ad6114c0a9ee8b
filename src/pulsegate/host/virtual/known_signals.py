"""The made-up signals, always the same, that a build is verified with."""

import numpy as np

from pulsegate.boards.layout import Layout
from pulsegate.boards.stimulus import eeg_rows, sensor_rows
from pulsegate.design.channels import ChannelSignal, signal_named, signal_of
from pulsegate.design.eeg.bands import BANDS, SCALING
from pulsegate.design.eeg.neighbours import CLASSES, Model
from pulsegate.design.signals import SignalKind
from pulsegate.design.streams.payloads import SAMPLE_BITS
from pulsegate.gateware.instrument.plan import InstrumentPlan
from pulsegate.host.replay.twin import Counts
from pulsegate.host.telemetry import Encoder
from pulsegate.host.virtual.channel_stimulus import by_sensor, played_channels
from pulsegate.host.virtual.motion import framed_rows, motion_player, resting_motion
from pulsegate.recordings.contents import Samples
from pulsegate.recordings.eeg_synthetic import FOCUSED, synthetic_eeg
from pulsegate.recordings.synthetic import Episode, Patient
from pulsegate.sim.simulation import Rows

# The longest that a board may take to find its first beats.
SENSOR_S = 12

_DRAWN_HZ = 250
# Low rates keep the serial line's time, and so the simulation, short.
_REPLAY_HZ = {
    SignalKind.ECG: 125,
    SignalKind.PPG: 50,
    SignalKind.EEG: 128,
    ChannelSignal.MOTION: 10,
}
_MOTION_PERIODS = 40
_HEART_REPLAY_S = 24
# Two windows.
_EEG_REPLAY_S = 4.2
_COUNTS_PER_MV = 1000
_COUNTS_PER_UV = 16
_EXAMPLES, _NEIGHBOURS = 64, 9


def heart_rate_bpm(plan: InstrumentPlan) -> float:
    """Fast, so that beats come soon, but not inside the refractory period."""
    return min(100, 45_000 / plan.settings.refractory_ms)


def at_the_sensors(layout: Layout) -> dict[str, Rows]:
    """What each stream of the virtual board plays. The demo sensor has no pins, and no stream."""
    rows = {name: iter([_on_channel(layout, name)]) for name in played_channels(layout)}
    if layout.plan.signal == SignalKind.EEG:
        rows[SignalKind.EEG] = iter([_at_the_eeg_sensor(layout)])
    return {port: np.vstack(list(each)) for port, each in by_sensor(layout, rows).items()}


def _on_channel(layout: Layout, name: str) -> Rows:
    signal = signal_named(name)
    if not signal.heart:
        return next(motion_player(layout, name, resting_motion(SENSOR_S + 1))())
    record = Patient(rate_bpm=heart_rate_bpm(layout.plan)).record(SENSOR_S + 1, _DRAWN_HZ)
    wave = record.ecg_mv if signal.heart == SignalKind.ECG else -record.infrared_counts
    return sensor_rows(layout, wave, _DRAWN_HZ, name)


def _at_the_eeg_sensor(layout: Layout) -> Rows:
    sensor = layout.plan.sensor
    # The model is loaded first, which takes a while over a slow line.
    microvolts = _eeg_uv(2 * SENSOR_S, sensor.rate_hz, sensor.channels)
    if not layout.fitted[0].kind.takes_frames:
        return eeg_rows(microvolts, sensor.rate_hz)
    if sensor.channels == 1:
        # A build allows one channel the rate of plain byte pairs, which frames would not reach.
        return sensor_rows(layout, microvolts[:, 0], sensor.rate_hz)
    return framed_rows(layout, SignalKind.EEG, microvolts * _COUNTS_PER_UV, Encoder())


def for_replay(plan: InstrumentPlan, name: str) -> tuple[float, Counts, Counts | None]:
    """The rate, the counts and any red counts. A heart has early beats and a pause in them."""
    signal, sensor = signal_of(name), plan.sensors[name]
    rate_hz = _REPLAY_HZ[signal]
    if signal == SignalKind.EEG:
        microvolts = _eeg_uv(_EEG_REPLAY_S, rate_hz, sensor.channels)
        return rate_hz, (microvolts * _COUNTS_PER_UV).astype(np.int32), None
    if signal == ChannelSignal.MOTION:
        limit, shape = 1 << SAMPLE_BITS - 1, (_MOTION_PERIODS, sensor.channels)
        return rate_hz, np.random.default_rng(0).integers(-limit, limit, shape, np.int32), None
    episodes = [Episode("bigeminy", 13, 17), Episode("pause", 18, 21)]
    record = Patient(rate_bpm=90, episodes=episodes).record(_HEART_REPLAY_S, rate_hz)
    if signal == SignalKind.ECG:
        return rate_hz, (record.ecg_mv * _COUNTS_PER_MV).astype(np.int32), None
    red = record.red_counts.astype(np.int32) if sensor.has_red else None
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
