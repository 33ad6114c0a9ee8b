"""The words of a board with several channels. A board with one channel sends none of them.

Channel 0 speaks in the plain frames, so a host that knows nothing of channels sees it. Such a board
sets ``Signals.CHANNELS`` in its ``status``, whose other fields are about channel 0 (and EEG).

All else travels in a ``channel`` frame: a :class:`ChannelHead`, then the payload of another kind.
The host's decoder gives that as an :class:`OnChannel`. Inside are:

- for every channel, 0 too: :class:`ChannelStatus` and :class:`ChannelClock`;
- for a further ECG or PPG: ``Sample`` or ``RedSample``, ``Beat``, ``Vitals`` and each optional
  group of readings, and with SpO2 also ``Spo2Reading`` and ``OximetryControls``. They mean what
  they do on channel 0, and ``index`` and ``time_ms`` count that channel's own samples;
- for motion: :class:`MotionSample`.

The channels share the settings, ``set_vitals_only``, the sequence numbers and the flow control. A
second method's ``rate`` is channel 0's alone. A restart restarts all channels and the board's
clock, and the first frame after it is the plain ``status``. A replay takes all channels from the
host, and one that is sent nothing stands still.
"""

from dataclasses import dataclass

from pulsegate.design.channels import ChannelSignal
from pulsegate.design.dsp.frontend import STEP_FRACTION_BITS
from pulsegate.design.streams.payloads import SAMPLE_BITS, TIME_BITS, Payload, bit_field

STEP_BITS = STEP_FRACTION_BITS + 1
INDEX_BITS = 13
CHANNEL_BITS = 4
# What `ChannelStatus.signal` holds. A host skips a channel whose code it does not know.
SIGNAL_CODES = {ChannelSignal.ECG: 1, ChannelSignal.PPG: 2, ChannelSignal.MOTION: 3}
SIGNAL_OF_CODE = {code: signal for signal, code in SIGNAL_CODES.items()}


@dataclass
class ChannelHead(Payload):
    """The head of a ``channel`` frame. A payload of the kind numbered ``kind`` fills the rest."""

    kind: int = bit_field(8)
    channel: int = bit_field(CHANNEL_BITS)


@dataclass
class OnChannel(Payload):
    """A decoded ``channel`` frame: ``word`` is about the channel numbered ``channel``.

    It has no layout of its own. Code that looks for a ``Beat`` passes over one that is in here.
    """

    channel: int
    word: Payload


@dataclass
class ChannelStatus(Payload):
    """What a channel is, and how it fares. It comes each second, and after a command or a restart.

    ``step``, ``fault``, ``vitals_only`` and ``has_red`` are as in ``BoardStatus``, for this
    channel. In a replay, ``step`` is that of the channel's latest run, and the sensor's before the
    first. ``channels`` is how many the board has, and ``restarts`` is the board's count. The
    channel's first samples after a restart may come before this does.
    """

    step: int = bit_field(STEP_BITS)
    fault: int = bit_field(3)
    signal: int = bit_field(4)
    channels: int = bit_field(CHANNEL_BITS)
    axes: int = bit_field(2)
    has_red: int = bit_field(1)
    has_spo2: int = bit_field(1)
    vitals_only: int = bit_field(1)
    restarts: int = bit_field(3)


@dataclass
class ChannelClock(Payload):
    """The channel's sample number ``period`` came from its sensor at the board's ``clock_ms``.

    Both count from 0 at the restart, modulo 2**32. A sensor has its own oscillator, and a monitor
    keeps time by counting samples, so the channel's own time there is ``period / rate_hz``. To put
    channels on one axis, map own time to ``clock_ms`` by the lines between these points.

    One comes for the first sample and then about one a second, with ``vitals_only`` too. A point
    can be late by a few ms, or by one read of a sensor that is read in bursts. None come in a
    replay: there each channel's own time is the board's.
    """

    clock_ms: int = bit_field(TIME_BITS)
    period: int = bit_field(32)


@dataclass
class MotionSample(Payload):
    """An accelerometer's three axes, in its own counts. The rest is as in ``Sample``."""

    x: int = bit_field(SAMPLE_BITS, signed=True)
    y: int = bit_field(SAMPLE_BITS, signed=True)
    z: int = bit_field(SAMPLE_BITS, signed=True)
    status: int = bit_field(2)
    index: int = bit_field(INDEX_BITS)


@dataclass
class ChannelRun(Payload):
    """The head of the host's run of samples for one channel. It is ``SampleRun``, with a number.

    With ``has_axes``, the values are x, y and z in turn, for any whole number of periods.
    """

    step: int = bit_field(STEP_BITS)
    status: int = bit_field(2)
    wants_status: int = bit_field(1)
    value_bytes: int = bit_field(2)
    has_red: int = bit_field(1)
    has_axes: int = bit_field(1)
    channel: int = bit_field(CHANNEL_BITS)
